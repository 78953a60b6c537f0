// The behaviour of front.html. Names and values are only ever set as text, never as HTML or as Bokeh's labels.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const COLORS = { shown: "#4477aa", leftOut: "#d5d9e0", chosen: "#ee7733", knee: "#aa3377", pointed: "#1d2430" };
  const ROLES = { objective: "Objectives", variable: "Variables", constraint: "Constraints", margin: "Margins", extra: "Extra outputs" };
  const ROWS_AT_A_TIME = 100, MOST_COLUMNS_OF_A_ROLE = 60, MOST_LINES = 1500, MOST_CHECKBOXES = 12, SLIDER_STEPS = 200;

  const everyRow = Array.from({ length: data.count }, (_, row) => row);
  const visible = data.columns.filter((column) => !column.isHidden);
  const ofRole = (role) => visible.filter((column) => column.role === role);
  const columns = Object.keys(ROLES).flatMap((role) => ofRole(role).slice(0, MOST_COLUMNS_OF_A_ROLE));
  const objectives = columns.filter((column) => column.role === "objective");
  const numbers = { name: "design", role: "design", values: everyRow.map((row) => row + 1) };
  [numbers, ...columns].forEach(describe);

  const state = { shown: everyRow, chosen: new Set(), pinned: new Set(), sort: objectives[0], isDescending: objectives[0].better === "higher", limit: ROWS_AT_A_TIME };
  const filters = [], layers = [];

  function describe(column) {
    const present = column.values.filter((value) => value !== null && value !== "inf" && value !== "-inf");
    column.isNumeric = present.length > 0 && present.every((value) => typeof value === "number");
    if (!column.isNumeric) return;
    column.numbers = column.values.map((value) => ({ null: NaN, inf: Infinity, "-inf": -Infinity })[value] ?? value);
    column.least = present.reduce((a, b) => Math.min(a, b));
    column.most = present.reduce((a, b) => Math.max(a, b));
    // Enough digits to tell apart values that differ little, such as frequencies near 50 Hz.
    const closeness = Math.max(Math.abs(column.least), Math.abs(column.most)) / (column.most - column.least);
    column.digits = Number.isFinite(closeness) ? Math.min(15, 5 + Math.max(0, Math.floor(Math.log10(closeness)))) : 6;
  }

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function formatted(value, column) {
    if (typeof value !== "number") return value ?? "";
    const size = Math.abs(value), rounded = Number(value.toPrecision(column.digits ?? 6));
    if (Number.isInteger(value) && size < 1e7) return String(value);
    return size >= 1e7 || size < 1e-4 ? rounded.toExponential().replace("e+", "e") : String(rounded);
  }

  // Filters

  function rangeFilter(column, box) {
    const ends = [column.least, column.most], limits = [null, null];
    const fields = ["least", "most"].map((end, k) =>
      element("input", { className: "bound", placeholder: formatted(ends[k], column), ariaLabel: `${end} ${column.name}` }));
    const sliders = fields.map((field, k) =>
      element("input", { type: "range", min: 0, max: SLIDER_STEPS, value: k * SLIDER_STEPS, ariaLabel: field.ariaLabel }));
    const read = (k) => {
      const text = fields[k].value.trim().replace("−", "-");
      // A comma is a decimal mark, but "1,000" could be either, and is refused.
      const value = /^-?[1-9]\d{0,2},\d{3}$/.test(text) ? NaN : Number(text.replace(",", "."));
      fields[k].setCustomValidity(Number.isNaN(value) ? "This is not a number." : "");
      limits[k] = text === "" || Number.isNaN(value) ? null : value;
    };
    const follow = (k) => {
      read(k);
      sliders[k].value = (((limits[k] ?? ends[k]) - ends[0]) / (ends[1] - ends[0])) * SLIDER_STEPS;
    };
    for (const k of [0, 1]) {
      fields[k].oninput = () => { follow(k); applyFilters(); };
      sliders[k].oninput = () => {
        const share = sliders[k].value / SLIDER_STEPS;
        fields[k].value = share === k ? "" : formatted(ends[0] + share * (ends[1] - ends[0]), column);
        read(k);
        applyFilters();
      };
    }
    box.append(element("div", { className: "sliders", hidden: ends[0] === ends[1] }, ...sliders));
    box.append(element("div", { className: "bounds" }, fields[0], "to", fields[1]));
    return {
      isActive: () => limits.some((limit) => limit !== null),
      passes: (row) => column.numbers[row] >= (limits[0] ?? -Infinity) && column.numbers[row] <= (limits[1] ?? Infinity),
      get: () => fields.map((field) => field.value),
      set: (texts = ["", ""]) => texts.forEach((text, k) => { fields[k].value = text; follow(k); }),
    };
  }

  function optionFilter(column, box, options) {
    const boxes = new Map(options.map((option) => [option, element("input", { type: "checkbox", checked: true, onchange: applyFilters })]));
    box.append(element("div", {}, ...options.map((option) => element("label", {}, boxes.get(option), String(option ?? "(none)")))));
    const unticked = () => options.filter((option) => !boxes.get(option).checked);
    return {
      isActive: () => unticked().length > 0,
      passes: (row) => boxes.get(column.values[row]).checked,
      get: unticked,
      set: (left = []) => boxes.forEach((own, option) => { own.checked = !left.includes(option); }),
    };
  }

  function textFilter(column, box) {
    const placeholder = column.isList ? "has these items: a, b" : "contains";
    const field = element("input", { type: "search", placeholder, ariaLabel: column.name, oninput: applyFilters });
    const items = (text) => text.split(",").map((item) => item.trim()).filter(Boolean);
    box.append(field);
    return {
      isActive: () => field.value.trim() !== "",
      passes(row) {
        const text = String(column.values[row] ?? "").toLowerCase(), wanted = field.value.trim().toLowerCase();
        return column.isList ? items(wanted).every((item) => items(text).includes(item)) : text.includes(wanted);
      },
      get: () => field.value,
      set(text = "") { field.value = text; },
    };
  }

  function buildFilters() {
    for (const [role, heading] of Object.entries(ROLES)) {
      const own = columns.filter((column) => column.role === role);
      if (!own.length) continue;
      const group = element("details", { open: role === "objective" || own.length <= 4 }, element("summary", {}, heading));
      for (const column of own) {
        const hint = element("small", {}, column.better ? ` ${column.better} is better` : ` ${column.limit ?? ""}`);
        const box = element("div", { className: "filter" }, element("div", {}, element("span", { className: "name" }, column.name), hint));
        box.dataset.column = column.name;
        const present = new Set(column.values), options = [...new Set(column.options ?? present)].filter((option) => present.has(option));
        const hasOptions = options.length <= MOST_CHECKBOXES && options.length === present.size && (column.options || !column.isNumeric) && !column.isList;
        const filter = hasOptions ? optionFilter(column, box, options) : column.isNumeric ? rangeFilter(column, box) : textFilter(column, box);
        filters.push({ ...filter, box, name: column.name });
        group.append(box);
      }
      byId("filters").append(group);
    }
  }

  function applyFilters() {
    const active = filters.filter((filter) => filter.isActive());
    filters.forEach((filter) => filter.box.classList.toggle("active", active.includes(filter)));
    state.shown = everyRow.filter((row) => active.every((filter) => filter.passes(row)));
    state.limit = ROWS_AT_A_TIME;
    drawTable();
    drawSoon("shown");
  }

  // The address holds the filters, so that they outlast a reload while the run goes on.
  function rememberFilters() {
    const kept = filters.filter((filter) => filter.isActive()).map((filter) => [filter.name, filter.get()]);
    history.replaceState(null, "", `#${kept.length ? encodeURIComponent(JSON.stringify(kept)) : ""}`);
  }

  function restoreFilters() {
    try {
      const kept = new Map(JSON.parse(decodeURIComponent(location.hash.slice(1)) || "[]"));
      filters.forEach((filter) => filter.set(kept.get(filter.name)));
    } catch {
      filters.forEach((filter) => filter.set());
    }
    filters.filter((filter) => filter.isActive()).forEach((filter) => { filter.box.parentElement.open = true; });
  }

  // The table

  const tableColumns = [numbers, ...columns];
  const classOf = (column, k) => `${column.isNumeric ? "" : "text"} ${k && tableColumns[k - 1].role !== column.role ? "first" : ""}`;

  function buildHeader() {
    const groups = Object.entries(ROLES).map(([role, heading]) => [heading, columns.filter((column) => column.role === role).length]);
    const cells = groups.filter(([, count]) => count).map(([heading, colSpan]) => element("th", { colSpan, className: "first" }, heading));
    tableColumns.forEach((column, k) => {
      const hint = [column.better && `${column.better} is better`, column.limit].filter(Boolean).join(", ");
      const onclick = () => {
        state.isDescending = state.sort === column ? !state.isDescending : column.better === "higher";
        state.sort = column;
        state.pinned.clear();
        drawTable();
      };
      column.header = element("th", { className: classOf(column, k), title: column.name, onclick }, element("span", {}, column.name), element("small", {}, hint));
    });
    byId("designs").tHead.append(element("tr", {}, element("th"), ...cells), element("tr", {}, ...tableColumns.map((column) => column.header)));
    byId("table-note").textContent = [
      "Click a heading to sort by it.",
      ofRole("margin").length ? "A margin is how far a design is inside a limit, in the constraint's own units." : "",
      visible.length > columns.length ? `${visible.length - columns.length} more columns are in the exports.` : "",
    ].join(" ");
  }

  function sorted(rows) {
    const column = state.sort, sign = state.isDescending ? -1 : 1, collator = new Intl.Collator(undefined, { numeric: true });
    const keys = column.isOrdered ? column.values.map((value) => column.options.indexOf(value)) : column.numbers;
    const compare = keys ? (a, b) => keys[a] - keys[b] : (a, b) => collator.compare(column.values[a], column.values[b]);
    const isEmpty = (row) => column.values[row] === null;
    return [...rows].sort((a, b) => state.pinned.has(b) - state.pinned.has(a) || isEmpty(a) - isEmpty(b) || sign * compare(a, b) || a - b);
  }

  function tableRow(row) {
    const line = element("tr", { className: state.chosen.has(row) ? "chosen" : "", onmouseenter: () => point([row]) });
    const onchange = () => {
      line.classList.toggle("chosen", tick.checked);
      state.chosen[tick.checked ? "add" : "delete"](row);
      showChoice();
    };
    const tick = element("input", { type: "checkbox", checked: state.chosen.has(row), onchange });
    const star = element("span", { className: "knee", title: "the knee" }, row === data.knee ? " ★" : "");
    line.append(element("td", { className: "text" }, element("label", {}, tick, ` ${row + 1}`, star)));
    columns.forEach((column, k) => {
      const value = column.values[row], isViolated = column.role === "margin" && column.numbers?.[row] < 0;
      const className = `${classOf(column, k + 1)} ${isViolated ? "violated" : ""}`;
      line.append(element("td", { className, title: value ?? "" }, formatted(value, column)));
    });
    return line;
  }

  function drawTable() {
    const left = state.shown.length - state.limit;
    byId("designs").tBodies[0].replaceChildren(...sorted(state.shown).slice(0, state.limit).map(tableRow));
    tableColumns.forEach((column) => { column.header.ariaSort = column !== state.sort ? null : state.isDescending ? "descending" : "ascending"; });
    byId("count").textContent = `${state.shown.length} of ${data.count} designs pass the filters`;
    byId("export-shown").disabled = !state.shown.length;
    Object.assign(byId("more"), { hidden: left <= 0, textContent: `Show more (${left} are left)` });
  }

  function showChoice() {
    byId("chosen-count").textContent = `${state.chosen.size} chosen`;
    byId("export-chosen").disabled = byId("clear").disabled = !state.chosen.size;
    drawSoon("chosen");
  }

  // What is chosen in a plot moves to the top of the table. A second click on one design takes it back.
  function chooseFromPlot(rows) {
    const isUndone = rows.length === 1 && state.chosen.has(rows[0]);
    rows.forEach((row) => state.chosen[isUndone ? "delete" : "add"](row));
    state.pinned = new Set(state.chosen);
    drawTable();
    showChoice();
  }

  function exportRows(rows) {
    const cell = (value) => {
      if (typeof value !== "string" || value === "-inf") return value ?? "";
      const text = /^(\s*[=+\-@]|[\t\r])/.test(value) ? `'${value}` : value; // A spreadsheet must not run it as a formula.
      return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
    };
    const own = data.columns.filter((column) => !column.isList);
    let name = numbers.name;
    while (own.some((column) => column.name.toLowerCase() === name)) name += " number";
    const exported = [{ ...numbers, name }, ...own];
    const lines = [exported.map((column) => column.name), ...sorted(rows).map((row) => exported.map((column) => column.values[row]))];
    const file = new Blob(["\ufeff", lines.map((line) => `${line.map(cell).join(",")}\r\n`).join("")], { type: "text/csv" });
    element("a", { href: URL.createObjectURL(file), download: "designs.csv" }).click();
  }

  // The plots. Each has a layer for every kind of design, which is a function from rows to Bokeh's data.

  const pending = new Set();

  function drawSoon(kind) {
    if (!pending.size) requestAnimationFrame(() => {
      const due = [...pending];
      pending.clear();
      due.forEach(drawLayers);
      if (due.includes("shown")) rememberFilters();
    });
    pending.add(kind);
  }

  function rowsOf(kind) {
    const knee = data.knee === null ? [] : [data.knee];
    return { leftOut: everyRow, shown: state.shown, chosen: [...state.chosen], knee, pointed: state.pointed ?? [] }[kind];
  }

  function drawLayers(kind) {
    layers.filter((layer) => layer.kind === kind).forEach((layer) => layer.draw());
  }

  function point(rows) {
    state.pointed = rows;
    drawSoon("pointed");
  }

  function addLayer(kind, dataOf) {
    const source = new Bokeh.ColumnDataSource({ data: dataOf(rowsOf(kind)) });
    layers.push({ kind, draw() { source.data = dataOf(rowsOf(kind)); } });
    return source;
  }

  function makeChoosable(plot, renderer, tools) {
    const source = renderer.data_source;
    renderer.nonselection_glyph = renderer.selection_glyph = null;
    const tooltips = [["design", "@design"], ...objectives.slice(0, 8).map((column, k) => [column.name, `@text${k}`])];
    const hover = new Bokeh.HoverTool({ renderers: [renderer], tooltips, line_policy: "interp" });
    if ("limit" in hover.properties) hover.limit = 2;
    tools.forEach((tool) => { tool.renderers = [renderer]; });
    plot.add_tools(hover, ...tools);
    source.selected.properties.indices.change.connect(() => {
      const rows = Array.from(source.selected.indices, (index) => source.data.design[index] - 1);
      if (rows.length) chooseFromPlot(rows);
      if (rows.length) setTimeout(() => source.selected.clear());
    });
  }

  function tooltipData(rows) {
    const texts = objectives.slice(0, 8).map((column, k) => {
      column.texts ??= column.values.map((value) => formatted(value, column));
      return [`text${k}`, rows.map((row) => column.texts[row])];
    });
    return { design: rows.map((row) => row + 1), ...Object.fromEntries(texts) };
  }

  function pairPlot(first, second, height) {
    const choices = [...columns.filter((column) => column.isNumeric), numbers], axes = { x: first, y: second };
    const plot = Bokeh.Plotting.figure({ height, sizing_mode: "stretch_width", tools: "pan,wheel_zoom,box_zoom,save,reset", toolbar_location: "above" });
    const dataOf = (rows) => ({ x: rows.map((row) => axes.x.numbers[row]), y: rows.map((row) => axes.y.numbers[row]), ...tooltipData(rows) });
    const size = data.count > 1000 ? 3.5 : data.count > 200 ? 5 : 8;
    const styles = {
      leftOut: { size },
      shown: { size, fill_alpha: 0.75 },
      chosen: { size: size + 3 },
      knee: { size: 20, marker: "star", line_color: "white" },
      pointed: { size: 16, fill_color: null, line_color: COLORS.pointed, line_width: 2 },
    };
    for (const [kind, style] of Object.entries(styles)) {
      const source = addLayer(kind, dataOf);
      const renderer = plot.scatter({ x: { field: "x" }, y: { field: "y" }, source, fill_color: COLORS[kind], line_color: null, ...style });
      if (kind !== "shown") continue;
      const box = new Bokeh.BoxSelectTool();
      makeChoosable(plot, renderer, [box, new Bokeh.TapTool()]);
      plot.toolbar.active_drag = box;
    }
    plot.toolbar.logo = null;
    plot.below[0].ticker.desired_num_ticks = 4;
    const code = "const size = Math.abs(tick), own = Number(tick.toPrecision(12)); return size >= 1e5 || (size && size < 1e-3) ? own.toExponential().replace('+', '') : String(own)";
    for (const axis of [plot.below[0], plot.left[0]]) axis.formatter = new Bokeh.CustomJSTickFormatter({ code });
    const picker = (axis, arrows) => {
      const hint = element("small"), list = element("select", { ariaLabel: `${axis} axis` }, ...choices.map((column) => element("option", {}, column.name)));
      const explain = () => { hint.textContent = axes[axis].better ? ` ${arrows[axes[axis].better]} ${axes[axis].better} is better` : ""; };
      list.selectedIndex = choices.indexOf(axes[axis]);
      list.onchange = () => {
        axes[axis] = choices[list.selectedIndex];
        explain();
        Object.keys(styles).forEach(drawLayers);
        plot.reset.emit();
      };
      explain();
      return element("div", { className: axis === "x" ? "across" : "" }, list, hint);
    };
    const place = element("div");
    byId("pairs").append(element("div", { className: "pair" }, picker("y", { lower: "↓", higher: "↑" }), place, picker("x", { lower: "←", higher: "→" })));
    return Bokeh.Plotting.show(plot, place);
  }

  function parallelPlot() {
    const places = objectives.map((_, k) => k), note = element("p", { className: "note" });
    const height = (column, row) => {
      const share = column.most > column.least ? (column.numbers[row] - column.least) / (column.most - column.least) : 0.5;
      return column.better === "higher" ? share : 1 - share;
    };
    const dataOf = (all) => {
      const stride = Math.ceil(all.length / MOST_LINES), rows = all.filter((_, k) => k % stride === 0);
      if (all === state.shown) note.textContent = `Each line is one design, and up is better on every axis.${stride > 1 ? ` One line in ${stride} is drawn; filter to see them all.` : ""}`;
      return { xs: rows.map(() => places), ys: rows.map((row) => objectives.map((column) => height(column, row))), ...tooltipData(rows) };
    };
    const plot = Bokeh.Plotting.figure({
      height: 240, sizing_mode: "stretch_width", x_range: [-0.5, places.length - 0.5], y_range: [-0.02, 1.02], x_axis_type: null,
      y_axis_type: null, tools: "", toolbar_location: null, min_border: 0, outline_line_color: null,
    });
    const styles = { leftOut: {}, shown: { line_alpha: Math.max(0.12, Math.min(0.7, 40 / data.count)) }, chosen: { line_width: 1.5 }, knee: { line_width: 3 }, pointed: { line_width: 3 } };
    for (const [kind, style] of Object.entries(styles)) {
      const renderer = plot.multi_line({ xs: { field: "xs" }, ys: { field: "ys" }, source: addLayer(kind, dataOf), line_color: COLORS[kind], ...style });
      if (kind === "shown") makeChoosable(plot, renderer, [new Bokeh.TapTool()]);
    }
    plot.multi_line({ xs: places.map((k) => [k, k]), ys: places.map(() => [-0.02, 1.02]), line_color: COLORS.pointed });
    const end = (column, isBest) => element("small", {}, formatted(isBest === (column.better === "higher") ? column.most : column.least, column));
    const labels = (content) => element("div", { className: "axis-labels" }, ...objectives.map((column) => element("div", {}, ...content(column))));
    const place = element("div"), whole = element("div", {}, labels((column) => [column.name, end(column, true)]), place, labels((column) => [end(column, false)]));
    whole.style.minWidth = `${70 * places.length}px`;
    byId("parallel").append(whole, note);
    return Bokeh.Plotting.show(plot, place);
  }

  function buildPlots() {
    const [first, second, third] = objectives;
    if (!second) return [pairPlot(numbers, first, 320)];
    if (!third) return [pairPlot(first, second, 420)];
    return [pairPlot(first, second, 290), pairPlot(first, third, 290), pairPlot(second, third, 290), parallelPlot()];
  }

  byId("facts").textContent = `${data.count} ${data.count === 1 ? "design" : "designs"} from ${data.facts}`;
  byId("facts").after(...data.notes.map((note) => element("p", { className: "warning" }, note)));
  if (!data.count) {
    document.querySelectorAll("aside, main").forEach((part) => { part.hidden = true; });
    return;
  }
  byId("knee").hidden = data.knee === null;
  byId("knee").append(element("button", { title: "Choose it", onclick: () => chooseFromPlot([data.knee]) }, String(data.knee + 1)));
  byId("reset").onclick = () => { filters.forEach((filter) => filter.set()); applyFilters(); };
  byId("more").onclick = () => { state.limit += 5 * ROWS_AT_A_TIME; drawTable(); };
  byId("clear").onclick = () => { state.chosen.clear(); state.pinned.clear(); drawTable(); showChoice(); };
  byId("export-shown").onclick = () => exportRows(state.shown);
  byId("export-chosen").onclick = () => exportRows(state.chosen);
  byId("designs").onmouseleave = () => point([]);
  buildFilters();
  buildHeader();
  restoreFilters();
  applyFilters();
  showChoice();
  Promise.all(buildPlots()).then(() => { document.body.dataset.ready = "true"; });
})();
