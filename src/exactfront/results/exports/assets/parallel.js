// One axis for each objective. They lie one below the other, so that every name has the whole width.
class ParallelAxes extends Plot {
  constructor(ranges, width) {
    super(ranges, width, 0);
    this.titles = axes.map((k) => titleLines(k, width));
    const gap = clamp(400 / axes.length - LINE, 46, 70);
    this.levels = axes.map((k) => LINE * sum(this.titles.slice(0, k + 1).map((lines) => lines.length)) + 10 + gap * k);
    this.box = { left: 9, right: width - 9, top: this.levels[0], bottom: this.levels.at(-1) };
    this.height = this.box.bottom + 40;
  }

  pixels(z) {
    return z.map((value, k) => [this.x(k, value), this.levels[k]]);
  }

  outline(stretch) {
    return this.pixels(endsOf(stretch)[0]);
  }

  drawBehind() {}

  drawMarks(marks, allowed) {
    const drawn = spread(allowed, MAX_LINES), opacity = clamp(4 / Math.sqrt(drawn.length), 0.12, 0.9);
    add(marks, "path", { class: "outside", opacity: 0.6, d: this.path(spread(everything, MAX_LINES)) });
    for (const stretch of drawn) add(marks, "path", { class: "mark", opacity, d: this.path([stretch]) });
    return drawn;
  }

  drawAbove(limits) {
    const { left, right } = this.box;
    this.levels.forEach((y, k) => {
      const [low, high] = this.ranges[k];
      if (limits[k].some(Number.isFinite) && limits[k][0] <= limits[k][1]) {
        const [x1, x2] = limits[k].map((side) => this.x(k, clamp(side, low, high)));
        add(svg, "line", { class: "span", x1, x2, y1: y, y2: y });
      }
      add(svg, "line", { class: "axis", x1: left, x2: right, y1: y, y2: y });
      addTitle(this.titles[k], 0, y - 9 - LINE * (this.titles[k].length - 1));
      add(svg, "text", { class: "label", x: 0, y: y + 17 }, shown(low, 6, -1));
      add(svg, "text", { class: "label", x: this.width, y: y + 17, "text-anchor": "end" }, shown(high, 6, 1));
    });
  }

  // Each value keeps clear of those at the ends of its axis.
  drawValues(place) {
    valuesAt(place).forEach((value, k) => {
      const text = shownObjective(value, k), clear = widthOf(shown(this.ranges[k][1], 6)) + widthOf(text) / 2 + 14;
      const x = clamp(this.x(k, value), clear, this.width - clear);
      add(this.pointed, "text", { class: "label value", x, y: this.levels[k] + 17, "text-anchor": "middle" }, text);
    });
  }
}
