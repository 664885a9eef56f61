// The result's data, and the rules of `pick`. A piece is a segment, or a point, whose two ends are the same.
// A place is a piece and a share t of the way along it. Limits are a pair [least, most] for each objective.
const data = JSON.parse(element("data").textContent);
const axes = data.names.map((_, k) => k);
const areEqual = (a, b) => axes.every((k) => a[k] === b[k]);
const pieces = data.rows.map((row, at) => {
  const from = data.closed ? 2 * at : at, isSegment = data.closed && !areEqual(data.values[from], data.values[from + 1]);
  return { row, at, from, to: isSegment ? from + 1 : from };
});
const unit = data.market ? "%" : "";
// An open end is dominated, so a point just inside stands for it.
const INSIDE = 1e-9;
// Limits that leave one point of a segment may miss each other by this share, through rounding.
const TOUCHING = 1e-10;
// In an objective of computed floats, 8140.500000000001 counts as 8140.5.
const NOISE = 1e-13;
const denoised = (value, k) => (data.noisy[k] ? Number(value.toPrecision(14)) : value);
const widened = (limits) => limits.map((sides, k) =>
  sides.map((value, side) => (data.noisy[k] ? value + (side ? NOISE : -NOISE) * Math.abs(value) : value)));

const between = (a, b, t) => (t === 1 ? b : a + t * (b - a));
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const extent = (points) => axes.map((k) => points.reduce(
  ([low, high], z) => [Math.min(low, z[k]), Math.max(high, z[k])], [Infinity, -Infinity]));
const whole = extent(data.values);
const spreads = whole.map(([low, high]) => high - low || 1);
// The last digits of a mix of two ends are noise.
const mixPlaces = whole.map(([low, high]) => clamp(13 - Math.floor(Math.log10(Math.max(-low, high) || 1)), 0, 100));

// Of the two sides of a limit, the one that says how bad the objective may be.
const badSide = (k) => (data.signs[k] > 0 ? 1 : 0);
// Rounded to the bad side, so that as a limit it admits its own point.
const shownObjective = (value, k, side = data.signs[k]) => shown(denoised(value, k), data.market ? 6 : 8, side) + unit;
const isInside = ({ t }) => t > 0 && t < 1;
const nameOf = ({ piece, t }) =>
  `${piece.from === piece.to ? "" : { 0: "the start of ", 1: "the end of " }[t] ?? "inside "}${data.noun} ${piece.row}`;
const endsOf = ({ piece, first, last }) => [first, last].map((t) => valuesAt({ piece, t }));

function valuesAt(place) {
  const a = data.values[place.piece.from], b = data.values[place.piece.to];
  if (!isInside(place)) return place.t ? b : a;
  return axes.map((k) => Number(between(a[k], b[k], place.t).toFixed(mixPlaces[k])));
}

// The part of each piece that meets the limits.
function stretchesWithin(typed) {
  const limits = widened(typed);
  if (!limits.every(([least, most]) => least <= most)) return [];
  return pieces.flatMap((piece) => {
    let first = data.closed && !data.closed[piece.from] ? INSIDE : 0;
    let last = piece.from === piece.to ? first : data.closed[piece.to] ? 1 : 1 - INSIDE;
    for (const k of axes) {
      const a = data.values[piece.from][k], b = data.values[piece.to][k];
      if (Math.max(a, b) < limits[k][0] || Math.min(a, b) > limits[k][1]) return [];
      if (a === b) continue;
      const crossings = limits[k].map((side) => (side - a) / (b - a));
      first = Math.max(first, Math.min(...crossings));
      last = Math.min(last, Math.max(...crossings));
    }
    return first <= last + TOUCHING ? [{ piece, first: Math.min(first, last), last }] : [];
  });
}
const everything = stretchesWithin(axes.map(() => [-Infinity, Infinity]));

// The objectives in which a place breaks the limits.
function brokenBy(place, typed) {
  const limits = widened(typed), z = valuesAt(place), noise = (k) => (isInside(place) ? 10 ** -mixPlaces[k] : 0);
  return axes.filter((k) => z[k] < limits[k][0] - noise(k) || z[k] > limits[k][1] + noise(k));
}

// In the order of `pick`, in which the first of equals wins: at a corner, the segment that starts there.
const candidates = (stretches) => ["first", "last"].flatMap((end) =>
  stretches.map((stretch) => ({ piece: stretch.piece, t: stretch[end] })));

// Ties go to the other objectives, in their order.
function bestOf(stretches, objective) {
  return candidates(stretches).reduce((best, place) => {
    const a = valuesAt(place), b = valuesAt(best);
    const k = [objective, ...axes].find((j) => a[j] !== b[j]);
    return data.signs[k] * (a[k] - b[k]) < 0 ? place : best;
  });
}

// The place that breaks the limits least, with each objective in shares of its range.
function nearestTo(limits) {
  const corner = limits.map((sides) => sides.findLast(Number.isFinite));
  const limited = axes.filter((k) => corner[k] !== undefined);
  const towardsCorner = ({ piece, first, last }) => {
    const a = data.values[piece.from], b = data.values[piece.to];
    const product = (z) => sum(limited.map((k) => ((z[k] - a[k]) * (b[k] - a[k])) / spreads[k] ** 2));
    return { piece, t: clamp(product(corner) / (product(b) || 1), first, last) };
  };
  const places = [...candidates(everything), ...everything.map(towardsCorner)];
  const misses = places.map((place) => Math.hypot(...valuesAt(place).flatMap((value, k) =>
    [limits[k][0] - value, value - limits[k][1]].map((excess) => Math.max(excess, 0) / spreads[k]))));
  return places[misses.indexOf(misses.reduce((a, b) => Math.min(a, b)))];
}

// Where two segments meet, their solutions can differ, and `pick` takes that of the later one.
function asPicked(place) {
  const next = pieces[place.piece.at + 1];
  const meet = place.t === 1 && next && data.closed[next.from] && areEqual(data.values[next.from], valuesAt(place));
  return meet ? { piece: next, t: 0 } : place;
}

// The next point or end of a stretch in a direction. `also` is a further place to stop at.
function stepFrom(place, direction, stretches, also) {
  const order = (a, b) => direction * (a.piece.row - b.piece.row || a.t - b.t);
  const stops = [...candidates(stretches).map(asPicked), ...also].sort(order);
  const isFurther = (stop) => order(stop, place) > 0 && !areEqual(valuesAt(stop), valuesAt(place));
  return (place ? stops.find(isFurther) : stops[0]) ?? place;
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
