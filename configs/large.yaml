# A comparison for a paper on large or sparse problems. Add your own as the last of the algorithms: the others are
# tested against the last one. For a first look, use `--set runs=3`. More runs can be added later.
title: 500 variables, on LSMOP1-9 and SMOP1-8
algorithms:
  - nsga2
  - lmocso
  - lsmof
  - fdv
  - sparse-ea
  # - my_algorithm.py:MyAlgorithm
pop_size: 100
problems:
  - {name: lsmop, n_obj: 2, n_var: 500, stop: {evaluations: 100000}}
  - {name: smop, n_obj: 2, n_var: 500, stop: {evaluations: 50000}}
runs: 30
indicators: [igd, {name: hv, normalize: true}]
