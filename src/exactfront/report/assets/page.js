"use strict";

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

const MENU_WIDTH = 40;
const started = new WeakSet();

async function draw(element) {
  if (started.has(element) || !window.vegaEmbed) return;
  started.add(element);
  // The other actions are for developers, and one of them needs the network.
  const actions = { export: true, source: false, compiled: false, editor: false };
  const { sameAs, height } = element.dataset;
  const spec = await unpack((sameAs ? document.getElementById(sameAs) : element).dataset.chart);
  // A chart with a size of its own keeps its proportions, and the others fill their place.
  if (spec.width === undefined && element.clientWidth) {
    spec.width = element.clientWidth - MENU_WIDTH;
    spec.autosize = { type: "fit-x", contains: "padding" };
    spec.padding = { left: 5, top: 5, bottom: 5, right: 15 };
    if (height) spec.height = Number(height);
  }
  if (sameAs) {
    spec.title.subtitle = spec.title.subtitle.match(/\S.{0,50}(?= |$)|\S+/g);
    spec.config.legend = { ...spec.config.legend, orient: "bottom", offset: 8 };
  }
  await vegaEmbed(element, spec, { actions, renderer: "svg", scaleFactor: 3 });
  element.classList.add("drawn");
}

// Charts that are about to be seen come first; the rest follow, so that the page can be printed.
const observer = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "400px" },
);
document.querySelectorAll(".chart").forEach((element) => observer.observe(element));

const chooser = document.getElementById("instance");
if (chooser) {
  const show = () =>
    document.querySelectorAll(".instance").forEach((figure, index) => {
      figure.hidden = index !== chooser.selectedIndex;
    });
  chooser.addEventListener("change", () => {
    show();
    draw(document.querySelector(".instance:not([hidden]) > .chart"));
  });
  document.querySelectorAll("[data-choose]").forEach((link) =>
    link.addEventListener("click", () => {
      chooser.value = link.dataset.choose;
      chooser.dispatchEvent(new Event("change"));
    }),
  );
  show();
}

addEventListener("load", async () => {
  for (const element of document.querySelectorAll("figure:not([hidden]) > .chart")) {
    await new Promise((resolve) => setTimeout(resolve, 50));
    await draw(element);
  }
});
