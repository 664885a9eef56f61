// The picture, in the screen's own pixels, so that its text has one size on any screen.
const svg = element("plot");
const LINE = 17, MAX_LINES = 800;
const VIRIDIS = ["#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#e8d61f"];
const bandCorners = data.band.flatMap((strip) => [strip.slice(0, 2), strip.slice(2)]);

const plotOf = (ranges, width) => new (axes.length === 2 || axes.length === 3 ? Plane : ParallelAxes)(ranges, width);
const titleOf = (k) => `${data.names[k]}${unit && ", % a year"} (${data.signs[k] > 0 ? "lower" : "higher"} is better)`;
const spread = (items, most) => items.filter((_, at) => at % Math.ceil(items.length / most) === 0);

const pen = document.createElement("canvas").getContext("2d");
function widthOf(text, font = "12px") {
  pen.font = `${font} system-ui, sans-serif`;
  return pen.measureText(text).width;
}

// The lines of an objective's title. It breaks at spaces, and inside a word that fills a line.
function titleLines(k, width) {
  const title = titleOf(k), most = Math.floor((0.95 * width * [...title].length) / widthOf(title, "600 13px")) || 1;
  return title.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{1,${most}}`, "gsu"));
}

function addTitle(lines, x, y, anchor = "start") {
  const title = add(svg, "text", { class: "title label", "text-anchor": anchor });
  lines.forEach((line, at) => add(title, "tspan", { x, y: y + LINE * at }, line));
}

function ticks([low, high], count) {
  const rough = (high - low) / Math.max(count, 2), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: clamp(Math.floor(high / step) - first + 1, 0, 12) }, (_, at) => (first + at) * step);
}

const otherEnds = data.others.flat(2);

// A kind of plot sets `box` and `height`, and has `pixels`, `outline`, `drawBehind`, `drawMarks`, `drawAbove` and `drawValues`.
class Plot {
  constructor(ranges, width, padded) {
    this.width = width;
    this.ranges = ranges.map(([low, high], k) => {
      const margin = low === high ? Math.abs(low) / 20 || 1 : k < padded ? (high - low) / 30 : 0;
      return [low - margin, high + margin];
    });
  }

  share(k, value) {
    return (value - this.ranges[k][0]) / (this.ranges[k][1] - this.ranges[k][0]);
  }

  x(k, value) {
    return between(this.box.left, this.box.right, this.share(k, value));
  }

  path(stretches) {
    return stretches.map((stretch) => `M${this.outline(stretch).map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`).join("");
  }

  // Returns the stretches that a click can reach.
  draw(allowed, limits) {
    const { left, right, top, bottom } = this.box;
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.drawBehind();
    // An inner picture clips what lies beyond a zoom.
    const frame = { x: left - 9, y: top - 9, width: right - left + 18, height: bottom - top + 18 };
    const marks = add(svg, "svg", { ...frame, viewBox: Object.values(frame).join(" ") });
    this.drawOthers(marks);
    const drawn = this.drawMarks(marks, allowed);
    this.chosen = add(marks, "g");
    this.drawAbove(limits);
    this.pointed = add(svg, "g");
    return drawn;
  }

  // The results that this one is compared with. Their dots are wider, so that a shared point shows both.
  drawOthers(marks) {
    data.others.forEach((pieces, at) => {
      const isPlane = this instanceof Plane, isLines = !isPlane || pieces.some(([a, b]) => !areEqual(a, b));
      const outlines = isPlane ? pieces.map((ends) => ends.flatMap((z) => this.pixels(z))) : spread(pieces, MAX_LINES).map(([z]) => this.pixels(z));
      const width = !isPlane ? 1 : isLines ? 5 : pieces.length < 200 ? 13 : 7;
      add(marks, "path", { class: `other other${at}`, "stroke-width": width, d: outlines.map((pixels) => `M${pixels.join("L")}`).join("") });
    });
  }

  highlight(layer, place, className) {
    const pixels = this.pixels(valuesAt(place));
    if (pixels.length > 1) add(layer, "polyline", { class: className, points: pixels.join(" ") });
    for (const [cx, cy] of pixels) add(layer, "circle", { class: className, cx, cy, r: pixels.length > 1 ? 3 : 7 });
  }

  choose(places) {
    this.chosen.replaceChildren();
    places.forEach((place, at) => this.highlight(this.chosen, place, `chosen ${at ? "second" : "first"}`));
    this.resting = places.at(-1);
    this.point(null);
  }

  // The values of the place under the mouse, or else of the chosen one, whose tables a phone has out of sight.
  point(place) {
    this.pointed.replaceChildren();
    if (place) this.highlight(this.pointed, place, "pointed");
    if (place ?? this.resting) this.drawValues(place ?? this.resting);
  }

  // The place nearest to the mouse, if one is close.
  nearest(stretches, event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    let found = null, least = 40;
    for (const stretch of stretches) {
      const bends = this.outline(stretch);
      bends.forEach(([ax, ay], at) => {
        const [bx, by] = bends[at + 1] ?? bends[at], dx = bx - ax, dy = by - ay;
        const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
        const distance = Math.hypot(ax + along * dx - x, ay + along * dy - y);
        if (distance >= least) return;
        // A click beside the end of a segment means that end.
        const length = Math.hypot(dx, dy), toEnd = Math.min(along, 1 - along) * length;
        const share = at ? 1 : toEnd < 4 ? Math.round(along) : along;
        [found, least] = [{ piece: stretch.piece, t: between(stretch.first, stretch.last, share) }, distance];
      });
    }
    return found;
  }
}
