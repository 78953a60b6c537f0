// What all plots share: layers, hovering, clicking, dragging and saving.
//
// A plot is a function `layOut(width, height)`, which gives a view. A view has `frame(pen)`. A view of designs also has
// `draw(pen, rows, kind)`, `rows()` for those in sight, `distance(row, x, y)`, and `startDrag(x, y)`. The last gives
// nothing, or a function of each later place and of whether the drag has ended.

const CLICK_REACH = 14, TAP_REACH = 24, LEAST_DRAG = 5, SLIDE = { width: 800, height: 450, scale: 2.4, margin: 20, heading: 66 };

// Each layer has a canvas of its own, so that a change redraws only its own layer.
const LAYERS = {
  frame(pen, view) {
    view.frame(pen);
    view.draw?.(pen, everyRow, "leftOut");
  },
  shown: (pen, view) => view.draw(pen, state.shown, "shown"),
  chosen(pen, view) {
    const chosen = [...state.chosen];
    if (data.knee !== null) view.draw(pen, [data.knee], "knee");
    view.draw(pen, chosen.filter((row) => !state.isShown[row]), "hidden");
    view.draw(pen, chosen.filter((row) => state.isShown[row]), "chosen");
  },
  pointed: (pen, view) => view.draw(pen, state.pointed, "pointed"),
};

function makePlot(layOut, { height, label, showsDesigns = true }) {
  const names = showsDesigns ? Object.keys(LAYERS) : ["frame"];
  const pens = Object.fromEntries(names.map((name) => [name, element("canvas").getContext("2d")]));
  const place = element("div", { className: "plot", role: "img", ariaLabel: label }, ...names.map((name) => pens[name].canvas));
  place.style.height = `${height}px`;
  const paint = (name) => {
    if (!plot.view) return;
    pens[name].clearRect(0, 0, pens[name].canvas.width / devicePixelRatio + 1, height + 1);
    LAYERS[name](pens[name], plot.view);
  };
  const redraw = () => {
    if (!place.clientWidth) return;
    plot.view = layOut(place.clientWidth, height);
    for (const name of names) {
      Object.assign(pens[name].canvas, { width: place.clientWidth * devicePixelRatio, height: height * devicePixelRatio });
      pens[name].scale(devicePixelRatio, devicePixelRatio);
      paint(name);
    }
  };
  const save = element("button", { className: "save", onclick: () => saveSlide(layOut, names) }, "Save");
  const plot = { place, redraw, save, view: null };
  new ResizeObserver(redraw).observe(place);
  if (showsDesigns) {
    listeners.shown.push(() => ["shown", "chosen"].forEach(paint));
    for (const name of ["chosen", "pointed"]) listeners[name].push(() => paint(name));
    followPointer(plot);
  }
  return plot;
}

function followPointer(plot) {
  const { place } = plot;
  let press = null;
  const at = (event) => {
    const { left, top } = place.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const nearest = (event, least) => {
    const [x, y] = at(event);
    let best;
    for (const row of plot.view.rows()) {
      const distance = plot.view.distance(row, x, y);
      if (distance < least) [best, least] = [row, distance];
    }
    return best;
  };
  place.onpointerdown = (event) => {
    if (event.button) return;
    // A finger that moves scrolls the page.
    press = { start: at(event), drag: event.pointerType === "touch" ? undefined : plot.view.startDrag(...at(event)) };
    place.setPointerCapture(event.pointerId);
  };
  place.onpointermove = (event) => {
    const [x, y] = at(event);
    if (press) press.hasMoved ||= Math.hypot(x - press.start[0], y - press.start[1]) > LEAST_DRAG;
    if (press?.hasMoved) press.drag?.(x, y, false);
    showTip(press?.hasMoved || event.pointerType === "touch" ? undefined : nearest(event, CLICK_REACH), event);
  };
  place.onpointerup = (event) => {
    if (press?.hasMoved) press.drag?.(...at(event), true);
    else if (press) {
      const row = nearest(event, event.pointerType === "touch" ? TAP_REACH : CLICK_REACH);
      if (row !== undefined) toggle(row);
    }
    press = null;
  };
  place.onpointercancel = () => { press = null; };
  place.onpointerleave = () => showTip();
}

function showTip(row, event) {
  const tip = byId("tip");
  point(row);
  tip.hidden = row === undefined;
  if (tip.hidden) return;
  const lines = objectives.slice(0, 8).map((column) => `${column.name}: ${formatted(column.values[row], column)}`);
  tip.textContent = [`design ${row + 1}`, ...lines].join("\n");
  const beside = (at, size, room) => `${Math.max(0, at + 16 + size > room ? at - 16 - size : at + 16)}px`;
  Object.assign(tip.style, { left: beside(event.clientX, tip.offsetWidth, innerWidth - 20), top: beside(event.clientY, tip.offsetHeight, innerHeight) });
}

function saveSlide(layOut, names) {
  const { width, height, scale, margin, heading } = SLIDE;
  const pen = element("canvas", { width: width * scale, height: height * scale }).getContext("2d");
  pen.scale(scale, scale);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, width, height);
  write(pen, document.title, margin, 24, { align: "left", size: 18, room: width - 2 * margin });
  const key = [
    [state.shown.length, `● ${state.shown.length} designs`, COLORS.shown],
    [state.shown.length < data.count, "● filtered out", "#aab1bd"],
    [state.chosen.size, `● ${state.chosen.size} chosen`, COLORS.chosen],
    [data.knee !== null, "★ the knee", COLORS.knee],
  ].filter(([isDrawn]) => isDrawn && names.includes("shown"));
  key.forEach(([, text, color], k) => write(pen, text, margin + 130 * k, 48, { align: "left", color }));
  pen.translate(margin, heading);
  const view = layOut(width - 2 * margin, height - heading - margin / 2);
  names.filter((name) => name !== "pointed").forEach((name) => LAYERS[name](pen, view));
  pen.canvas.toBlob((file) => download(file, "plot.png"));
}
