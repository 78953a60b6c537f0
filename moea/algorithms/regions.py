"""The base of the algorithms that split objective space into regions by the angles of the raw objectives."""

from collections.abc import Iterable

import numpy as np

from moea.core import Normalizing, Population, ReferenceDirections
from moea.operators import Floats, column_bounds

_FAR_RATIO = 3


class AngularRegions(Normalizing, ReferenceDirections):
    """As published, the regions are cones from the origin, so the ideal point should be near 0.

    The cones start at the least value seen instead in any objective that goes negative, and in all with `normalize`.
    """

    handles_constraints = True

    normalize: bool = False
    """Measure each objective from its least value, and divide it by its range on the current front."""

    def setup(self) -> None:
        super().setup()
        self.lowest = np.full(self.problem.n_obj, np.inf)  # z, over feasible and infeasible solutions

    def origin(self, pool: Population) -> Floats:
        """Lower z to the minimum of `pool`, and return the point where the cones start, in the objectives' units."""
        self.lowest = np.minimum(self.lowest, column_bounds(pool.F)[0])
        return self.lowest.copy() if self.is_normalizing else np.minimum(self.lowest, 0)

    def final_notices(self) -> Iterable[str]:
        """Also a notice that names `normalize` if the front is far from the origin."""
        notices = list(super().final_notices())
        yield from notices
        if notices or self.is_normalizing or len(self.population) < 2:
            return
        least, most = column_bounds(self.population.F)
        if (is_far := (most > least) & (least / _FAR_RATIO > most - least)).any():
            yield (
                f"{type(self).__name__} measures angles from the origin, and the values of "
                f"{self.problem.objectives[is_far.argmax()]} are far from 0 for their range. Part of the front may be "
                "missing. Give the algorithm `normalize: true` (`normalize=True` in Python)."
            )
