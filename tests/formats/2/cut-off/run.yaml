problem: {name: costly.py:valley, n_obj: 2, lower: [0, 0], upper: [1, 1]}
algorithm: {name: nsga2, pop_size: 6}
stop: {evaluations: 30}
seed: 1
archive: all
