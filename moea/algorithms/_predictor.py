"""What `Surrogate` believes about a problem."""

import numpy as np

from moea.core import Population
from moea.operators import Domain, Floats, RadialBasis, compressed, front_range, rank, unit_coordinates

_MOST_RISK, _RISK_MARGIN = 0.4, 0.05


class Predictor:
    """Models of the objectives, the constraints and the risk of a failure. Calling it gives a predicted population.

    The objectives are scaled to the range of the best known solutions, and are logarithmic beyond it. Each constraint
    is scaled by its typical size. If any evaluation has failed, the risk of a failure is one more constraint.
    """

    def __init__(self, known: Population, failed: Floats, domain: Domain) -> None:
        self.domain, self.n_obj = domain, known.F.shape[1]
        fronts = rank(known.F, violation=known.violation)
        ordered = np.sort(fronts)
        best = known.F[fronts <= ordered[min(self.n_obj, len(known) - 1)]]
        self.ideal, ranges = front_range(best)
        self.ranges = np.where((best > self.ideal).any(axis=0), ranges, front_range(known.F)[1])
        sizes = [np.abs(g[(g != 0) & np.isfinite(g)]) for g in known.G.T]
        typical = np.array([np.median(size) if len(size) else 1.0 for size in sizes])
        values = np.hstack([(known.F - self.ideal) / self.ranges, known.G / typical])
        # A least value that recurs is most likely a bound, such as a violation of 0, so nothing is predicted below it.
        least = values.min(axis=0)
        self.floors = np.where((values == least).sum(axis=0) > 1, least, -np.inf)
        self.floors[self.n_obj :] = -np.inf
        points, share_ahead = unit_coordinates(known.X, domain), np.searchsorted(ordered, fronts) / len(known)
        self.model, self.risk = RadialBasis(points, values, (1.1 - share_ahead) ** 2), None
        if len(failed):
            has_failed = np.repeat([0.0, 1.0], [len(known), len(failed)])
            self.risk = RadialBasis(np.vstack([points, unit_coordinates(failed, domain)]), has_failed[:, None])
            # Where evaluations fail at random, the usual risk has to be taken.
            self.most_risk = max(_MOST_RISK, float(np.median(self.risk(points))) + _RISK_MARGIN)

    def __call__(self, X: Floats) -> Population:
        points = unit_coordinates(X, self.domain)
        values = compressed(np.maximum(self.model(points), self.floors))
        if self.risk:
            values = np.hstack([values, self.risk(points) - self.most_risk])
        return Population(X, values[:, : self.n_obj], values[:, self.n_obj :])

    def scaled(self, F: Floats) -> Floats:
        """True objectives, on the scale of the predicted ones."""
        return compressed((F - self.ideal) / self.ranges)
