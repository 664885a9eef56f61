// The one piece of state, which is the address after #: as in emissions.max=4000&point=23&with=5&zoom=1.
// A place inside a segment is written as 3_0.25.
let state = new URLSearchParams(location.hash.slice(1));

const limitKey = (k, side) => `${data.names[k]}.${side ? "max" : "min"}`;
const typedValue = (text) => typedNumber(unit ? text.replace(/%\s*$/, "") : text);
const placeText = (place) => place && `${place.piece.row}${place.t ? `_${place.t}` : ""}`;

function placeIn(key) {
  const [row, t = 0] = (state.get(key) || "none").split("_").map(Number);
  const stretch = everything.find(({ piece }) => piece.row === row);
  if (!stretch || Number.isNaN(t)) return null;
  return { piece: stretch.piece, t: clamp(t, stretch.first, stretch.last) };
}

// A limit that cannot be read is NaN, which nothing meets.
function limitsIn() {
  return axes.map((k) => [-Infinity, Infinity].map((none, side) => {
    const text = state.get(limitKey(k, side))?.trim();
    return text ? typedValue(text) : none;
  }));
}

// The first of two places that are compared, and the chosen one. A lone point needs no choosing.
const isLone = pieces.length === 1 && pieces[0].from === pieces[0].to;
const placesIn = () => (isLone ? [{ piece: pieces[0], t: 0 }] : [placeIn("with"), placeIn("point")].filter(Boolean));

// Each change is a key and its text, or nothing to remove it.
function update(...changes) {
  for (const [key, text] of changes) text ? state.set(key, text) : state.delete(key);
  store();
  draw();
}

// Browsers refuse an address that changes as often as under a held key or slider, so it waits for their release.
let isHeld = false;
function store() {
  if (!isHeld) history.replaceState(null, "", `#${state}`);
}
for (const type of ["keydown", "keyup", "pointerdown", "pointerup", "pointercancel"]) {
  addEventListener(type, (event) => {
    const wasHeld = isHeld;
    isHeld = event.repeat || (type === "pointerdown" && event.target.type === "range");
    if (wasHeld) store();
  }, true);
}
onhashchange = () => {
  state = new URLSearchParams(location.hash.slice(1));
  draw();
};
