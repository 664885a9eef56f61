// The address holds all state, as #instance=NAME&at=SECTION, and show() draws the page from it.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const parsed = (hash) => new URLSearchParams(hash.slice(1));
const chooser = document.getElementById("instance");
const chosen = document.getElementById("chosen");

function show() {
  const name = parsed(location.hash).get("instance");
  for (const link of all("nav a")) {
    const at = parsed(link.hash).get("at");
    link.hash = new URLSearchParams(name === null ? { at } : { instance: name, at });
  }
  if (!chooser) return;
  const found = [...chooser.options].findIndex(({ value }) => parsed(value).get("instance") === name);
  document.getElementById("unknown").hidden = name === null || found >= 0;
  chooser.selectedIndex = Math.max(found, 0);
  if (chosen.dataset.address === chooser.value) return;
  chosen.dataset.address = chooser.value;
  all(".chart", chosen).forEach(discard);
  chosen.replaceChildren(all("template")[chooser.selectedIndex].content.cloneNode(true));
  fitTables(chosen);
  all(".chart", chosen).forEach(draw);
}

function reveal() {
  const state = parsed(location.hash);
  const target = document.getElementById(state.get("at") ?? (state.has("instance") ? "instances" : ""));
  target?.scrollIntoView();
  target?.focus({ preventScroll: true });
}

// On a return to an entry of the history, the browser restores the place itself.
function arrive() {
  show();
  if (history.state) return;
  reveal();
  history.replaceState("visited", "");
}

// A table that is too wide for its place turns each row into a paragraph, and so hides nothing.
function fitTables(root) {
  const boxes = all(".scroll", root);
  boxes.forEach((box) => box.classList.remove("stacked"));
  const tooWide = boxes.filter((box) => box.scrollWidth > box.clientWidth + 1);
  tooWide.forEach((box) => box.classList.add("stacked"));
}

// Charts that are about to be seen come first; the rest follow, so that the page can be printed.
const observer = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "400px" },
);

async function drawAll() {
  for (const element of all(".chart")) {
    await new Promise((resolve) => setTimeout(resolve, 30));
    await draw(element);
  }
}

chooser?.addEventListener("change", () => {
  history.replaceState("visited", "", chooser.value);
  show();
});
addEventListener("click", ({ target }) => {
  if (target.dataset.save) save(target.dataset.save, target.value);
  if (target.closest("a")?.href === location.href) reveal();
});
addEventListener("hashchange", arrive);
addEventListener("pageshow", show);
addEventListener("load", drawAll);
addEventListener("resize", () => {
  fitTables(document);
  drawAll();
});

all(".chart").forEach((element) => observer.observe(element));
fitTables(document);
arrive();
