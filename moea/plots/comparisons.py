"""Pictures that compare algorithms. Each algorithm's colour follows its place in the mapping."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats
from moea.plots.style import axes_or_new, colour, dashes, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOG_SCALE_FROM_RATIO = 30


def boxes(samples: Mapping[str, ArrayLike], ax: "Axes | None" = None, *, label: str = "") -> "Axes":
    """A box of each algorithm's scores, top to bottom. NaN is left out."""
    axes, values = axes_or_new(ax), [as_floats(sample, "a sample") for sample in samples.values()]
    values = [sample[np.isfinite(sample)] for sample in values]
    for place, sample in enumerate(values):
        if len(sample):
            axes.boxplot(
                sample,
                positions=[place],
                widths=0.6,
                orientation="horizontal",
                patch_artist=True,
                manage_ticks=False,
                boxprops={"facecolor": colour(place), "edgecolor": colour(place), "alpha": 0.6},
                medianprops={"color": "black"},
                whiskerprops={"color": colour(place)},
                capprops={"color": colour(place)},
                flierprops={"markersize": 3, "markeredgecolor": colour(place)},
            )
    axes.set_yticks(range(len(samples)), map(literal, samples))
    axes.set(ylim=(len(samples) - 0.4, -0.6), xlabel=literal(label), xscale=_scale(values))
    _fewer_ticks(axes, "x")
    return axes


def convergence(
    curves: Mapping[str, Sequence[tuple[ArrayLike, ArrayLike]]],
    ax: "Axes | None" = None,
    *,
    label: str = "",
    legend: bool = True,
) -> "Axes":
    """For each algorithm, the median of its runs in the band of their quartiles. A run is (evaluations, scores)."""
    axes, lines, names, drawn = axes_or_new(ax), [], [], []
    for place, (name, runs) in enumerate(curves.items()):
        if not runs:
            continue
        grid = max((as_floats(marks, "evaluations") for marks, _ in runs), key=lambda marks: marks[-1])
        table = np.array(
            [np.interp(grid, as_floats(marks, "evaluations"), as_floats(scores, "scores")) for marks, scores in runs]
        )
        is_known = np.isfinite(table).any(axis=0)
        if is_known.any():
            low, middle, high = np.nanpercentile(table[:, is_known], [25, 50, 75], axis=0)
            axes.fill_between(grid[is_known], low, high, color=colour(place), alpha=0.2, lw=0)
            lines += axes.plot(grid[is_known], middle, color=colour(place), ls=dashes(place), marker=".", ms=4)
            names.append(literal(name))
            drawn.append(middle)
    is_rising = sum(np.sign(curve[-1] - curve[0]) for curve in drawn) > 0  # A log scale would flatten its end.
    axes.set(xlabel="evaluations", ylabel=literal(label), yscale="linear" if is_rising else _scale(drawn))
    _fewer_ticks(axes, "x")
    if legend and lines:
        axes.legend(lines, names, frameon=False, fontsize="small")
    return axes


def critical_difference(ranks: Mapping[str, float], difference: float, ax: "Axes | None" = None) -> "Axes":
    """Demšar's (2006) diagram: mean ranks, the best on the left, and a bar over each group that does not differ."""
    axes, k = axes_or_new(ax), len(ranks)
    order = sorted(enumerate(ranks.items()), key=lambda item: item[1][1])
    values = np.array([rank for _, (_, rank) in order])
    ends = np.searchsorted(values, values + difference, side="right") - 1
    groups = [
        (first, last) for first, last in enumerate(ends) if last > first and (not first or last > ends[first - 1])
    ]
    for level, (first, last) in enumerate(groups):
        axes.plot([values[first] - 0.02, values[last] + 0.02], [-0.5 - 0.35 * level] * 2, color="black", lw=3, zorder=3)
    top, margin = -0.9 - 0.35 * len(groups), 0.06 * k
    for position, (place, (name, rank)) in enumerate(order):
        is_left = position < (k + 1) // 2
        height, edge = top - 0.7 * (position if is_left else k - 1 - position), 1 - margin if is_left else k + margin
        axes.plot([rank, rank, edge], [0, height, height], color=colour(place), lw=1.3)
        axes.text(edge, height, f" {literal(name)} ({rank:.2f}) ", ha="right" if is_left else "left", va="center")
    axes.set(
        xlim=(1 - margin, k + margin), ylim=(top - 0.7 * ((k + 1) // 2 - 0.5), 0), xticks=range(1, k + 1), yticks=[]
    )
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, k))
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.set_xlabel(f"mean rank (critical difference {difference:.2f})")
    return axes


def _scale(samples: list[Floats]) -> str:
    values = np.concatenate([np.empty(0), *samples])
    return (
        "log" if len(values) and values.min() > 0 and values.max() > _LOG_SCALE_FROM_RATIO * values.min() else "linear"
    )


def _fewer_ticks(axes: Any, axis: str) -> None:
    if axes.get_xscale() == "linear":
        axes.locator_params(axis=axis, nbins=5)
