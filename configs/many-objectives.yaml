# A comparison for a paper on many-objective optimisation. Add your own as the last of the algorithms: the others are
# tested against the last one. For a first look, use `--set runs=3`. More runs can be added later.
title: Many objectives, on MaF1-15
algorithms:
  - nsga3
  - rvea
  - theta-dea
  - moea-dd
  - vaea
  - spea2-sde
  - knea
  - two-arch2
  - ar-moea
  # - my_algorithm.py:MyAlgorithm
# `name: [maf, dtlz, wfg]` adds the other two usual suites. The populations are the customary lattices of directions.
problems:
  - {name: maf, n_obj: 5, parameters: {all: {pop_size: 210}}}
  - {name: maf, n_obj: 10, parameters: {all: {pop_size: 275}}}
  - {name: maf, n_obj: 15, parameters: {all: {pop_size: 135}}}
stop: {evaluations: 100000}
runs: 30
indicators: [igd, {name: hv, normalize: true}]
curves: 0  # Scoring the hypervolume along each run would take longer than the runs.
