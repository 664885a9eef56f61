// The chosen solution on its way out: to the clipboard, to a file or to paper.

// Rows of cells, under all that a reader needs to make sense of them.
function sheet() {
  const wanted = limitsText(view.limits), texts = (nodes) => [...nodes].map((node) => node.textContent.trim());
  const heading = [document.title, ...texts([element("heading")]), wanted && `Limits: ${wanted}`,
    ...texts([element("outside"), ...document.querySelectorAll("header .note")])];
  const tables = tablesOf(placesIn()).flatMap(({ caption, header, rows, remark }) =>
    [[], caption && [caption], header, ...rows, remark && [remark]]);
  return [...heading.map((line) => line && [line]), ...tables].filter(Boolean);
}

// A leading apostrophe keeps a spreadsheet from running a name.
function delimited(separator, numberText) {
  const field = (each) => {
    const text = each.text ? numberText(each) : each.replace(/^(?= *[=+\-@\t\r'])/, "'");
    return new RegExp(`["\r\n${separator}]`).test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return sheet().map((row) => `${row.map(field).join(separator)}\n`).join("");
}

async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
    element("copied").textContent = `${what} copied.`;
  } catch {
    element("copied").textContent = "This browser does not let the page copy.";
  }
}

element("copy").onclick = () => copy(delimited("\t", textOf), data.market ? "Shopping list" : "Solution");
element("link").onclick = () => copy(location.href, "Link");
element("download").onclick = () => {
  // By the leading mark, Excel recognises UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", delimited(",", ({ value }) => String(value))], { type: "text/csv" }));
  const download = `${[...document.title].slice(0, 60).join("")}, ${placesIn().map(nameOf).join(" and ")}.csv`;
  Object.assign(document.createElement("a"), { href, download }).click();
};
element("print").onclick = () => print();
onbeforeprint = () => showDetails(placesIn(), Infinity);
onafterprint = () => showDetails(placesIn());
