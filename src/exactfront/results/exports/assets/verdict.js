// What the limits leave: how many points, the nearest if none, and how much better an unlisted one can be.
const isApproximate = data.bounds.length > 0;
const UNLISTED = isApproximate ? "an unlisted solution" : `a ${data.noun} that the page leaves out`;
// Whatever is not on the page is at most as good as one of these.
const corners = [...data.corners, ...data.bounds];

// The limits as they were read, which shows a reader what became of "7,5".
function limitsText(limits) {
  return joined(axes.flatMap((k) => ["≥", "≤"].flatMap((sign, side) =>
    Number.isFinite(limits[k][side]) ? `${data.names[k]} ${sign} ${shown(limits[k][side], 17)}${unit}` : [])));
}

const valuesText = (place) => joined(valuesAt(place).map((value, k) => `${data.names[k]} ${shownObjective(value, k)}`));

// The best that anything can reach behind each corner, within the limits.
function hopesWithin(typed) {
  const limits = widened(typed);
  const admits = (z, k) => limits[k][0] <= limits[k][1] && data.signs[k] * (z[k] - limits[k][badSide(k)]) <= 0;
  return corners.filter((z) => axes.every((k) => admits(z, k))).map((z) => z.map((value, k) => clamp(value, ...typed[k])));
}

function showVerdict({ limits, allowed, hopes, reachable }) {
  const unread = axes.filter((k) => limits[k].some(Number.isNaN)).map((k) => data.names[k]);
  const isMissed = !unread.length && !allowed.length;
  element("count").textContent = unread.length ? `The limit on ${joined(unread)} is no number. Write one such as 1234.5.`
    : isMissed ? missText(limitsText(limits), hopes.length > 0) : countText(limitsText(limits), allowed.length, reachable.length);
  element("count").className = allowed.length ? "" : "note";
  element("miss").hidden = !isMissed;
  if (isMissed) {
    const place = nearestTo(limits);
    element("nearest").textContent = `The nearest${corners.length ? " on this page" : ""} is ${nameOf(place)}, with ${valuesText(place)}.`;
    element("show-nearest").onclick = () => {
      choose(place);
      svg.focus({ preventScroll: true });
    };
  }
  element("guarantee").replaceChildren();
  if (corners.length && (allowed.length || hopes.length)) showGuarantee(allowed, hopes);
}

function countText(wanted, count, drawn) {
  const all = `${shown(pieces.length)} ${data.whole ? "" : "listed "}${data.noun}${pieces.length === 1 ? "" : "s"}`;
  const thinning = drawn < count ? ` The picture shows ${shown(drawn)} of them.` : "";
  return (wanted ? `${shown(count)} of ${all} ${count === 1 ? "has" : "have"} ${wanted}.` : `${all}, with no limit set.`) + thinning;
}

function missText(wanted, hasHope) {
  if (hasHope) return `No listed ${data.noun} has ${wanted}, but ${UNLISTED} may.`;
  if (isApproximate) return `No solution${data.searched} has ${wanted}, listed or not.`;
  return `No ${data.whole ? "" : "listed "}${data.noun} has ${wanted}${corners.length ? ", nor has one that the page leaves out" : ""}.`;
}

function showGuarantee(allowed, hopes) {
  const listed = extent(allowed.flatMap(endsOf)), possible = extent([...allowed.flatMap(endsOf), ...hopes]);
  const rows = axes.map((k) => {
    const [best, bound] = [listed, possible].map((ranges) => ranges[k][1 - badSide(k)]);
    const gap = Number(Math.abs(best - bound).toPrecision(10)), unbeaten = shownObjective(bound, k, (gap ? -1 : 1) * data.signs[k]);
    return allowed.length ? [data.names[k], shownObjective(best, k), unbeaten, shown(gap, 3, 1) + unit] : [data.names[k], "none", unbeaten, ""];
  });
  add(element("guarantee"), "h2", {}, "What is guaranteed");
  add(element("guarantee"), "p", { class: "quiet" }, allowed.length
    ? `Within your limits, ${UNLISTED} can beat the best listed one by at most the gap.` : "If one meets your limits, it is no better than this.");
  addTable(element("guarantee"), "bounds", ["objective", "best listed", "nothing beats", "gap"], rows);
}
