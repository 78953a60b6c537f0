"""CDIS, the survival of DCDG-EA (Li et al., 2018)."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.operators.geometry.decomposition import Decomposition, best_in_groups


def mean_d1(points: Decomposition, n_subspaces: int) -> Floats:
    """The mean d1 in each subspace, and infinity where there is no point: the threshold that CDIS starts from."""
    sizes = np.bincount(points.subspace, minlength=n_subspaces)
    totals = np.bincount(points.subspace, points.d1, minlength=n_subspaces)
    return np.divide(totals, sizes, out=np.full(n_subspaces, np.inf), where=sizes > 0)


def cdis_survival(
    pool: Decomposition,
    thresholds: Floats,
    rng: np.random.Generator,
    n_each: int = 1,
    theta: float = 5.0,
    violation: Floats | None = None,
) -> Ints:
    """`n_each` indices for each subspace in turn. A subspace with too few points is filled at random from the pool.

    Points whose d1 is below their subspace's threshold come first, by d1 + theta d2; the others follow, by d1.
    A smaller `violation` goes before either.
    """
    is_above = pool.d1 >= thresholds[pool.subspace]
    keys = (is_above, np.where(is_above, pool.d1, pool.d1 + theta * pool.d2))
    best = best_in_groups(pool.subspace, len(thresholds), n_each, *(keys if violation is None else (violation, *keys)))
    survivors = best.ravel()
    if len(vacant := np.flatnonzero(survivors < 0)):
        survivors[vacant] = rng.random(len(vacant)) * len(pool.d1)
    return survivors
