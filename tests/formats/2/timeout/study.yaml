problem: {name: zdt1, n_var: 3}
algorithm: {name: nsga2, pop_size: 4}
runs: 2
stop: {evaluations: 8}
on_error: fail
timeout: 45.5
indicators: [spacing]
curves: 0
figures: false
