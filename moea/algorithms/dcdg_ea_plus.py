from typing import Literal

import numpy as np

from moea.algorithms.dcdg_ea import DCDGEA
from moea.core import Generation, Population
from moea.operators import (
    SBX,
    Crossover,
    Decomposition,
    DERand1Bin,
    Floats,
    Ints,
    cdis_survival,
    decompose,
    dominated_in_subspace,
    intercepts,
    mean_d1,
    non_dominated,
)

_SCALING_TENTHS = range(3, 10)
_ESTIMATES = 10
_LEAST_RATIO = 1.5


class DCDGEAPlus(DCDGEA):
    """DCDG-EA+: DCDG-EA with four changes, which bring it close to the paper's results on WFG.

    It is not the paper's method. Guarded scaling and dominance inside a subspace are this project's additions.
    DE/rand/1/bin and filling empty subspaces from the survivors are other readings of the paper.

    Examples:
        >>> import moea
        >>> moea.minimize(moea.get_problem("wfg4"), DCDGEAPlus(), evaluations=910, seed=1).population.F.shape
        (91, 3)
    """

    citation = "This project's variant of Li, Lin, Nouioua, Jiang and Gu (2018), doi:10.1016/j.eswa.2018.09.025"
    good_for = "Many objectives whose ranges differ moderately, with a regular front"

    operators: tuple[Crossover, ...] = (SBX(eta=30), DERand1Bin(CR=0.1))
    """The pool that CDOS chooses from. Each is followed by the mutation."""
    guarded_scaling: bool = True
    """From 30% of the budget on, divide the objectives by the median of recent intercepts. `normalize` replaces it."""
    subspace_dominance: bool = True
    """Put a point that another point of its subspace dominates behind those that none does."""
    refill: Literal["survivors", "pool"] = "survivors"
    """Fill a subspace that has too few points from this generation's survivors, or from all parents and children."""

    def setup(self) -> None:
        super().setup()
        self.estimates, self.percent = np.empty((0, self.problem.n_obj)), 0

    def step(self) -> Generation:
        if self.guarded_scaling and not self.normalize and (percent := int(100 * self.progress)) > self.percent:
            self.estimate_scale()
            if percent // 10 > self.percent // 10 and percent // 10 in _SCALING_TENTHS:
                self.adopt_scale()
            self.percent = percent
        yield from super().step()

    def survive(self, pool: Population, measured: Decomposition) -> Ints:
        n, precedence = self.subspace_size, pool.violation
        if self.subspace_dominance:
            levels = np.unique(precedence, return_inverse=True)[1] if precedence.any() else precedence
            precedence = 2.0 * levels + dominated_in_subspace(pool.F, measured.subspace, pool.violation)
        survivors = cdis_survival(measured, self.thresholds, self.rng, n, self.theta, precedence)
        is_vacant = (np.bincount(measured.subspace, minlength=len(self.weights))[:, None] <= np.arange(n)).ravel()
        if self.refill == "survivors" and is_vacant.any():
            survivors[is_vacant] = self.rng.choice(survivors[~is_vacant], is_vacant.sum())
        return survivors

    def decomposed(self, F: Floats) -> Decomposition:
        return super().decomposed(F) if self.normalize else decompose((F - self.ideal) / self.scale, self.weights)

    def estimate_scale(self) -> None:
        """Store the intercepts of the non-dominated members. Infeasible members never set the scale."""
        if len(F := self.population.F[self.population.feasible]):
            latest = intercepts(F[non_dominated(F, self.sorter)] - self.ideal)
            self.estimates = np.vstack([self.estimates, latest])[-_ESTIMATES:]

    def adopt_scale(self) -> None:
        """Scale by s, the median of the estimates, unless the objectives are of about one size already."""
        s = np.median(self.estimates, axis=0) if len(self.estimates) else self.scale
        s = np.where(s > 1e-12 * s.max(), s, s.max())
        self.scale = s if s.max() > _LEAST_RATIO * s.min() > 0 else np.ones(len(s))
        self.measure_members()
        if self.selection == "cdis":
            self.thresholds = mean_d1(self.decomposed(self.first_F), len(self.weights))
