problem: zdt1
algorithm: {name: one_hook.py:LeastSum, pop_size: 50, power: 2}
stop: {evaluations: 10000}
seed: 1
