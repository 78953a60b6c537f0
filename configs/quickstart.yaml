# moea run configs/quickstart.yaml
problem: {name: dtlz2, n_obj: 3}
algorithm:
  name: nsga3
  pop_size: 91
  crossover: {name: sbx, eta: 20}
stop: {evaluations: 25000}
seed: 1
indicators: [igd, hv]
