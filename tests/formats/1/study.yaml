problem: welded-beam
algorithms: [{name: nsga2, pop_size: 6}, {name: nsga3, pop_size: 6}]
runs: 2
stop: {evaluations: 24}
indicators: [{name: igd, reference: reference.csv}]
figures: false
