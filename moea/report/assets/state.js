// Which designs are shown, chosen and pointed at; who hears of a change; and the address, which outlasts a reload.

const state = { shown: everyRow, isShown: everyRow.map(() => true), chosen: new Set(), pointed: [] };
const listeners = { shown: [], chosen: [], pointed: [] };

function announce(topic) {
  listeners[topic].forEach((listener) => listener());
  if (topic !== "pointed") remember();
}

function choose(rows, isChosen = true) {
  rows.forEach((row) => state.chosen[isChosen ? "add" : "delete"](row));
  announce("chosen");
}

const toggle = (row) => choose([row], !state.chosen.has(row));

function point(row) {
  if (row === state.pointed[0]) return;
  state.pointed = row === undefined ? [] : [row];
  announce("pointed");
}

// Each part of the page adds what it keeps in the address: `get()` gives plain data, and `set()` takes that or nothing.
const kept = new Map();
let isRestoring = true, isDragging = false;

// A run that goes on numbers its designs anew, so a chosen design is known by a digest of its variables.
kept.set("chosen", {
  get: () => [...state.chosen].map((row) => data.keys[row]),
  set(keys = []) {
    const rowOf = new Map(data.keys.map((key, row) => [key, row])), found = keys.filter((key) => rowOf.has(key));
    const lost = keys.length - found.length;
    const textContent = `${lost} of the designs that you chose ${lost === 1 ? "is" : "are"} no longer among the best, and so no longer chosen.`;
    Object.assign(byId("lost"), { hidden: !lost, textContent });
    state.chosen = new Set(found.map((key) => rowOf.get(key)));
    announce("chosen");
  },
});

// Browsers ration changes of the address, so a drag is written when it ends.
function remember() {
  if (isRestoring || isDragging) return;
  const values = Object.fromEntries([...kept].map(([name, part]) => [name, part.get()]));
  try {
    history.replaceState(null, "", `#${encodeURIComponent(JSON.stringify(values))}`);
  } catch {
    // The next change tries again.
  }
}

function restore() {
  isRestoring = true;
  for (const [name, part] of kept) {
    try {
      part.set(JSON.parse(decodeURIComponent(location.hash.slice(1)) || "{}")[name]);
    } catch {
      part.set();
    }
  }
  isRestoring = false;
}

addEventListener("hashchange", restore);
addEventListener("pointerdown", () => { isDragging = true; }, true);
for (const type of ["pointerup", "pointercancel", "change", "keydown"]) {
  addEventListener(type, () => {
    if (!isDragging) return;
    isDragging = false;
    remember();
  }, true);
}
