"""Quality indicators: plain functions of a set of objective vectors, one a row."""

from moea.indicators.distance import gd, gd_root, igd, igd_plus
from moea.indicators.diversity import dm, spacing
from moea.indicators.hypervolume import hv, hv_method

__all__ = ["dm", "gd", "gd_root", "hv", "hv_method", "igd", "igd_plus", "spacing"]
