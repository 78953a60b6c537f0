# A comparison for a paper on constrained optimisation. Add your own as the last of the algorithms: the others are
# tested against the last one. For a first look, use `--set runs=3`. More runs can be added later.
title: Constraints, on MW1-14 and LIR-CMOP1-14
algorithms:
  - nsga2
  - c-taea
  - pps
  - bico
  - emcmo
  - imtcmo
  - ccmo
  # - my_algorithm.py:MyAlgorithm
pop_size: lattice  # 100 with two objectives and 91 with three. 300, below, is the size of a lattice for both.
problems:
  - {name: mw, stop: {evaluations: 60000}}
  # CCMO is customarily run with differential evolution on LIR-CMOP.
  - {name: lir-cmop, stop: {evaluations: 300000}, parameters: {all: {pop_size: 300}, ccmo: {crossover: de}}}
runs: 30
indicators: [igd, {name: hv, normalize: true}, feasible]
