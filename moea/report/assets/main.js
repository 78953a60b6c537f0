// Puts the page together.

function addPlots() {
  const [first, second, third] = objectives;
  if (!second) addScatter([numbers, first], 340);
  else if (!third) addScatter([first, second], 440);
  else {
    [[first, second], [first, third], [second, third]].forEach((pair) => addScatter(pair, 300));
    addParallel();
  }
  byId("knee").hidden = data.knee === null;
  byId("knee").append(element("button", { title: "Choose it", onclick: () => toggle(data.knee) }, String(data.knee + 1)));
}

byId("facts").textContent = data.facts;
byId("facts").after(...data.notes.map((note) => element("p", { className: "warning" }, note)));
document.body.classList.toggle("bare", data.count < 2);
byId("plots").hidden = !data.hasPlots;
byId("choosing").hidden = !data.count;
byId("answers").hidden = !data.convergence;
if (data.count) {
  buildFilters();
  buildTable();
  if (data.hasPlots) addPlots();
  restore();
}
if (data.convergence) {
  addConvergence(data.convergence);
  addImportance(data.importance);
}
// By then the plots have their sizes, and are drawn.
requestAnimationFrame(() => setTimeout(() => { document.body.dataset.ready = "true"; }));
