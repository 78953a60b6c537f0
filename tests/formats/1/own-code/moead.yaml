problem:
  name: my_code.py:beam
  n_obj: 2
  n_constr: 1
  variables: {width: {lower: 0.1, upper: 2}, ribs: {type: integer, lower: 1, upper: 4}, steel: {options: [a, bb]}}
algorithm: {name: moead, pop_size: 6}
initial: [[1, 2, 1]]
stop: {evaluations: 21}
seed: 2
