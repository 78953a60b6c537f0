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
  - hea
  - ar-moea
  # - my_algorithm.py:MyAlgorithm
pop_size: lattice  # The customary 210, 275 and 135 members.
problems:
  - {name: maf, n_obj: [5, 10, 15]}  # `name: [maf, dtlz, wfg]` adds the other two usual suites.
stop: {evaluations: 100000}
runs: 30
indicators: [igd, {name: hv, normalize: true}]
curves: 0  # Scoring the hypervolume along each run would take longer than the runs.
