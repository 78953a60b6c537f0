"""The built-in algorithms: each name and its class. The module is the name, with underscores."""

_CLASSES = {
    "auto": "Auto",
    "surrogate": "Surrogate",
    "nsga2": "NSGA2",
    "nsga2-sdr": "NSGA2SDR",
    "nsga2-sdr-ols": "NSGA2SDROLS",
    "dcdg-ea": "DCDGEA",
    "dcdg-ea-plus": "DCDGEAPlus",
    "nsga3": "NSGA3",
    "moead": "MOEAD",
    "moead-de": "MOEADDE",
    "moead-batch": "MOEADBatch",
    "moead-m2m": "MOEADM2M",
    "grea": "GrEA",
    "rvea": "RVEA",
    "prea": "PREA",
    "dea-gng": "DEAGNG",
    "nsga2-conflict": "NSGA2Conflict",
    "s3-cma-es": "S3CMAES",
    "spea2": "SPEA2",
    "ibea": "IBEA",
    "sms-emoa": "SMSEMOA",
    "age-moea2": "AGEMOEA2",
    "lmocso": "LMOCSO",
}

ALGORITHM_CLASSES = {name: f"moea.algorithms.{name.replace('-', '_')}:{cls}" for name, cls in _CLASSES.items()}
