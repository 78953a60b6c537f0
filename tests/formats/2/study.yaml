problem: re21
algorithms: [{name: nsga2, pop_size: 6}]
runs: 2
stop: {evaluations: 18}
indicators: [{name: hv, normalize: true}, {name: size.py:size, better: higher}]
curves: 0
figures: false
