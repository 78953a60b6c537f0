"""CDIS, the survival of DCDG-EA (Li et al., 2018)."""

import numpy as np

from moea.base.arrays import INT, Floats, Ints, as_count, as_real, as_vector
from moea.base.errors import InputError
from moea.base.kernels import inlined
from moea.operators.geometry.decomposition import Decomposition, _best_in_groups, as_decomposition


def mean_d1(points: Decomposition, n_subspaces: int) -> Floats:
    """Find the thresholds that CDIS starts from.

    Args:
        points: The population, as `decompose` gives it.
        n_subspaces: The number of directions.

    Returns:
        The mean d1 in each subspace, and infinity where there is no point.
    """
    points = as_decomposition(points, "points", n_subspaces := as_count(n_subspaces, "n_subspaces"))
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
    """Choose the best points of each subspace. A subspace with too few is filled at random from the whole pool.

    Points whose d1 is below their subspace's threshold come first, by d1 + theta d2. The others follow, by d1.

    Args:
        pool: The points, as `decompose` gives them.
        thresholds: A value for each subspace.
        rng: The source of randomness.
        n_each: How many to choose for each subspace.
        theta: The penalty on d2.
        violation: Each point's constraint violation. A smaller one then goes before all else.

    Returns:
        `n_each` indices for each subspace in turn.
    """
    thresholds = as_vector(thresholds, "thresholds")
    subspace, d1, d2 = as_decomposition(pool, "pool", len(thresholds))
    if not len(d1):
        raise InputError("the pool must hold at least one point")
    keys, best = np.empty((3, len(d1))), np.empty((len(thresholds), as_count(n_each, "n_each")), INT)
    keys[0] = 0 if violation is None else as_vector(violation, "violation", len(d1))
    _keys(subspace, d1, d2, thresholds, as_real(theta, "theta"), keys)
    _best_in_groups(subspace, keys, best)
    survivors = best.ravel()
    if len(vacant := (survivors < 0).nonzero()[0]):
        survivors[vacant] = rng.random(len(vacant)) * len(d1)
    return survivors


@inlined
def _keys(subspace: Ints, d1: Floats, d2: Floats, thresholds: Floats, theta: float, keys: Floats) -> None:
    for i in range(len(d1)):
        is_above = d1[i] >= thresholds[subspace[i]]
        keys[1, i], keys[2, i] = is_above, d1[i] if is_above else d1[i] + theta * d2[i]
