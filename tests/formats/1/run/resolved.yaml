problem: {name: zdt1, n_var: 3, n_obj: 2, mirrored: false}
algorithm:
  name: nsga2
  pop_size: 6
  sampling: uniform
  crossover: {name: sbx, eta: 20.0, prob: 1.0, bounded: false}
  mutation: {name: polynomial, eta: 20.0, prob: null}
  sorter: auto
stop: {evaluations: 24, generations: null, seconds: null, stall: null, stall_tolerance: 0.001}
seed: 3
indicators:
- {name: hv, label: null, reference: front, divisions: null, point: null}
skip_repeats: false
on_error: raise
timeout: null
sort_stats: false
workers: null
archive: null
checkpoint: true
versions:
  moea: "0.1.0"
  python: "3.11.7"
  numpy: "2.4.6"
  scipy: "1.17.1"
  numba: "0.68.1"
  moocore: "0.3.2"
