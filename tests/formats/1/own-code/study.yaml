problems:
  - {name: zdt1, n_var: 3, initial: [[0.5, 0, 0]]}
  - {name: my_code.py:Bowls, gap: 3}
  - name: my_code.py:beam
    n_obj: 2
    n_constr: 1
    variables: {width: {lower: 0.1, upper: 2, log: true}, ribs: {type: integer, lower: 1, upper: 4}, steel: {options: [a, bb]}}
algorithms:
  - {name: [moead, rvea, spea2, my_code.py:Wide, my_code.py:LeastSum], pop_size: 6}
runs: 1
stop: {evaluations: 18}
indicators: [spacing]
curves: 0
figures: false
