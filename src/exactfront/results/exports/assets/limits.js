// The controls of each objective's limits.
const SLIDER_STEPS = 200;

const controls = axes.map((k) => {
  const name = data.names[k], [low, high] = whole[k], bad = badSide(k), row = add(element("limits"), "div", { class: "limit" });
  add(row, "span", { class: "name" }, name + (unit && ", %"));
  // Left to itself, a browser would fill the boxes again after Back, behind the page's back.
  const input = (parent, label, attributes) => add(parent, "input", { "aria-label": label, autocomplete: "off", ...attributes });
  const boxes = ["at least", "at most"].map((words, side) => input(add(row, "label", {}, words), `${name} ${words}`, {
    // A phone's pad of digits has no minus.
    inputmode: low < 0 ? "text" : "decimal", placeholder: shown(denoised(whole[k][side], k), 6, side ? 1 : -1),
  }));
  const slider = input(row, `narrow ${name}`, { type: "range", min: 0, max: SLIDER_STEPS });
  const best = add(row, "button", { class: "best", "aria-label": `Best ${name}`, title: `The best ${name} within your limits` }, "Best");
  boxes.forEach((box, side) => {
    box.oninput = () => update([limitKey(k, side), side === bad ? box.value : withOwnDigits(box.value, k)]);
    box.onchange = () => { box.value = state.get(limitKey(k, side)) ?? ""; };
  });
  slider.oninput = () => {
    const share = slider.value / SLIDER_STEPS, value = between(low, high, share);
    const digits = Math.floor(Math.log10(Math.abs(value) || 1)) - Math.floor(Math.log10(spreads[k])) + 4;
    update([limitKey(k, bad), share !== bad && shown(denoised(value, k), clamp(digits, 1, 17), data.signs[k])]);
  };
  best.onclick = () => {
    choose(bestOf(view.allowed, k));
    element("objectives").scrollIntoView({ block: "nearest" });
  };
  return { boxes, slider, best };
});

// On an objective's good side, the rounded value of a chosen place would exclude it.
function withOwnDigits(text, k) {
  const values = placesIn().map((place) => denoised(valuesAt(place)[k], k));
  const own = values.find((value) => typedValue(shownObjective(value, k)) === typedValue(text));
  return own === undefined || own === typedValue(text) ? text : String(own);
}

function showLimits({ limits, allowed }) {
  controls.forEach(({ boxes, slider, best }, k) => {
    boxes.forEach((box, side) => {
      const text = state.get(limitKey(k, side)) ?? "";
      const isBeingTyped = box === document.activeElement && withOwnDigits(box.value, k) === text;
      if (box.value !== text && !isBeingTyped) box.value = text;
      box.ariaInvalid = Number.isNaN(limits[k][side]);
    });
    const limit = limits[k][badSide(k)];
    slider.value = SLIDER_STEPS * (Number.isFinite(limit) ? (limit - whole[k][0]) / spreads[k] : badSide(k));
    slider.ariaValueText = Number.isFinite(limit) ? String(limit) : "no limit";
    best.disabled = !allowed.length;
  });
}
