// Parallel coordinates of the objectives, with the best at the top. Dragging along an axis sets its filter.

const MOST_LINES = Math.min(1500, Math.round(15000 / objectives.length)), AXIS_REACH = 20, MOST_THICK_LINES = 150;

function thinned(rows) {
  const stride = Math.ceil(rows.length / MOST_LINES);
  return stride > 1 ? rows.filter((_, k) => k % stride === 0) : rows;
}

function parallelView(width, height) {
  const gap = width / objectives.length, top = 40, bottom = height - 22, xs = objectives.map((_, k) => (k + 0.5) * gap);
  const upward = (column, share) => (column.better === "higher" ? share : 1 - share);
  const placeY = (column, value) => bottom - (bottom - top) * upward(column, clamp(shareOf(value, column), 0, 1));
  const ys = objectives.map((column) => column.numbers.map((value) => placeY(column, value)));

  const frame = (pen) => objectives.forEach((column, k) => {
    const room = gap - 6;
    write(pen, column.name, xs[k], 10, { size: 13, room });
    for (const value of [column.least, column.most]) {
      const y = placeY(column, value);
      write(pen, formatted(value, gap < 90 ? { digits: column.digits - 3 } : column), xs[k], y === bottom ? bottom + 12 : top - 11, { color: COLORS.faint, size: 11, room });
    }
  });

  const drawAxes = (pen) => objectives.forEach((column, k) => {
    const filter = filters.get(column);
    if (filter.isActive()) stroke(pen, filter.limits.map((limit) => [xs[k], placeY(column, limit)]), `${COLORS.ink}44`, 14);
    stroke(pen, [[xs[k], top], [xs[k], bottom]], COLORS.ink);
  });

  const draw = (pen, all, kind) => {
    const rows = thinned(all), color = { hidden: COLORS.chosen, pointed: COLORS.ink }[kind] ?? COLORS[kind];
    // A line of one pixel of the screen is drawn many times as fast as a thicker one.
    const thickness = rows.length > MOST_THICK_LINES ? 1 / devicePixelRatio : { leftOut: 1, shown: 1.2, knee: 3, pointed: 3 }[kind] ?? 2;
    pen.globalAlpha = kind === "shown" ? clamp(9 / Math.sqrt(rows.length), 0.25, 0.85) : kind === "leftOut" ? 0.5 : 1;
    pen.setLineDash(kind === "hidden" && rows.length <= MOST_THICK_LINES ? [6, 4] : []);
    for (const row of rows) stroke(pen, xs.map((x, k) => [x, ys[k][row]]), color, thickness);
    pen.globalAlpha = 1;
    if (kind === "shown") drawAxes(pen);
  };

  const distance = (row, x, y) => {
    const k = clamp(Math.floor(x / gap - 0.5), 0, xs.length - 2), rise = ys[k + 1][row] - ys[k][row];
    const along = clamp(((x - xs[k]) * gap + (y - ys[k][row]) * rise) / (gap * gap + rise * rise), 0, 1);
    return Math.hypot(xs[k] + along * gap - x, ys[k][row] + along * rise - y);
  };

  const startDrag = (x, start) => {
    const k = clamp(Math.floor(x / gap), 0, xs.length - 1), column = objectives[k];
    if (Math.abs(x - xs[k]) > AXIS_REACH) return undefined;
    return (_, end) => {
      const shares = [start, end].map((y) => upward(column, (bottom - y) / (bottom - top))).sort((a, b) => a - b);
      filters.get(column).set(shares.map((share, side) => limitText(column, side, share)));
      applyFilters();
    };
  };

  return { frame, draw, distance, startDrag, rows: () => [...thinned([...state.chosen]), ...thinned(state.shown)] };
}

function addParallel() {
  const plot = makePlot(parallelView, { height: 290, label: "Parallel coordinates of the designs in the table" }), note = element("span", { className: "note" });
  plot.place.style.minWidth = `${64 * objectives.length}px`;
  listeners.shown.push(() => {
    const stride = Math.ceil(state.shown.length / MOST_LINES);
    note.textContent = `Each line is one design, and up is better. Drag along an axis to filter.${stride > 1 ? ` One line in ${stride} is drawn; filter to see them all.` : ""}`;
  });
  byId("parallel").append(element("div", { className: "wide" }, plot.place), element("div", { className: "tools" }, note, plot.save));
}
