"""Plots. Each draws on the Matplotlib axes that it is given, or on new ones, and returns them."""

from moea.plots.comparisons import boxes, convergence, critical_difference, sensitivity
from moea.plots.fronts import attainment, front
from moea.plots.regions import feasible_region

__all__ = ["attainment", "boxes", "convergence", "critical_difference", "feasible_region", "front", "sensitivity"]
