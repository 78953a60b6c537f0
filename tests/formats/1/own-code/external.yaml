problem: {name: external, command: ["{python}", solver.py], n_obj: 2, lower: [0, 0], upper: [1, 1]}
algorithm: {name: moead, pop_size: 4}
runs: 1
stop: {evaluations: 6}
indicators: [spacing]
curves: 0
figures: false
