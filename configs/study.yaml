# Four algorithms on four problems, with tables, tests and a report.
title: Four algorithms on DTLZ1 and DTLZ2
problems:
  - {name: [dtlz1, dtlz2], n_obj: [3, 5]}
algorithms: [nsga2, nsga3, {name: moead-batch, label: MOEA/D}, dcdg-ea]
runs: 10
stop: {evaluations: 50000}
indicators: [igd, hv]
