title: "Li et al. (2018) on WFG1-9: table 8"
algorithms:
  - dcdg-ea
  - {name: dcdg-ea, label: dcdg-ea-scaled, normalize: true}  # The paper's method on scaled objectives.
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
# WFG1 is rounded as PlatEMO rounded it at the time of the paper. Its reference points are 1.1 times the nadir of
# PlatEMO's front of 2017, which fell a little short of the true one.
problems:
  - {name: wfg1, n_obj: 3, n_distance: 20, decimals: 6, stop: {evaluations: 36400},
     indicators: {name: hv, point: [2.1938, 4.3876, 6.6]},
     parameters: {all: &m3 {pop_size: 91, subpopulations: 91}, grea: {divisions: 7}}}
  - {name: wfg1, n_obj: 5, n_distance: 20, decimals: 6, stop: {evaluations: 157500},
     indicators: {name: hv, point: [2.1876, 4.3752, 6.5642, 8.7547, 10.9999]},
     parameters: {all: &m5 {pop_size: 210, subpopulations: 210}, grea: {divisions: 14}}}
  - {name: wfg1, n_obj: 8, n_distance: 20, decimals: 6, stop: {evaluations: 234000},
     indicators: {name: hv, point: [2.1784, 4.3567, 6.5365, 8.7178, 10.9005, 13.0849, 15.2709, 17.5996]},
     parameters: {all: &m8 {pop_size: 156, subpopulations: 156}, grea: {divisions: 14}}}
  - {name: wfg1, n_obj: 10, n_distance: 20, decimals: 6, stop: {evaluations: 550000},
     indicators: {name: hv, point: [2.1723, 4.3445, 6.5182, 8.6933, 10.8699, 13.0481, 15.228, 17.4094, 19.5925, 21.999]},
     parameters: {all: &m10 {pop_size: 275, subpopulations: 275}, grea: {divisions: 13}}}
  - {name: wfg1, n_obj: 15, n_distance: 20, decimals: 6, stop: {evaluations: 405000},
     indicators: {name: hv, point: [2.1571, 4.3141, 6.4726, 8.6325, 10.7939, 12.9568, 15.1214, 17.2876, 19.4554, 21.6248,
       23.7959, 25.9686, 28.143, 30.3191, 32.9951]},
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
