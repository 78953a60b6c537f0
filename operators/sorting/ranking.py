"""Non-dominated sorting: the input is checked here, and sorters are found by name."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_count, as_matrix, as_vector
from moea.base.errors import InputError, unknown
from moea.base.kernels import kernel
from moea.base.limits import CheckedText
from moea.base.registry import Registry
from moea.operators.sorting import auto

SORTERS: Registry[Callable[..., Ints]] = Registry(
    "sorter",
    {
        "auto": "moea.operators.sorting.auto:sort",
        "fast": "moea.operators.sorting.fast:sort",
        "deb-list": "moea.operators.sorting.deb_list:sort",
        "arena": "moea.operators.sorting.arena:sort",
        "deductive": "moea.operators.sorting.deductive:sort",
        "hnds": "moea.operators.sorting.hnds:sort",
        "dominance-tree": "moea.operators.sorting.dominance_tree:sort",
        "dominance-tree-immediate": "moea.operators.sorting.dominance_tree:sort_immediate",
        "jensen": "moea.operators.sorting.jensen:sort",
        "ens-ss": "moea.operators.sorting.ens_ss:sort",
        "ens-bs": "moea.operators.sorting.ens_bs:sort",
        "ens-ndt": "moea.operators.sorting.ens_ndt:sort",
        "best-order": "moea.operators.sorting.best_order:sort",
    },
)

Sorter = Annotated[
    str | Callable[[Floats], ArrayLike],
    CheckedText(
        lambda sorter: sorter if callable(sorter) else SORTERS.canonical(sorter),
        "The non-dominated sorter: a name, or a function from objectives to front numbers.",
    ),
]
Duplicates = Literal["share", "demote"]


class Comparisons(NamedTuple):
    """Tests of a pair of points, and tests of a pair of values inside those. Presorting is not counted."""

    dominance: int
    objective: int


def sorter_names() -> list[str]:
    """The built-in sorters, and those that installed packages add."""
    return SORTERS.names()


def rank(
    F: ArrayLike,
    sorter: Sorter = "auto",
    *,
    duplicates: Duplicates = "share",
    enough: int | None = None,
    violation: ArrayLike | None = None,
) -> Ints:
    """Sort points into non-dominated fronts. All sorters give the same numbers.

    Args:
        F: The objectives, of shape (points, objectives), all minimised. NaN is refused.
        sorter: The name of a sorter, or a function from objectives to front numbers.
        duplicates: Equal rows "share" a front. With "demote", a repeat counts as dominated by its earlier copy.
        enough: Sorting may stop at the front that brings the total to this many. Later rows share the next number.
        violation: Each row's constraint violation, for constrained dominance (Deb et al., 2002). The feasible rows,
            whose violation is at most 0, make the first fronts, and each larger violation makes one more.

    Returns:
        The front number of each row, from 0.

    Examples:
        >>> rank([[1, 4], [2, 2], [3, 3]]).tolist()
        [0, 0, 1]
        >>> rank([[1, 4], [2, 2], [3, 3]], violation=[0.5, 0.1, 0]).tolist()
        [2, 1, 0]
    """
    if violation is not None:
        return _constrained_rank(as_matrix(F, "F"), violation, sorter, duplicates, enough)
    ranks = loose_rank(F, sorter, None if enough is None else as_count(enough, "enough"), duplicates)
    if enough is not None and len(ranks):
        _lump_later_fronts(ranks, min(int(enough), len(ranks)))
    return ranks


def loose_rank(F: ArrayLike, sorter: Sorter, enough: int | None, duplicates: Duplicates = "share") -> Ints:
    """As `rank`, but the rows beyond the front that brings the total to `enough` merely have higher numbers."""
    sort: Callable[..., Any] = auto.sort if sorter == "auto" else sorter if callable(sorter) else SORTERS.get(sorter)
    points = _prepared(F, duplicates, sort is auto.sort)
    if not len(points):
        return np.empty(0, dtype=np.int64)
    if sort is auto.sort:
        return auto.sort(points, enough)
    is_built_in = isinstance(sorter, str) and sorter in SORTERS.built_in
    return sort(points) if is_built_in else _checked(sort(points.copy()), len(points))


def non_dominated(F: ArrayLike, sorter: Sorter = "auto") -> Ints:
    """Find the rows that no other row dominates.

    Args:
        F: The objectives, of shape (points, objectives), all minimised.
        sorter: The non-dominated sorter.

    Returns:
        Their indices, in ascending order.

    Examples:
        >>> non_dominated([[1, 4], [3, 3], [2, 2]]).tolist()
        [0, 2]
    """
    return (rank(F, sorter, enough=1) == 0).nonzero()[0]


def count_comparisons(F: ArrayLike, sorter: Sorter = "hnds", *, duplicates: Duplicates = "share") -> Comparisons:
    """Count the comparisons that a sorter makes.

    Args:
        F: The objectives, of shape (points, objectives).
        sorter: A published sorter. One of your own can count by taking an argument `counts`, an array of two numbers.
        duplicates: As in `rank`.

    Returns:
        The numbers of dominance comparisons and of objective comparisons.
    """
    if not is_counted(sorter):
        raise InputError(f"the sorter {sorter!r} counts no comparisons; use a published one, such as 'hnds'")
    points, counts = _prepared(F, duplicates), np.zeros(2, dtype=np.int64)
    if len(points):
        sort: Callable[..., Any] = sorter if callable(sorter) else SORTERS.get(sorter)
        sort(points.copy(), counts=counts)
    return Comparisons(*counts.tolist())


def is_counted(sorter: Sorter) -> bool:
    return "counts" in inspect.signature(sorter if callable(sorter) else SORTERS.get(sorter)).parameters


def _constrained_rank(
    F: Floats, violation: ArrayLike, sorter: Sorter, duplicates: Duplicates, enough: int | None
) -> Ints:
    amounts = as_vector(violation, "violation", len(F))
    if np.isnan(amounts).any():
        raise InputError(f"violation holds NaN in row {np.isnan(amounts).argmax()} (counting from 0)")
    is_feasible, ranks = amounts <= 0, np.empty(len(F), dtype=np.int64)
    ranks[is_feasible] = fronts = rank(F[is_feasible], sorter, duplicates=duplicates, enough=enough)
    ranks[~is_feasible] = fronts.max(initial=-1) + 1 + np.unique(amounts[~is_feasible], return_inverse=True)[1]
    if enough is not None:
        _lump_later_fronts(ranks, min(int(enough), len(ranks)))
    return ranks


def _prepared(F: ArrayLike, duplicates: str, sorter_finds_nan: bool = False) -> Floats:
    points = as_matrix(F, "F")
    if len(points) and not points.shape[1]:
        raise InputError(f"F must have at least one objective, got the shape {points.shape}")
    if points is F and duplicates == "share" and sorter_finds_nan:
        return points
    if np.isnan(points).any():
        raise InputError(f"F holds NaN in row {np.isnan(points).any(axis=1).argmax()} (counting from 0)")
    if points is not F and points.size and (given := np.asarray(F)).dtype.kind in "iuf":
        is_wider = given.itemsize > 8 if given.dtype.kind == "f" else np.abs(points).max() >= 2.0**53
        if is_wider:  # float64 would merge distinct values.
            points = np.column_stack([np.unique(column, return_inverse=True)[1] for column in given.T]).astype(float)
    if duplicates == "share" or not len(points):
        return points
    if duplicates != "demote":
        raise InputError(unknown("duplicates setting", duplicates, ["share", "demote"]))
    # The place in lexicographic order, as one more objective, orders the copies and changes no other relation.
    return np.column_stack([points, np.lexsort(points.T[::-1]).argsort()])


def _checked(answer: Any, n: int) -> Ints:
    ranks = np.asarray(answer)
    if (
        ranks.shape != (n,)
        or ranks.dtype.kind not in "iuf"
        or ranks.min() != 0
        or ranks.max() >= n
        or (ranks % 1).any()
    ):
        raise InputError(f"a sorter must return {n} whole front numbers that start from 0, got {ranks!r}")
    return ranks.astype(np.int64)


@kernel
def _lump_later_fronts(ranks: Ints, enough: int) -> None:
    sizes = np.zeros(len(ranks), np.int64)
    for i in range(len(ranks)):
        sizes[np.uint64(ranks[i])] += 1
    n_fronts = n_placed = 0
    while n_placed < enough:
        n_placed += sizes[n_fronts]
        n_fronts += 1
    for i in range(len(ranks)):
        ranks[i] = min(np.int32(ranks[i]), np.int32(n_fronts))  # Narrow, to avoid a slow masked store.
