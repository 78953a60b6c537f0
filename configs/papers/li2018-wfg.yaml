title: "Li et al. (2018) on WFG1-9: table 8"
algorithms:
  - dcdg-ea
  - dcdg-ea-plus  # Not the paper's method, so none of its cells is matched with a published one.
  - nsga3
  - moead
  - grea
  - moead-m2m
indicators: [hv]
baseline: dcdg-ea
runs: 30
published: published/li2018.csv
curves: 0
solutions: false
figures: false
# Populations, budgets and GrEA's divisions are the paper's. It gives no number of subpopulations for MOEA/D-M2M, which
# has one for each reference vector here.
# WFG1 is rounded as PlatEMO rounded it at the time of the paper.
problems:
  - {name: wfg1, n_obj: 3, n_distance: 20, decimals: 6, stop: {evaluations: 36400},
     parameters: {all: &m3 {pop_size: 91, subpopulations: 91}, grea: {divisions: 7}}}
  - {name: wfg1, n_obj: 5, n_distance: 20, decimals: 6, stop: {evaluations: 157500},
     parameters: {all: &m5 {pop_size: 210, subpopulations: 210}, grea: {divisions: 14}}}
  - {name: wfg1, n_obj: 8, n_distance: 20, decimals: 6, stop: {evaluations: 234000},
     parameters: {all: &m8 {pop_size: 156, subpopulations: 156}, grea: {divisions: 14}}}
  - {name: wfg1, n_obj: 10, n_distance: 20, decimals: 6, stop: {evaluations: 550000},
     parameters: {all: &m10 {pop_size: 275, subpopulations: 275}, grea: {divisions: 13}}}
  - {name: wfg1, n_obj: 15, n_distance: 20, decimals: 6, stop: {evaluations: 405000},
     parameters: {all: &m15 {pop_size: 135, subpopulations: 135}, grea: {divisions: 14}}}
  - {name: wfg2, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 15}}}
  - {name: wfg2, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 16}}}
  - {name: wfg2, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 14}}}
  - {name: wfg2, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 18}}}
  - {name: wfg2, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 20}}}
  - {name: wfg3, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 14}}}
  - {name: wfg3, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 14}}}
  - {name: wfg3, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 13}}}
  - {name: wfg3, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 14}}}
  - {name: wfg3, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 15}}}
  - {name: wfg4, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 10}}}
  - {name: wfg4, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 11}}}
  - {name: wfg4, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 10}}}
  - {name: wfg4, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 11}}}
  - {name: wfg4, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 12}}}
  - {name: wfg5, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 10}}}
  - {name: wfg5, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 11}}}
  - {name: wfg5, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 12}}}
  - {name: wfg5, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 14}}}
  - {name: wfg5, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 14}}}
  - {name: wfg6, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 11}}}
  - {name: wfg6, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 12}}}
  - {name: wfg6, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 13}}}
  - {name: wfg6, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 14}}}
  - {name: wfg6, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 15}}}
  - {name: wfg7, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 10}}}
  - {name: wfg7, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 11}}}
  - {name: wfg7, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 12}}}
  - {name: wfg7, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 14}}}
  - {name: wfg7, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 16}}}
  - {name: wfg8, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 10}}}
  - {name: wfg8, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 12}}}
  - {name: wfg8, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 11}}}
  - {name: wfg8, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 13}}}
  - {name: wfg8, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 14}}}
  - {name: wfg9, n_obj: 3, n_distance: 20, stop: {evaluations: 36400},
     parameters: {all: *m3, grea: {divisions: 9}}}
  - {name: wfg9, n_obj: 5, n_distance: 20, stop: {evaluations: 157500},
     parameters: {all: *m5, grea: {divisions: 12}}}
  - {name: wfg9, n_obj: 8, n_distance: 20, stop: {evaluations: 234000},
     parameters: {all: *m8, grea: {divisions: 13}}}
  - {name: wfg9, n_obj: 10, n_distance: 20, stop: {evaluations: 550000},
     parameters: {all: *m10, grea: {divisions: 15}}}
  - {name: wfg9, n_obj: 15, n_distance: 20, stop: {evaluations: 405000},
     parameters: {all: *m15, grea: {divisions: 15}}}
