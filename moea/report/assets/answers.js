// What the evaluations say of the run: whether it has converged, and which variables matter.

const MOST_VARIABLES_LISTED = 15;

function addConvergence({ evaluations, shares, note }) {
  const section = byId("convergence");
  section.append(element("p", {}, note));
  if (!shares) return;
  const layOut = (width, height) => {
    const x = { least: 0, most: Math.max(1, evaluations.at(-1)), isWhole: true, label: "evaluations" };
    const frame = axes(width, height, x, { least: 0, most: 1.03, label: "hypervolume, as a share of the last" });
    const points = shares.map((share, k) => [frame.placeX(evaluations[k]), frame.placeY(share)]);
    return { frame(pen) { frame.draw(pen); stroke(pen, points, COLORS.shown, 2); } };
  };
  const plot = makePlot(layOut, { height: 280, label: "The hypervolume as the run went on", showsDesigns: false });
  section.append(plot.place, element("div", { className: "tools" }, plot.save));
}

function addImportance({ objectives: names, variables, shares, note, doubts = [] }) {
  const section = byId("importance");
  section.append(element("p", {}, note), ...doubts.map((doubt) => element("p", { className: "warning" }, doubt)));
  if (!shares) return;
  const largest = (k) => Math.max(...shares.map((own) => own[k]));
  const order = variables.map((_, k) => k).sort((a, b) => largest(b) - largest(a)), listed = order.slice(0, MOST_VARIABLES_LISTED);
  const cell = (share) => element("td", { style: `--share: ${100 * share}%` }, `${Math.round(100 * share)}%`);
  const line = (name, shareIn) => element("tr", {}, element("th", { className: "text", scope: "row" }, name), ...shares.map((own) => cell(shareIn(own))));
  const lines = listed.map((k) => line(variables[k], (own) => own[k])), others = order.slice(listed.length);
  if (others.length) lines.push(line(`${others.length} others`, (own) => others.reduce((sum, k) => sum + own[k], 0)));
  const head = element("tr", {}, element("th"), ...names.map((name) => element("th", { scope: "col" }, name)));
  section.append(element("div", { className: "wide" }, element("table", {}, head, ...lines)));
}
