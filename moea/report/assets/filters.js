// A filter for each column: a range, options to tick, or text to look for.

const MOST_CHECKBOXES = 12, SLIDER_STEPS = 200;
const filters = new Map();

// The text of the lower (k = 0) or upper limit at a share of a column's range.
function limitText(column, k, share) {
  if (k ? share >= 1 : share <= 0) return "";
  if (share <= 0 || share >= 1) return String(k ? column.least : column.most); // Rounded, it might shut out that design.
  const value = valueAt(share, column);
  return formatted(column.isWhole ? Math.round(value) : value, column);
}

function rangeFilter(column, box) {
  const ends = [column.least, column.most], limits = [-Infinity, Infinity], message = element("small", { className: "complaint", role: "alert" });
  const steps = column.isWhole ? Math.min(SLIDER_STEPS, ends[1] - ends[0]) : SLIDER_STEPS;
  const fields = ["least", "most"].map((end, k) =>
    element("input", { className: "bound", placeholder: formatted(ends[k], column), ariaLabel: `${end} ${column.name}` }));
  const handles = fields.map(() => element("input", { type: "range", min: 0, max: steps }));
  const read = (held) => {
    const found = fields.map((field) => parsed(field.value));
    found.forEach(({ value, complaint }, k) => {
      limits[k] = value ?? (k ? Infinity : -Infinity);
      fields[k].ariaInvalid = Boolean(complaint);
      Object.assign(handles[k], { ariaLabel: fields[k].ariaLabel, ariaValueText: fields[k].value || fields[k].placeholder });
      if (handles[k] !== held) handles[k].value = clamp(shareOf(limits[k], column), 0, 1) * steps;
    });
    const complaint = found.find((own) => own.complaint)?.complaint;
    message.textContent = complaint ? `${complaint} Until then this limit is not applied.`
      : limits[0] > limits[1] ? "The first limit is above the second."
      : limits[1] < ends[0] ? `The least value is ${ends[0]}.`
      : limits[0] > ends[1] ? `The largest value is ${ends[1]}.` : "";
  };
  const slide = ({ target }) => {
    let k = handles.indexOf(target);
    if (handles[0].valueAsNumber > handles[1].valueAsNumber) { // It has passed the other handle, and they change roles.
      fields[k].value = fields[1 - k].value;
      handles.reverse();
      k = 1 - k;
    }
    fields[k].value = limitText(column, k, target.value / steps);
    // On one step, the other limit may have been typed between two steps.
    if (parsed(fields[0].value).value > parsed(fields[1].value).value) fields[k].value = fields[1 - k].value;
    read(target);
    applyFilters();
  };
  handles.forEach((handle) => { handle.oninput = slide; });
  fields.forEach((field) => { field.oninput = () => { read(); applyFilters(); }; });
  box.append(element("div", { className: "sliders", hidden: ends[0] === ends[1] }, ...handles));
  box.append(element("div", { className: "bounds" }, fields[0], "to", fields[1]), message);
  return {
    limits,
    isActive: () => limits[0] > -Infinity || limits[1] < Infinity,
    passes: (row) => column.numbers[row] >= limits[0] && column.numbers[row] <= limits[1],
    get: () => fields.map((field) => field.value),
    set(texts = ["", ""]) {
      texts.forEach((text, k) => { fields[k].value = text; });
      read();
    },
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

function addFilter(column) {
  const hint = element("small", {}, ` ${direction(column) || column.limit || ""}`);
  const box = element("div", { className: "filter" }, element("div", {}, element("span", { className: "name" }, column.name), hint));
  box.dataset.column = column.name;
  const present = new Set(column.values), options = [...new Set([...(column.options ?? []), ...present])].filter((option) => present.has(option));
  const hasOptions = options.length <= MOST_CHECKBOXES && (column.options || !column.isNumeric) && !column.isList;
  const filter = hasOptions ? optionFilter(column, box, options) : column.isNumeric ? rangeFilter(column, box) : textFilter(column, box);
  filters.set(column, { ...filter, box });
  return box;
}

function applyFilters() {
  const active = [...filters.values()].filter((filter) => filter.isActive());
  filters.forEach((filter) => filter.box.classList.toggle("active", active.includes(filter)));
  state.isShown = everyRow.map((row) => active.every((filter) => filter.passes(row)));
  state.shown = everyRow.filter((row) => state.isShown[row]);
  announce("shown");
}

function setFilters(settings = []) {
  const byName = new Map(settings);
  filters.forEach((filter, column) => {
    filter.set(byName.get(column.name));
    if (filter.isActive()) filter.box.parentElement.open = true;
  });
  applyFilters();
}

function buildFilters() {
  const isBesideThePlots = getComputedStyle(document.body).display === "grid";
  for (const group of groups) {
    const open = isBesideThePlots && (group.heading === GROUPS.objective || group.columns.length <= 4);
    byId("filters").append(element("details", { open }, element("summary", {}, group.heading), ...group.columns.map(addFilter)));
  }
  byId("reset").onclick = () => setFilters();
  const get = () => [...filters].filter(([, filter]) => filter.isActive()).map(([column, filter]) => [column.name, filter.get()]);
  kept.set("filters", { get, set: setFilters });
}
