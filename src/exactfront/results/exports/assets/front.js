// The result's data. A piece is a segment, or a point, whose two ends are the same.
// A place is a piece and a share t of the way along it.
const data = JSON.parse(document.getElementById("data").textContent);
const axes = data.names.map((_, k) => k);
const pieces = data.rows.map((row, at) =>
  data.closed ? { row, from: 2 * at, to: 2 * at + 1 } : { row, from: at, to: at });
const unit = data.market ? "%" : "";
// An open end is dominated, so a point just inside stands for it.
const INSIDE = 1e-9;

const between = (a, b, t) => (t === 1 ? b : a + t * (b - a));
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const valuesAt = ({ piece, t }) =>
  axes.map((k) => between(data.values[piece.from][k], data.values[piece.to][k], t));
const endsOf = ({ piece, first, last }) => [first, last].map((t) => valuesAt({ piece, t }));

function extent(points) {
  return axes.map((k) => points.reduce(
    ([low, high], z) => [Math.min(low, z[k]), Math.max(high, z[k])], [Infinity, -Infinity]));
}

// The part of each piece that meets the limits, which are a pair [least, most] for each objective.
function stretchesWithin(limits) {
  return pieces.flatMap((piece) => {
    let first = data.closed && !data.closed[piece.from] ? INSIDE : 0;
    let last = data.closed && !data.closed[piece.to] ? 1 - INSIDE : 1;
    for (const k of axes) {
      const a = data.values[piece.from][k], b = data.values[piece.to][k];
      if (Math.max(a, b) < limits[k][0] || Math.min(a, b) > limits[k][1]) return [];
      if (a === b) continue;
      const crossings = limits[k].map((side) => (side - a) / (b - a));
      first = Math.max(first, Math.min(...crossings));
      last = Math.min(last, Math.max(...crossings));
    }
    const inOrder = limits.every(([least, most]) => least <= most);
    return inOrder && first <= last ? [{ piece, first, last }] : [];
  });
}

// Ties go to the other objectives, in their order.
function bestOf(stretches, objective) {
  const places = stretches.flatMap(({ piece, first, last }) => [{ piece, t: first }, { piece, t: last }]);
  return places.reduce((best, place) => {
    const a = valuesAt(place), b = valuesAt(best);
    const k = [objective, ...axes].find((j) => a[j] !== b[j]);
    return data.signs[k] * (a[k] - b[k]) < 0 ? place : best;
  });
}

// From a variable's number to its value.
function solutionAt({ piece, t }) {
  const [starts, columns, values] = data.solutions;
  const [a, b] = [piece.from, piece.to].map((point) => {
    const start = starts[point];
    return new Map(columns.slice(start, starts[point + 1]).map((j, at) => [j, values[start + at]]));
  });
  const used = [...new Set([...a.keys(), ...b.keys()])];
  return new Map(used.map((j) => [j, between(a.get(j) ?? 0, b.get(j) ?? 0, t)]).filter(([, x]) => x));
}

function nameOf({ piece, t }) {
  const isInside = piece.from !== piece.to && t > 0 && t < 1;
  return `${isInside ? "inside " : ""}${data.noun} ${piece.row}`;
}

function shown(value, digits = 8) {
  const size = Math.abs(value);
  if (size && (size < 1e-6 || size >= 1e16)) return Number(value.toPrecision(digits)).toExponential();
  const options = size >= 10 ** (digits - 1) ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return (value + 0).toLocaleString("en-US", options);
}

// Users' text enters the page only here, and only as text nodes and attribute values.
function add(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}
