// Two objectives as axes, and a third as colour.
class Plane extends Plot {
  constructor(ranges, width) {
    super(ranges, width, 2);
    this.titles = axes.map((k) => titleLines(k, width));
    const height = clamp(0.5 * width, 220, 400), top = LINE * this.titles[1].length + 24, bottom = top + height;
    this.levels = ticks(this.ranges[1], height / 45);
    const left = Math.max(...this.levels.map((value) => widthOf(shown(value, 12))), 8) + 12;
    this.box = { left, right: width - 10, top, bottom };
    this.legendTop = bottom + 32 + LINE * this.titles[0].length;
    this.height = this.legendTop + (axes.length === 3 ? LINE * this.titles[2].length + 42 : 0);
  }

  y(value) {
    return between(this.box.bottom, this.box.top, this.share(1, value));
  }

  pixels(z) {
    return [[this.x(0, z[0]), this.y(z[1])]];
  }

  outline(stretch) {
    return endsOf(stretch).flatMap((z) => this.pixels(z));
  }

  drawBehind() {
    const { left, right, top, bottom } = this.box;
    const room = Math.max(...ticks(this.ranges[0], 8).map((value) => widthOf(shown(value, 12))), 40) + 14;
    for (const value of ticks(this.ranges[0], Math.min((right - left) / room, 10))) {
      const x = this.x(0, value), text = shown(value, 12), half = widthOf(text) / 2;
      add(svg, "line", { class: "grid", x1: x, x2: x, y1: top, y2: bottom });
      if (half <= x && x + half <= this.width) add(svg, "text", { x, y: bottom + 18, "text-anchor": "middle" }, text);
    }
    for (const value of this.levels) {
      const y = this.y(value);
      add(svg, "line", { class: "grid", x1: left, x2: right, y1: y, y2: y });
      add(svg, "text", { x: left - 7, y: y + 4, "text-anchor": "end" }, shown(value, 12));
    }
    add(svg, "path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` });
    addTitle(this.titles[0], this.width, bottom + 40, "end");
    addTitle(this.titles[1], 0, 14);
    if (axes.length === 3) this.drawLegend();
  }

  drawLegend() {
    const y = this.legendTop + LINE * this.titles[2].length + 8, width = Math.min(this.width, 320) / VIRIDIS.length;
    addTitle(this.titles[2], 0, this.legendTop + LINE);
    VIRIDIS.forEach((fill, at) => add(svg, "rect", { x: width * at, y, width, height: 12, fill }));
    add(svg, "text", { x: 0, y: y + 27 }, shown(this.ranges[2][0], 6, -1));
    add(svg, "text", { x: width * VIRIDIS.length, y: y + 27, "text-anchor": "end" }, shown(this.ranges[2][1], 6, 1));
  }

  drawMarks(marks, allowed) {
    const strips = data.band.map(([a, b, c, d]) => `M${this.x(0, a)} ${this.y(b)}H${this.x(0, c)}V${this.y(d)}H${this.x(0, a)}Z`);
    if (strips.length) add(marks, "path", { class: "band", d: strips.join("") });
    const size = { "stroke-width": data.closed ? 2.5 : allowed.length < 200 ? 8 : 4 };
    add(marks, "path", { class: "outside", ...size, d: this.path(everything) });
    if (axes.length === 3) {
      const shade = (stretch) => clamp(Math.floor(VIRIDIS.length * this.share(2, endsOf(stretch)[0][2])), 0, VIRIDIS.length - 1);
      VIRIDIS.forEach((stroke, at) => add(marks, "path", { stroke, ...size, d: this.path(allowed.filter((each) => shade(each) === at)) }));
    } else {
      add(marks, "path", { class: "mark", ...size, d: this.path(allowed) });
    }
    if (data.closed && allowed.length < MAX_LINES) this.drawEnds(marks, allowed);
    return allowed;
  }

  drawEnds(marks, stretches) {
    for (const { piece, first, last } of stretches) {
      for (const [t, end, isOwn] of [[0, piece.from, first <= INSIDE], [1, piece.to, last >= 1 - INSIDE]]) {
        const [[cx, cy]] = this.pixels(valuesAt({ piece, t }));
        if (isOwn) add(marks, "circle", { cx, cy, r: 3.5, class: data.closed[end] ? "closed" : "open" });
      }
    }
  }

  drawAbove(limits) {
    const { left, right, top, bottom } = this.box;
    const visible = (k) => limits[k].filter((value) => this.ranges[k][0] <= value && value <= this.ranges[k][1]);
    const lines = [...visible(0).map((value) => `M${this.x(0, value)} ${top}V${bottom}`), ...visible(1).map((value) => `M${left} ${this.y(value)}H${right}`)];
    add(svg, "path", { class: "boundary", d: lines.join("") });
  }

  drawValues(place) {
    const values = valuesAt(place).map((value, k) => shownObjective(value, k)).join("; "), named = `${nameOf(place)}: ${values}`;
    add(this.pointed, "text", { x: this.box.right, y: this.box.top - 9, "text-anchor": "end" }, widthOf(named) < this.box.right ? named : values);
  }
}
