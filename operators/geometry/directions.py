"""Reference directions: points on the unit simplex, as a lattice in one or two layers or as an even set of any size."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, combinations
from math import comb

import numpy as np

from moea.base.arrays import Floats, as_count, require_memory
from moea.base.errors import InputError
from moea.base.kernels import kernel

_CUSTOMARY_SIZES = {2: 100, 3: 91, 4: 120, 5: 210, 6: 132, 7: 112, 8: 156, 9: 210, 10: 275, 15: 135}
_DEFAULT_SIZE = 250
_MOST_SPREAD_PAIRS = 10**9


def reference_directions(
    n_obj: int, divisions: int | Sequence[int] | None = None, *, n_points: int | None = None
) -> Floats:
    """Make points on the unit simplex: their coordinates are not negative, and sum to 1.

    By default the set is the customary one for `n_obj`: 91 points for 3, 210 for 5, and 275 for 10.

    Args:
        n_obj: The number of objectives.
        divisions: H gives the lattice of multiples of 1/H (Das and Dennis, 1998). (H1, H2) adds an inner lattice,
            shrunk halfway to the centre (Deb and Jain, 2014).
        n_points: Gives exactly that many points, evenly spread and always the same.

    Returns:
        An array of shape (points, n_obj).

    Examples:
        >>> reference_directions(2, 2).tolist()
        [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    n_obj = as_count(n_obj, "n_obj")
    if n_points is not None:
        if divisions is not None:
            raise InputError("give divisions or n_points, not both")
        return _even_set(n_obj, as_count(n_points, "n_points")).copy()
    if divisions is None:
        return lattice_within(_CUSTOMARY_SIZES.get(n_obj, _DEFAULT_SIZE), n_obj)
    layers = [as_count(layer, "divisions") for layer in np.atleast_1d(np.array(divisions, dtype=object))]
    if len(layers) not in (1, 2):
        raise InputError(f"divisions must be one number or two, got {divisions!r}", ("divisions",))
    size = sum(_lattice_size(n_obj, layer) for layer in layers)
    require_memory(32 * size * n_obj, f"a lattice of {min(size, 10**99):.3g} directions", path=("divisions",))
    inner = [_lattice(n_obj, layer) / 2 + 1 / (2 * n_obj) for layer in layers[1:]]
    return np.vstack([_lattice(n_obj, layers[0]), *inner])


def lattice_within(n_points: int, n_obj: int) -> Floats:
    """The largest lattice of at most `n_points` points, or the `n_obj` corners if there is none.

    Where that lattice has no interior point, the largest inner layer that still fits is added.

    Returns:
        An array of shape (points, n_obj).
    """
    n_points, n_obj = as_count(n_points, "n_points", 0), as_count(n_obj, "n_obj")
    require_memory(32 * n_points * n_obj, f"{n_points} reference directions")
    outer = max(1, _most_divisions(n_obj, n_points))
    inner = _most_divisions(n_obj, n_points - _lattice_size(n_obj, outer)) if outer < n_obj else 0
    return reference_directions(n_obj, (outer, inner) if inner else outer)


def _lattice_size(n_obj: int, divisions: int) -> int:
    return comb(divisions + n_obj - 1, n_obj - 1)


def _most_divisions(n_obj: int, n_points: int) -> int:
    if n_obj <= 2:
        return max(0, n_points - 1) if n_obj == 2 else 1
    divisions = 0
    while _lattice_size(n_obj, divisions + 1) <= n_points:
        divisions += 1
    return divisions


def _lattice(n_obj: int, divisions: int) -> Floats:
    """Stars and bars: the gaps between n_obj − 1 bars among the divisions."""
    size, places = _lattice_size(n_obj, divisions), divisions + n_obj - 1
    bars = np.fromiter(chain.from_iterable(combinations(range(places), n_obj - 1)), np.int64).reshape(size, n_obj - 1)
    return (np.diff(bars, axis=1, prepend=-1, append=places) - 1) / divisions


@lru_cache(maxsize=16)
def _even_set(n_obj: int, n_points: int) -> Floats:
    """The corners and the farthest points of a fine lattice, then moved apart to lower their Riesz energy."""
    if n_obj == 1 or n_points == 1:
        return np.full((n_points, n_obj), 1 / n_obj)
    if n_obj == 2:
        return reference_directions(2, n_points - 1)
    if n_points**2 > _MOST_SPREAD_PAIRS:
        raise InputError(f"an even set of {n_points} directions would take too long; use divisions", ("n_points",))
    candidates = lattice_within(max(10 * n_points, 2 * n_obj), n_obj)
    # Seeded jitter breaks the lattice's symmetry, on which forces would cancel, and gives candidates enough.
    scattered = np.random.default_rng(0).dirichlet(np.ones(n_obj), 10 * n_points)
    points = _farthest_points(np.vstack([np.eye(n_obj), candidates, scattered]), n_points)
    n_rounds = min(300, _MOST_SPREAD_PAIRS // n_points**2)
    for share in np.linspace(0.2, 0.005, n_rounds):
        points = np.maximum(_pushed_apart(points, n_obj, share), 0)
        points /= points.sum(axis=1, keepdims=True)
    return points


def _farthest_points(candidates: Floats, n: int) -> Floats:
    chosen = np.zeros(n, dtype=np.int64)
    gaps = np.full(len(candidates), np.inf)
    for k in range(1, n):
        gaps = np.minimum(gaps, ((candidates - candidates[chosen[k - 1]]) ** 2).sum(axis=1))
        chosen[k] = k if k < candidates.shape[1] else gaps.argmax()
    return candidates[chosen]


@kernel
def _pushed_apart(points: Floats, n_fixed: int, share: float) -> Floats:
    """Each point but the first `n_fixed`, moved away from the others by a share of the gap to its nearest."""
    n, n_obj = points.shape
    moved = points.copy()
    push = np.empty(n_obj)
    for i in range(n_fixed, n):
        push[:] = 0.0
        nearest = np.inf
        for j in range(n):
            square = 0.0
            for m in range(n_obj):
                square += (points[i, m] - points[j, m]) ** 2
            if square > 0:
                nearest = min(nearest, square)
                weight = 1 / square**6
                for m in range(n_obj):
                    push[m] += (points[i, m] - points[j, m]) * weight
        length = np.sqrt((push * push).sum())
        if length > 0:
            for m in range(n_obj):
                moved[i, m] += share * np.sqrt(nearest) * push[m] / length
    return moved
