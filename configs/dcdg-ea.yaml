# DCDG-EA at the settings of Li et al. (2018). Try it again with --set algorithm.threshold=tracking.
problem: {name: dtlz2, n_obj: 8}
algorithm: {name: dcdg-ea, divisions: [3, 2]}
stop: {evaluations: 78000}
seed: 1
indicators: [{name: igd, reference: directions}, hv]
