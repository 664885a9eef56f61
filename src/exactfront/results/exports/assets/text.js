// Numbers as people read and type them, and the one way in which text enters the page.
const element = (id) => document.getElementById(id);
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const joined = (items) => new Intl.ListFormat("en-GB").format(items);

// Users' text is only ever a text node or the value of an attribute.
function add(parent, tag, attributes = {}, text = "") {
  const child = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

// Each row is a list of texts.
function addTable(parent, id, header, rows) {
  const table = add(parent, "table", { id }), head = add(add(table, "thead"), "tr"), body = add(table, "tbody");
  for (const text of header) add(head, "th", {}, text);
  for (const cells of rows) {
    const row = add(body, "tr");
    for (const text of cells) add(row, "td", {}, text);
  }
  return table;
}

// Making a format takes far longer than using it.
const formats = new Map();
function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", { signDisplay: "negative", ...options }));
  return formats.get(key).format(value);
}

// A `side` of 1 rounds up, and one of -1 rounds down.
function shown(value, digits = 8, side = 0) {
  const size = Math.abs(value), roundingMode = ["floor", "halfExpand", "ceil"][side + 1];
  const notation = size && (size < 1e-6 || size >= 1e16) ? "scientific" : "standard";
  const isWhole = notation === "standard" && size >= 10 ** (digits - 1);
  const precision = isWhole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return formatted(value, { notation, roundingMode, ...precision }).toLowerCase();
}

// NaN if it is no number. "4,000" reads as the page writes it, and "7,5" or "1.234,5" as much of the world does.
function typedNumber(text) {
  const plain = text.normalize("NFKC").replace(/[−–]/g, "-").replace(/(?<=\d)[ '’](?=\d{3}(?!\d))/g, "").trim();
  if (/^[+-]?\d+\/0*[1-9]\d*$/.test(plain)) return plain.split("/").reduce((above, below) => above / below);
  const decimal = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain) ? plain.replaceAll(",", "")
    : /^[+-]?[1-9]\d{0,2}(\.\d{3})+,\d*$/.test(plain) ? plain.replaceAll(".", "").replace(",", ".")
    : plain.replace(",", ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(decimal) && Number.isFinite(+decimal) ? +decimal : NaN;
}
