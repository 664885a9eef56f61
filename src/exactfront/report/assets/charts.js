const CHARTS = JSON.parse(document.getElementById("charts").textContent);
const HEIGHTS = { small: 230, large: 440 };
// In pixels: below this width a legend goes under its chart, and a title's letter is about this wide.
const NARROW = 520;
const LETTER = { text: 7.6, subtitle: 6.2 };

async function unpack(name) {
  const bytes = Uint8Array.from(atob(CHARTS[name]), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

const layers = (spec) => [spec, ...(spec.layer ?? []).flatMap(layers)];

function wrapped(text, letters) {
  const line = new RegExp(`\\S.{0,${letters - 1}}(?= |$)|\\S{1,${letters}}`, "g");
  return [text].flat().join(" ").match(line) ?? "";
}

// The chart takes the width of its place, and its text keeps its size.
function fit(spec, width, height) {
  const own = spec.width;
  if (own === undefined) {
    spec.height = Math.min(height ?? 340, Math.max(0.75 * width, HEIGHTS.small));
  } else if (width < own) {
    spec.height = Math.max((spec.height * width) / own, HEIGHTS.small);
    const hasParallelAxes = layers(spec).some(({ mark }) => mark?.type === "rule");
    for (const { mark, encoding } of layers(spec)) {
      if (hasParallelAxes && mark?.limit) mark.limit *= width / own;
      if (encoding?.x?.axis?.labelAngle === 0) encoding.x.axis.labelAngle = -40;
    }
  }
  spec.width = Math.min(width, own ?? width);
  spec.autosize = { type: "fit-x", contains: "padding" };
  spec.padding = { left: 2, top: 5, bottom: 5, right: 12 };
  spec.config.axisX = { ...spec.config.axisX, labelSeparation: 8 };
  spec.config.title = { ...spec.config.title, frame: "bounds" };
  for (const [part, letter] of Object.entries(LETTER)) {
    spec.title[part] &&= wrapped(spec.title[part], Math.floor((spec.width - 14) / letter));
  }
  if (width < NARROW) {
    const below = { orient: "bottom", offset: 8, columns: 2, labelLimit: width / 2 - 60 };
    spec.config.legend = { ...spec.config.legend, ...below };
  }
}

// The wheel alone always scrolls the page.
function tame(spec, zooms) {
  for (const layer of layers(spec).filter((each) => each.params)) {
    layer.params = layer.params.filter((param) => zooms || param.bind !== "scales");
    for (const param of layer.params.filter((each) => each.bind === "scales")) {
      param.select.zoom = "wheel![event.ctrlKey || event.metaKey]";
    }
  }
}

const drawings = new WeakMap();

async function draw(element) {
  const width = element.clientWidth;
  const earlier = drawings.get(element);
  if (!width || earlier?.width === width) return;
  const embedded = (async () => {
    (await earlier?.embedded)?.finalize();
    const spec = await unpack(element.dataset.chart);
    const size = Object.keys(HEIGHTS).find((name) => element.classList.contains(name));
    fit(spec, width, HEIGHTS[size]);
    tame(spec, size !== "small");
    return vegaEmbed(element, spec, { actions: false, renderer: "svg" });
  })();
  drawings.set(element, { width, embedded });
  await embedded;
  element.classList.add("drawn");
}

async function discard(element) {
  (await drawings.get(element)?.embedded)?.finalize();
}

// At its full size, whatever the size of the screen.
async function save(name, format) {
  const { view, finalize } = await vegaEmbed(document.createElement("div"), await unpack(name));
  const href = await view.toImageURL(format, format === "png" ? 3 : 1);
  Object.assign(document.createElement("a"), { href, download: `${name}.${format}` }).click();
  finalize();
}
