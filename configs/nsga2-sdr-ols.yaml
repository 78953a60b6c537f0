# NSGA-II/SDR-OLS at the settings of Zhang et al. (2023). Try it again with --set problem.mirrored=true.
problem: {name: lsmop1, n_obj: 3}
algorithm: {name: nsga2-sdr-ols, pop_size: 100}
stop: {evaluations: 10000}
seed: 1
indicators: [igd, gd_root, dm]
