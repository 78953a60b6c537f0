// The table: a block of the chosen designs, and under it those that pass the filters. Both are in the stated order.

const tableColumns = [numbers, ...columns];
// Laying out cells is most of what a filter costs, so a large front begins with fewer rows.
const ROWS_AT_FIRST = clamp(Math.round((data.count > 500 ? 500 : 4000) / tableColumns.length), 15, 100);
const CHOSEN_AT_FIRST = 10, MORE_ROWS = 300;
const sorting = { column: numbers, isDescending: false, rows: everyRow };
const mostRows = { listed: ROWS_AT_FIRST, chosen: CHOSEN_AT_FIRST };
const listedLines = new Map();

const classOf = (column, k) => `${column.isNumeric ? "" : "text"} ${k && tableColumns[k - 1].group !== column.group ? "first" : ""}`;
const chosenInOrder = () => sorting.rows.filter((row) => state.chosen.has(row));
const shownInOrder = () => sorting.rows.filter((row) => state.isShown[row]);

function sortBy(column, isDescending = column.better === "higher") {
  const sign = isDescending ? -1 : 1, collator = new Intl.Collator(undefined, { numeric: true });
  const keys = column.isOrdered ? column.values.map((value) => column.options.indexOf(value)) : column.numbers;
  const compare = keys ? (a, b) => keys[a] - keys[b] : (a, b) => collator.compare(column.values[a], column.values[b]);
  const isEmpty = (row) => column.values[row] === null;
  const rows = [...everyRow].sort((a, b) => isEmpty(a) - isEmpty(b) || sign * compare(a, b) || a - b);
  Object.assign(sorting, { column, isDescending, rows });
  tableColumns.forEach((own) => { own.header.ariaSort = own !== column ? null : isDescending ? "descending" : "ascending"; });
  drawListed();
  drawChosen();
  remember();
}

function tableLine(row) {
  const line = element("tr", { className: state.chosen.has(row) ? "chosen" : "", onmouseenter: () => point(row) });
  const tick = element("input", { type: "checkbox", checked: state.chosen.has(row), onchange: () => holdingStill(line, () => toggle(row)) });
  const star = element("span", { className: "knee", title: "the knee" }, row === data.knee ? " ★" : "");
  const mark = state.isShown[row] ? [] : [element("small", { className: "mark" }, "filtered out")];
  line.append(element("td", { className: "text" }, element("label", {}, tick, ` ${row + 1}`, star), ...mark));
  columns.forEach((column, k) => {
    const value = column.values[row], isViolated = column.role === "margin" && column.numbers?.[row] < 0;
    const className = `${classOf(column, k + 1)} ${isViolated ? "violated" : ""}`;
    line.append(element("td", { className, title: value ?? "" }, formatted(value, column)));
  });
  return line;
}

// The block of the chosen grows above a row that is ticked. The row must stay under the pointer, for the next tick.
function holdingStill(line, change) {
  const top = () => line.getBoundingClientRect().top, before = top(), scroller = line.closest(".scroll");
  change();
  if (!line.isConnected) return scroller.focus({ preventScroll: true });
  scroller.scrollTop += top() - before;
  scrollBy(0, top() - before);
}

const captionLine = (...content) =>
  element("tr", { className: "caption" }, element("th", { colSpan: tableColumns.length }, element("div", {}, ...content)));

function drawBlock(name, rows, caption, redraw) {
  const lines = rows.slice(0, mostRows[name]).map(tableLine), left = rows.length - lines.length;
  const more = element("button", { onclick: () => { mostRows[name] += MORE_ROWS; redraw(); } }, `Show more (${left} are left)`);
  byId(name).replaceChildren(captionLine(caption), ...lines, ...(left ? [captionLine(more)] : []));
  return lines;
}

function drawListed() {
  const rows = shownInOrder();
  listedLines.clear();
  drawBlock("listed", rows, "All that pass the filters", drawListed).forEach((line, k) => listedLines.set(rows[k], line));
  byId("count").textContent = `${rows.length} of ${data.count} designs pass the filters`;
  byId("export-shown").disabled = !rows.length;
}

function drawChosen() {
  const rows = chosenInOrder(), nHidden = rows.filter((row) => !state.isShown[row]).length;
  drawBlock("chosen", rows, nHidden ? "Chosen, and exported also where filtered out" : "Chosen", drawChosen);
  byId("chosen-count").textContent = `${rows.length} chosen${nHidden ? `, ${nHidden} of them filtered out` : ""}`;
  byId("chosen").hidden = byId("export-chosen").disabled = byId("clear").disabled = !rows.length;
  listedLines.forEach((line, row) => {
    line.querySelector("input").checked = line.classList.toggle("chosen", state.chosen.has(row));
  });
}

function buildTable() {
  tableColumns.forEach((column, k) => {
    const onclick = () => sortBy(column, sorting.column === column ? !sorting.isDescending : undefined);
    const hint = element("small", {}, [direction(column), column.limit].filter(Boolean).join(", "));
    const button = element("button", {}, element("span", {}, column.name), hint);
    column.header = element("th", { className: classOf(column, k), title: column.name, scope: "col", onclick }, button);
  });
  const headings = groups.map((group) => element("th", { colSpan: group.columns.length, className: "first" }, group.heading));
  byId("designs").tHead.append(element("tr", {}, element("th"), ...headings), element("tr", {}, ...tableColumns.map((column) => column.header)));
  byId("table-note").textContent = [
    "Click a heading to sort by it.",
    columns.some((column) => column.role === "margin") ? "A margin is how far a design is inside a limit, in the constraint's own units." : "",
    visible.length > columns.length ? `${visible.length - columns.length} more columns are in the exports.` : "",
  ].join(" ");
  byId("designs").onmouseleave = () => point();
  byId("clear").onclick = () => choose([...state.chosen], false);
  byId("export-shown").onclick = () => exportRows(shownInOrder());
  byId("export-chosen").onclick = () => exportRows(chosenInOrder());
  listeners.shown.push(() => { mostRows.listed = ROWS_AT_FIRST; }, drawListed, drawChosen);
  listeners.chosen.push(() => { if (!state.chosen.size) mostRows.chosen = CHOSEN_AT_FIRST; }, drawChosen);
  const usual = data.isFeasible ? objectives[0] : numbers; // Infeasible designs are numbered from the closest.
  kept.set("sort", {
    get: () => [sorting.column.name, sorting.isDescending],
    set([name, isDescending] = []) {
      const column = tableColumns.find((own) => own.name === name);
      column ? sortBy(column, isDescending) : sortBy(usual);
    },
  });
}
