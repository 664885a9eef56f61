// The page as the state has it, and the ways to choose a place.
// `view` is what follows from the limits, which takes too long to work out anew for each step.
let view = {};

function draw() {
  const limits = limitsIn(), isZoomed = state.has("zoom"), width = svg.clientWidth;
  const key = [limits, isZoomed, width].join();
  if (key !== view.key) {
    const allowed = stretchesWithin(limits), hopes = hopesWithin(limits);
    const near = [...allowed.flatMap(endsOf), ...(data.band.length ? hopes : [])];
    const plot = plotOf(extent(isZoomed && near.length ? near : [...data.values, ...bandCorners, ...otherEnds]), width);
    view = { key, limits, allowed, hopes, plot, reachable: plot.draw(allowed, limits) };
    showVerdict(view);
  }
  element("zoom").checked = isZoomed;
  showLimits(view);
  showChoice(view);
}

function showChoice({ limits, allowed, plot }) {
  const places = placesIn(), isComparing = Boolean(placeIn("with")), canStep = allowed.length && !isLone;
  plot.choose(places);
  element("heading").textContent = capitalised(places.map(nameOf).join(" and ") || "nothing is chosen yet");
  element("hint").textContent = !places.length ? "Set your limits and press Best, or click in the picture, to see a solution."
    : isComparing && places.length === 1 ? "Now choose a second one, in the picture or with Best."
    : canStep ? "The arrow keys ← and → step to the neighbours within your limits." : "";
  element("outside").textContent = places.flatMap((place) => {
    const broken = brokenBy(place, limits).map((k) => data.names[k]);
    return broken.length ? capitalised(`${nameOf(place)} is outside your limits on ${joined(broken)}.`) : [];
  }).join(" ");
  element("previous").disabled = element("next").disabled = !canStep;
  element("sharing").hidden = !places.length;
  element("compare").hidden = !places.length || isLone;
  element("compare").textContent = isComparing ? "Stop comparing" : "Compare";
  element("copied").textContent = "";
  showDetails(places);
}

// Steps also stop where they began, so that they lead back to a place inside a segment.
let departure = null;

function choose(place, ...changes) {
  departure = null;
  update(["point", placeText(place)], ...changes);
}

function step(direction) {
  if (!view.allowed.length) return;
  const place = placesIn().at(-1);
  departure ??= place;
  const also = departure && !brokenBy(departure, view.limits).length ? [departure] : [];
  update(["point", placeText(stepFrom(place, direction, view.allowed, also))]);
}

// Searching a large front takes longer than the mouse takes to move.
let pending = 0;
svg.onpointermove = (event) => {
  cancelAnimationFrame(pending);
  pending = requestAnimationFrame(() => view.plot.point(view.plot.nearest(view.reachable, event)));
};
svg.onpointerleave = () => { cancelAnimationFrame(pending); view.plot.point(null); };
svg.onclick = (event) => {
  const place = view.plot.nearest(view.reachable, event);
  if (place) choose(asPicked(place), ["with", state.get("with") ?? (event.shiftKey && state.get("point"))]);
};
// Boxes and sliders have their own use for the arrow keys, and up and down otherwise scroll.
onkeydown = (event) => {
  const direction = { ArrowRight: 1, ArrowLeft: -1, ...(event.target === svg && { ArrowUp: 1, ArrowDown: -1 }) }[event.key];
  if (!direction || event.altKey || event.ctrlKey || event.metaKey || event.target.matches("#limits input")) return;
  event.preventDefault();
  step(direction);
};
element("previous").onclick = () => step(-1);
element("next").onclick = () => step(1);
element("compare").onclick = () => (placeIn("with") ? choose(placeIn("with"), ["with"]) : choose(null, ["with", state.get("point")]));
element("zoom").onchange = ({ target }) => update(["zoom", target.checked && "1"]);
element("reset").onclick = () => update(...axes.flatMap((k) => [0, 1].map((side) => [limitKey(k, side)])));
new ResizeObserver(() => svg.clientWidth !== view.plot.width && requestAnimationFrame(draw)).observe(svg.parentNode);
draw();
