// The designs as columns, and how their values are written and read.
// Names and values are the user's, so every script sets them as text and never as HTML.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const GROUPS = {
  violated: "Violated by the closest", objective: "Objectives", variable: "Variables", constraint: "Constraints",
  margin: "Margins", extra: "Extra outputs",
};
const MOST_COLUMNS_OF_A_GROUP = 60;

const everyRow = Array.from({ length: data.count }, (_, row) => row);
const visible = data.columns.filter((column) => !column.isHidden);
const groups = Object.entries(GROUPS)
  .map(([group, heading]) => ({ heading, columns: visible.filter((column) => column.group === group).slice(0, MOST_COLUMNS_OF_A_GROUP) }))
  .filter((group) => group.columns.length);
const columns = groups.flatMap((group) => group.columns);
const objectives = columns.filter((column) => column.role === "objective");
const numbers = { name: "design", role: "design", values: everyRow.map((row) => row + 1) };
while (data.columns.some((column) => column.name.toLowerCase() === numbers.name)) numbers.name += " number";
[numbers, ...columns].forEach(describe);

function describe(column) {
  const present = column.values.filter((value) => value !== null && value !== "inf" && value !== "-inf");
  column.isNumeric = present.length > 0 && present.every((value) => typeof value === "number");
  if (!column.isNumeric) return;
  column.numbers = column.values.map((value) => (typeof value === "number" ? value : { inf: Infinity, "-inf": -Infinity }[value] ?? NaN));
  column.isWhole = present.every(Number.isInteger);
  column.least = present.reduce((a, b) => Math.min(a, b));
  column.most = present.reduce((a, b) => Math.max(a, b));
  // Enough digits to tell apart values that differ little, such as frequencies near 50 Hz.
  const closeness = Math.max(Math.abs(column.least), Math.abs(column.most)) / (column.most - column.least);
  column.digits = Number.isFinite(closeness) ? Math.min(15, 5 + Math.max(0, Math.floor(Math.log10(closeness)))) : 6;
}

const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
// Halved, so that the width of a range from -1e308 to 1e308 is finite.
const shareOf = (value, { least, most }) => (most > least ? (value / 2 - least / 2) / (most / 2 - least / 2) : 0.5);
const valueAt = (share, { least, most }) => least * (1 - share) + most * share;
const direction = (column) => (column.better ? `${column.better} is better` : "");

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function formatted(value, { digits = 6 }) {
  if (typeof value !== "number") return value ?? "";
  const size = Math.abs(value), rounded = Number(value.toPrecision(digits));
  if (Number.isInteger(value) && size < 1e7) return String(value);
  return size >= 1e7 || size < 1e-4 ? rounded.toExponential().replace("e+", "e") : String(rounded);
}

// A number as people type it, with either decimal mark. It gives the value, or else a complaint.
function parsed(typed) {
  let text = typed.replace(/[\s'’_]/g, "").replaceAll("−", "-");
  if (!text) return {};
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) return { complaint: `Write ${text.replace(",", "")} or ${text.replace(",", ".")}.` };
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text)) text = text.replaceAll(",", "");
  else if (/^[+-]?[1-9]\d{0,2}(\.\d{3})+(\.\d{3}|,\d*)$/.test(text)) text = text.replaceAll(".", "");
  text = text.replace(",", ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? { value: Number(text) } : { complaint: `${typed.trim()} is not a number.` };
}
