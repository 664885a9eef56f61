// The tables of one chosen place, or of two side by side. A cell is a text, or a number with its text.
const MAX_VARIABLES = 2000;

const fixed = (places) => (value) => formatted(value, { minimumFractionDigits: places, maximumFractionDigits: places });
const money = fixed(2), percent = (value) => `${fixed(1)(value)}%`;
const cell = (value, format) => ({ value, text: format(value) });
const textOf = (each) => each.text ?? each;

// A row of one value, or of two and their difference.
function compared(name, values, format = shown, changeFormat = format) {
  const cells = [name, ...values.map((value) => cell(value, format))], change = values[1] - values[0];
  if (values.length === 1) return cells;
  return [...cells, change ? cell(Number(change.toPrecision(12)), (value) => (value > 0 ? "+" : "") + changeFormat(value)) : ""];
}

function tablesOf(places) {
  const points = places.map(valuesAt), solutions = places.map(solutionAt);
  const columns = places.length === 2 ? [...places.map(nameOf), "change"] : ["value"];
  const objectives = axes.map((k) => compared(data.names[k] + (unit && ", % a year"), points.map((z) => z[k]),
    (value) => shownObjective(value, k), (change) => shown(change, data.market ? 5 : 8) + unit));
  const used = [...new Set(solutions.flatMap((solution) => [...solution.keys()]))].sort((a, b) => a - b);
  return [{ id: "objectives", header: ["objective", ...columns], rows: objectives },
    (data.market ? shoppingTable : solutionTable)(solutions, used, columns)];
}

function solutionTable(solutions, used, columns) {
  const rows = used.map((j) => compared(data.variables[j], solutions.map((solution) => solution.get(j) ?? 0)));
  rows.sort((a, b) => !a.at(-1) - !b.at(-1));
  return { id: "solution", header: ["variable", ...columns], rows, remark: "Variables that are not listed are 0." };
}

function shoppingTable(solutions, used, columns) {
  const { budget, lot, prices } = data.market, held = used.filter((j) => prices[j]), [first] = solutions;
  const exact = (amount) => Number(amount.toFixed(8));
  const shares = (solution, j) => lot * (solution.get(j) ?? 0);
  const cost = (solution, j) => exact(shares(solution, j) * prices[j]);
  const cash = solutions.map((solution) => exact(budget - sum(held.map((j) => cost(solution, j)))));
  const table = { id: "shopping", caption: `Shopping list for a budget of ${money(budget)}` };
  held.sort((a, b) => cost(first, b) - cost(first, a));
  if (solutions.length === 2) {
    const rows = held.map((j) => compared(data.variables[j], solutions.map((each) => shares(each, j))));
    return { ...table, header: ["shares", ...columns], rows: [...rows, compared("cash left", cash, money)] };
  }
  const spent = (amount) => [cell(amount, money), cell(exact((100 * amount) / budget), percent)];
  const price = (value) => (Number(value.toFixed(2)) === value ? money(value) : shown(value));
  const rows = held.map((j) => [data.variables[j], cell(shares(first, j), shown), cell(prices[j], price), ...spent(cost(first, j))]);
  return { ...table, header: ["ticker", "shares", "price", "cost", "weight"], rows: [...rows, ["cash left", "", "", ...spent(cash[0])]] };
}

function showDetails(places, most = MAX_VARIABLES) {
  const details = element("details");
  details.replaceChildren();
  for (const { id, caption, header, rows, remark } of places.length ? tablesOf(places) : []) {
    if (caption) add(details, "h3", {}, caption);
    const table = addTable(details, id, header, rows.slice(0, most).map((row) => row.map(textOf)));
    table.classList.toggle("compared", places.length === 2);
    const rest = rows.length > most ? `${shown(rows.length - most)} more are not 0. Copy, Download and Print give all.` : remark;
    if (rest) add(details, "p", { class: "quiet" }, rest);
  }
}
