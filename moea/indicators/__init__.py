"""Quality indicators. Each is a plain function of a matrix of objective values, with one row for each point."""

from moea.indicators.distance import gd, gd_root, hausdorff, igd, igd_plus
from moea.indicators.diversity import dm, spacing, spread
from moea.indicators.hypervolume import Estimate, hv, hv_estimate, hv_method
from moea.indicators.scoring import feasible
from moea.indicators.utility import epsilon, r2

__all__ = [
    "Estimate",
    "dm",
    "epsilon",
    "feasible",
    "gd",
    "gd_root",
    "hausdorff",
    "hv",
    "hv_estimate",
    "hv_method",
    "igd",
    "igd_plus",
    "r2",
    "spacing",
    "spread",
]
