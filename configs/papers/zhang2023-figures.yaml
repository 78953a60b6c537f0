title: "Zhang et al. (2023) on LSMOP1, 5 and 9 with 15 objectives: figures 4 to 6"
problems:
  - name: [lsmop1, lsmop5, lsmop9]
    n_obj: 15
    parameters: {all: {pop_size: 100}}
algorithms:
  - nsga2-sdr
  - prea
  - s3-cma-es
  - dea-gng
  - rvea  # The paper states alpha 0.9 and adaptation 2, but its figures fit the defaults.
  - nsga2-conflict
  - {name: nsga3, negative_intercepts: true}
  - nsga2-sdr-ols
baseline: nsga2-sdr-ols
runs: 5
stop: {evaluations: 10000}
indicators: [igd]
curves: 0
solutions: false
