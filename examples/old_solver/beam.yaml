# A solver that knows only INPUT.DAT, MATERIAL.LIB and OUTPUT.LIS. Each call runs in results/beam/calls/ID.
problem:
  name: external
  command: ["{python}", -S, solver.py]
  templates: {INPUT.DAT: deck.tpl}
  copy: [MATERIAL.LIB]
  read:
    mass: {file: OUTPUT.LIS, pattern: 'MASS =\s*(\S+)'}
    deflection: {file: OUTPUT.LIS, pattern: 'DEFLECTION =\s*(\S+)'}
    stress: {file: OUTPUT.LIS, pattern: 'STRESS =\s*(\S+)'}
  keep_folders: failed
  variables:
    material: {options: [STEEL, ALU]}
    shape: {options: [SOLID, TUBE]}
    width: {lower: 0.01, upper: 0.06, step: 0.001}
    height: {lower: 0.02, upper: 0.12, step: 0.001}
    wall: {lower: 0.001, upper: 0.01, step: 0.0005, when: {shape: TUBE}}
  rules: [width <= height, 2 * wall < width]
  objectives: [mass, deflection]
  constraints: {stress: {at_most: 120e6}}
algorithm: {name: nsga2, pop_size: 20}
stop: {evaluations: 100}
seed: 1
workers: 2
timeout: 60
