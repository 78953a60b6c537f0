# Each evaluation runs the command. archive.csv gets every one, with its extra outputs and the reason for any failure.
problem:
  name: external
  command: ["{python}", -S, simulator.py]
  variables:
    speed: {lower: 1, upper: 12}
    blades: {type: integer, lower: 2, upper: 7}
    shape: {options: [straight, swept]}
  objectives: [flow, noise]
  maximize: [flow]
  n_constr: 1
algorithm: {name: nsga2, pop_size: 20}
stop: {evaluations: 100}
seed: 1
workers: 2
timeout: 60
archive: all
