// Downloads, and designs as CSV.

function download(file, name) {
  element("a", { href: URL.createObjectURL(file), download: name }).click();
}

function exportRows(rows) {
  const cell = (value) => {
    if (typeof value !== "string" || value === "-inf") return value ?? "";
    const text = /^(\s*[=+\-@]|[\t\r])/.test(value) ? `'${value}` : value; // A spreadsheet must not run it as a formula.
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const exported = [numbers, ...data.columns.filter((column) => !column.isList)];
  const lines = [exported.map((column) => column.name), ...rows.map((row) => exported.map((column) => column.values[row]))];
  download(new Blob(["\ufeff", lines.map((line) => `${line.map(cell).join(",")}\r\n`).join("")], { type: "text/csv" }), "designs.csv");
}
