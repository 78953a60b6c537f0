problem: {name: costly.py:valley, n_obj: 2, lower: [0, 0], upper: [1, 1]}
algorithms: [{name: nsga2, pop_size: 6}]
runs: 2
stop: {evaluations: 30}
on_error: raise
indicators: [spacing]
curves: 3
figures: false
