title: "Zhang et al. (2023) on LSMOP1-9: tables 2 to 17"
problems:
  - name: [lsmop1, lsmop2, lsmop3, lsmop4, lsmop5, lsmop6, lsmop7, lsmop8, lsmop9]
    n_obj: [3, 5, 8, 10, 12, 15]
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
runs: 20
stop: {evaluations: 10000}
indicators: [igd, gd_root, dm]
published: published/zhang2023.csv
curves: 0
solutions: false
figures: false
