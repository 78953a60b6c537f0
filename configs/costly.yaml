# A comparison for a paper on costly problems. Add your own as the last of the algorithms: the others are tested
# against the last one. For a first look, use `--set runs=3`. More runs can be added later.
title: Costly evaluations, on DTLZ1-7 with 300 evaluations
# All start from a Latin hypercube of 105 points. That is the size of a lattice, and near the customary 11 D − 1.
algorithms:
  - nsga2
  - {name: parego, first_sample: 105}
  - {name: k-rvea, first_sample: 105}
  - surrogate
  # - my_algorithm.py:MyAlgorithm
pop_size: 105
problems:
  - {name: dtlz, n_obj: 3, n_var: 10, parameters: {all: {sampling: latin-hypercube}}}
stop: {evaluations: 300}
runs: 30
indicators: [igd, igd_plus]
