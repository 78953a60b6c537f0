// One column against another. A dragged box chooses the designs in it, or zooms.

const MOST_ROUND_DOTS = 1000;
const radiusAmong = (count) => (count > 1000 ? 1.5 : count > 200 ? 2.5 : 4);

function drawDots(pen, places, kind) {
  const usual = radiusAmong(kind === "leftOut" ? data.count : state.shown.length);
  const radius = { chosen: usual + 2, hidden: usual + 2, pointed: 9 }[kind] ?? usual;
  const color = { hidden: COLORS.chosen, pointed: COLORS.ink }[kind] ?? COLORS[kind], isRing = kind === "hidden" || kind === "pointed";
  Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: 2, globalAlpha: kind === "shown" ? 0.8 : 1 });
  for (const [x, y] of places) {
    if (kind === "knee") write(pen, "★", x, y, { color, size: 22 });
    else if (places.length > MOST_ROUND_DOTS) pen[isRing ? "strokeRect" : "fillRect"](x - radius, y - radius, 2 * radius, 2 * radius);
    else {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      isRing ? pen.stroke() : pen.fill();
    }
  }
  pen.globalAlpha = 1;
}

function addScatter(usual, height) {
  const choices = [...columns.filter((column) => column.isNumeric), numbers];
  const lists = ["x", "y"].map((axis) => element("select", { ariaLabel: `${axis} axis` }, ...choices.map((column) => element("option", {}, column.name))));
  const pair = () => lists.map((list) => choices[list.selectedIndex]);
  const box = element("div", { className: "box", hidden: true }), zoom = element("button", { className: "zoom" });
  let zoomed = null, isZooming = false;

  const setZoom = (ranges, isArmed = false) => {
    [zoomed, isZooming] = [ranges, isArmed];
    zoom.textContent = zoomed ? "Show all" : isZooming ? "Drag a box" : "Zoom";
    plot.redraw();
  };

  const layOut = (width, height) => {
    const [x, y] = pair().map((column, k) => ({ ...(zoomed?.[k] ?? padded(column)), label: column.better ? `${column.name} (${direction(column)})` : column.name }));
    const frame = axes(width, height, x, y), [across, down] = pair().map((column) => column.numbers);
    const places = everyRow.map((row) => [frame.placeX(across[row]), frame.placeY(down[row])]);
    const inSight = (rows) => rows.filter((row) => frame.holds(...places[row]));
    const startDrag = (x0, y0) => (x1, y1, hasEnded) => {
      const [left, right, top, bottom] = [Math.min(x0, x1), Math.max(x0, x1), Math.min(y0, y1), Math.max(y0, y1)];
      Object.assign(box.style, { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${bottom - top}px` });
      box.hidden = hasEnded;
      if (!hasEnded) return;
      const low = frame.valuesAt(left, bottom), high = frame.valuesAt(right, top);
      const isInside = ([x, y]) => x >= left && x <= right && y >= top && y <= bottom;
      if (!isZooming) choose(inSight(state.shown).filter((row) => isInside(places[row])));
      else if (left < right && top < bottom) setZoom([0, 1].map((k) => ({ least: low[k], most: high[k] })));
    };
    return {
      frame: frame.draw,
      draw: (pen, rows, kind) => drawDots(pen, inSight(rows).map((row) => places[row]), kind),
      rows: () => inSight([...state.chosen, ...state.shown]),
      distance: (row, x, y) => Math.hypot(places[row][0] - x, places[row][1] - y),
      startDrag,
    };
  };

  const plot = makePlot(layOut, { height, label: "A scatter plot of the designs in the table" });
  plot.place.append(box);
  zoom.onclick = () => setZoom(null, !zoomed && !isZooming);
  lists.forEach((list) => { list.onchange = () => { setZoom(null); remember(); }; });
  kept.set(`axes ${byId("pairs").children.length + 1}`, {
    get: () => pair().map((column) => column.name),
    set(names = []) {
      lists.forEach((list, k) => { list.selectedIndex = choices.indexOf(choices.find((column) => column.name === names[k]) ?? usual[k]); });
      setZoom(null);
    },
  });
  const tools = element("div", { className: "tools" }, lists[1], element("small", {}, "by"), lists[0], zoom, plot.save);
  byId("pairs").append(element("div", { className: "pair" }, tools, plot.place));
}
