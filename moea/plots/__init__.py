"""Plots. Each draws on the Matplotlib axes that it is given, or on new ones, and returns them."""

from moea.plots.comparisons import boxes, convergence, critical_difference
from moea.plots.fronts import front

__all__ = ["boxes", "convergence", "critical_difference", "front"]
