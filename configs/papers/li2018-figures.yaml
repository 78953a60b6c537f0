title: "Li et al. (2018) on DTLZ1-4 with 15 objectives: figures 5 to 9"
algorithms: [dcdg-ea, nsga3, moead, grea, moead-m2m]
indicators: [{name: igd, reference: directions}]
baseline: dcdg-ea
runs: 5
curves: 20
solutions: false
problems:
  - {name: dtlz1, n_obj: 15, stop: {evaluations: 202500},
     parameters: {all: &m15 {pop_size: 135, subpopulations: 135}, grea: {divisions: 12}}}
  - {name: dtlz2, n_obj: 15, stop: {evaluations: 135000},
     parameters: {all: *m15, grea: {divisions: 10}}}
  - {name: dtlz3, n_obj: 15, stop: {evaluations: 270000},
     parameters: {all: *m15, grea: {divisions: 12}}}
  - {name: dtlz4, n_obj: 15, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 10}}}
