title: "Li et al. (2018) on DTLZ1-4: tables 6, 7, 12 and 14, and the operator shares"
algorithms:
  - dcdg-ea
  - dcdg-ea-plus  # Not the paper's method, so none of its cells is matched with a published one.
  - nsga3
  - moead
  - grea
  - moead-m2m
  - {name: dcdg-ea, label: dcdg-ea-cdis, cdos: false}
  # The paper does not say what stands in for CDIS in its CDOS-only variant. Its figures fit PBI, so these two are one.
  - {name: dcdg-ea, label: dcdg-ea-cdos, selection: pbi}
  - {name: dcdg-ea, label: dcdg-ea-pbi, selection: pbi}
indicators: [{name: igd, reference: directions}, hv]
recorded: [operator]  # 0 is SBX and 1 is DE, so the mean is the share of DE
baseline: dcdg-ea
runs: 30
published: published/li2018.csv
curves: 0
solutions: false
figures: false
# Populations, budgets and GrEA's divisions are the paper's. It gives no number of subpopulations for MOEA/D-M2M, which
# has one for each reference vector here.
problems:
  - {name: dtlz1, n_obj: 3, stop: {evaluations: 36400},
     parameters: {all: &m3 {pop_size: 91, subpopulations: 91}, grea: {divisions: 10}}}
  - {name: dtlz1, n_obj: 5, stop: {evaluations: 126000},
     parameters: {all: &m5 {pop_size: 210, subpopulations: 210}, grea: {divisions: 10}}}
  - {name: dtlz1, n_obj: 8, stop: {evaluations: 117000},
     parameters: {all: &m8 {pop_size: 156, subpopulations: 156}, grea: {divisions: 10}}}
  - {name: dtlz1, n_obj: 10, stop: {evaluations: 275000},
     parameters: {all: &m10 {pop_size: 275, subpopulations: 275}, grea: {divisions: 12}}}
  - {name: dtlz1, n_obj: 15, stop: {evaluations: 202500},
     parameters: {all: &m15 {pop_size: 135, subpopulations: 135}, grea: {divisions: 12}}}
  - {name: dtlz2, n_obj: 3, stop: {evaluations: 22750},
     parameters: {all: *m3, grea: {divisions: 10}}}
  - {name: dtlz2, n_obj: 5, stop: {evaluations: 73500},
     parameters: {all: *m5, grea: {divisions: 9}}}
  - {name: dtlz2, n_obj: 8, stop: {evaluations: 78000},
     parameters: {all: *m8, grea: {divisions: 8}}}
  - {name: dtlz2, n_obj: 10, stop: {evaluations: 206250},
     parameters: {all: *m10, grea: {divisions: 8}}}
  - {name: dtlz2, n_obj: 15, stop: {evaluations: 135000},
     parameters: {all: *m15, grea: {divisions: 10}}}
  - {name: dtlz3, n_obj: 3, stop: {evaluations: 91000},
     parameters: {all: *m3, grea: {divisions: 11}}}
  - {name: dtlz3, n_obj: 5, stop: {evaluations: 210000},
     parameters: {all: *m5, grea: {divisions: 11}}}
  - {name: dtlz3, n_obj: 8, stop: {evaluations: 156000},
     parameters: {all: *m8, grea: {divisions: 10}}}
  - {name: dtlz3, n_obj: 10, stop: {evaluations: 412500},
     parameters: {all: *m10, grea: {divisions: 10}}}
  - {name: dtlz3, n_obj: 15, stop: {evaluations: 270000},
     parameters: {all: *m15, grea: {divisions: 12}}}
  - {name: dtlz4, n_obj: 3, stop: {evaluations: 54600},
     parameters: {all: *m3, grea: {divisions: 10}}}
  - {name: dtlz4, n_obj: 5, stop: {evaluations: 210000},
     parameters: {all: *m5, grea: {divisions: 9}}}
  - {name: dtlz4, n_obj: 8, stop: {evaluations: 195000},
     parameters: {all: *m8, grea: {divisions: 8}}}
  - {name: dtlz4, n_obj: 10, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 9}}}
  - {name: dtlz4, n_obj: 15, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 10}}}
