problem: {name: zdt1, n_var: 3}
algorithm: {name: nsga2, pop_size: 6}
stop: {evaluations: 24}
seed: 3
indicators: [hv]
