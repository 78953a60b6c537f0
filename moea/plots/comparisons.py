"""Pictures that compare algorithms. Each algorithm's colour, dashes and marker follow its place in the mapping."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats
from moea.plots.fonts import choose_fonts
from moea.plots.style import HIGHLIGHT_COLOUR, add_legend, axes_or_new, colour, line_style, literal
from moea.stats import quartiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOG_SCALE_FROM_RATIO = 20
_MOST_MARKERS = 12


def boxes(
    samples: Mapping[str, ArrayLike],
    ax: "Axes | None" = None,
    *,
    label: str = "",
    maximize: bool = False,
    highlight: str | None = None,
) -> "Axes":
    """Draw a box plot of each algorithm's scores, from top to bottom.

    Args:
        samples: The scores by algorithm. NaN is left out, and an infinite score lies beyond the edge. In both cases,
            "k/n" beside the box says that only k scores are finite.
        ax: The axes to draw on. By default they are new.
        label: The name of the score.
        maximize: Whether higher is better. If not, scores that span decades get a logarithmic axis.
        highlight: The algorithm that stands out.

    Returns:
        The axes.
    """
    axes, values = axes_or_new(ax), [as_floats(sample, "a sample").ravel() for sample in samples.values()]
    finite = _finite(values)
    _set_scale(axes, "x", finite, may_be_log=not maximize)
    axes.update_datalim(np.column_stack([finite, np.zeros(len(finite))]))
    axes.autoscale_view()
    low, high = axes.get_xlim()
    far = 100 * (high - low)
    for place, (name, sample) in enumerate(zip(samples, values)):
        own = HIGHLIGHT_COLOUR if name == highlight else colour(place)
        if len(shown := sample[~np.isnan(sample)].clip(low - far, high + far)):
            lines = {"color": own, "linewidth": 1.6 if name == highlight else 1}
            axes.boxplot(
                shown,
                positions=[place],
                widths=0.6,
                orientation="horizontal",
                patch_artist=True,
                manage_ticks=False,
                boxprops={"facecolor": (own, 0.4), "edgecolor": own, "linewidth": lines["linewidth"]},
                medianprops={"color": "black"},
                whiskerprops=lines,
                capprops=lines,
                flierprops={"markersize": 3, "markeredgecolor": own},
            )
        if (n_finite := np.isfinite(sample).sum()) < len(sample):
            axes.text(1.02, place, f"{n_finite}/{len(sample)}", transform=axes.get_yaxis_transform(), va="center")
    axes.set_yticks(range(len(samples)), map(literal, samples))
    for name, text in zip(samples, axes.get_yticklabels()):
        text.set_fontweight("bold" if name == highlight else "normal")
    axes.set(xlim=(low, high), ylim=(len(samples) - 0.4, -0.6), xlabel=literal(label))
    return choose_fonts(axes)


def convergence(
    curves: Mapping[str, Sequence[tuple[ArrayLike, ArrayLike]]],
    ax: "Axes | None" = None,
    *,
    label: str = "",
    legend: bool = True,
    maximize: bool = False,
    highlight: str | None = None,
) -> "Axes":
    """Draw each algorithm's median score against the evaluations spent, in the band of the quartiles.

    Args:
        curves: For each algorithm, its runs. A run is a pair of lists: the evaluations, and the scores at them. NaN
            counts as the worst score, so a curve starts once more than half of the runs have a feasible solution.
        ax: The axes to draw on. By default they are new.
        label: The name of the score.
        legend: Whether to add a legend.
        maximize: Whether higher is better. If not, falling scores that span decades get a logarithmic axis.
        highlight: The algorithm that stands out.

    Returns:
        The axes.
    """
    axes, bands = axes_or_new(ax), {}
    for name, runs in curves.items():
        grid, table = on_one_grid(runs) if len(runs) else (np.empty(0), np.empty((1, 0)))
        bands[name] = grid, _band(table, maximize)
    medians = [_finite([band[1]]) for _, band in bands.values()]
    is_rising = sum(np.sign(median[-1] - median[0]) for median in medians if len(median)) > 0
    lines = _draw_bands(axes, bands, highlight, may_be_log=not (maximize or is_rising))
    _set_scale(axes, "x", np.empty(0), may_be_log=False)
    axes.set(xlabel="Evaluations", ylabel=literal(label))
    add_legend(axes, lines if legend else {})
    return choose_fonts(axes)


def sensitivity(
    samples: Mapping[str, Mapping[Any, ArrayLike]],
    ax: "Axes | None" = None,
    *,
    parameter: str = "",
    label: str = "",
    maximize: bool = False,
    highlight: str | None = None,
) -> "Axes":
    """Draw each algorithm's median score against the value of a parameter, in the band of the quartiles.

    Args:
        samples: For each algorithm, the scores of its runs by the parameter's value. NaN counts as the worst score.
            Values that are not all numbers are spaced evenly, in the order given.
        ax: The axes to draw on. By default they are new.
        parameter: The name of the parameter.
        label: The name of the score.
        maximize: Whether higher is better. If not, scores that span decades get a logarithmic axis.
        highlight: The algorithm that stands out.

    Returns:
        The axes.
    """
    axes, bands = axes_or_new(ax), {}
    values = list(dict.fromkeys(value for own in samples.values() for value in own))
    is_numeric = all(np.asarray(value).dtype.kind in "iuf" and np.isfinite(value) for value in values)
    places = {value: float(value) if is_numeric else place for place, value in enumerate(values)}
    for name, own in samples.items():
        scores = {value: as_floats(own[value], "a sample") for value in sorted(own, key=places.__getitem__)}
        known = {places[value]: _band(sample, maximize) for value, sample in scores.items() if len(sample)}
        bands[name] = np.array(list(known)), np.reshape(list(known.values()), (-1, 3)).T
    add_legend(axes, _draw_bands(axes, bands, highlight, may_be_log=not maximize))
    if is_numeric:
        _set_scale(axes, "x", np.array(values, dtype=float), may_be_log=True)
    else:
        axes.set_xticks(range(len(values)), map(literal, values), rotation=90 * (len(values) > 3))
    axes.set(xlabel=literal(parameter), ylabel=literal(label))
    return choose_fonts(axes)


def critical_difference(
    ranks: Mapping[str, float],
    difference: float,
    ax: "Axes | None" = None,
    *,
    highlight: str | None = None,
    one_sided: bool = False,
) -> "Axes":
    """Draw Demšar's (2006) diagram: the mean ranks, with a bar over each group that does not differ significantly.

    Args:
        ranks: The mean rank of each algorithm, as `moea.stats.friedman` gives them.
        difference: The critical difference.
        ax: The axes to draw on. By default they are new.
        highlight: The algorithm that stands out.
        one_sided: Whether all names stand on the left, which suits a narrow column.

    Returns:
        The axes.
    """
    axes, k = axes_or_new(ax), len(ranks)
    order = sorted(enumerate(ranks.items()), key=lambda item: item[1][1])
    values = np.array([rank for _, (_, rank) in order])
    ends = np.searchsorted(values, values + difference, side="right") - 1
    groups = [
        (first, last) for first, last in enumerate(ends) if last > first and (not first or last > ends[first - 1])
    ]
    for level, (first, last) in enumerate(groups):
        axes.plot([values[first] - 0.02, values[last] + 0.02], [-0.4 - 0.3 * level] * 2, color="black", lw=3, zorder=3)
    top, margin, n_left = -0.7 - 0.3 * len(groups), 0.06 * k, k if one_sided else (k + 1) // 2
    # In one column, a name of several lines takes the room that it needs, and the others keep theirs.
    rooms = np.array([0.7 + 0.5 * str(name).count("\n") * one_sided for _, (name, _) in order])
    heights = top + 0.35 - rooms.cumsum() + rooms / 2
    for position, (place, (name, rank)) in enumerate(order):
        is_left, stands_out = position < n_left, name == highlight
        height, edge = heights[position if is_left else k - 1 - position], 1 - margin if is_left else k + margin
        line = {"color": HIGHLIGHT_COLOUR, "lw": 1.8} if stands_out else {"color": colour(place), "lw": 1.1}
        axes.plot([rank, rank, edge], [0, height, height], **line)
        text = {"ha": "right" if is_left else "left", "va": "center", "weight": "bold" if stands_out else "normal"}
        axes.text(edge, height, f" {literal(name)} ({rank:.2f}) ".replace("\n", " \n"), **text)
    axes.set(xlim=(1 - margin, k + margin), ylim=(top + 0.35 - rooms[:n_left].sum(), 0), yticks=[])
    axes.set_xticks(range(1, k + 1, -(-k // 8) if one_sided else 1))
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, k))
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.set_xlabel(f"Mean rank (CD = {difference:.2f})")
    return choose_fonts(axes)


def on_one_grid(runs: Sequence[tuple[ArrayLike, ArrayLike]]) -> tuple[Floats, Floats]:
    """The evaluations of the longest run, and a row with each run's scores at them."""
    pairs = [(as_floats(marks, "evaluations"), as_floats(scores, "scores")) for marks, scores in runs]
    grid = max((marks for marks, _ in pairs), key=lambda marks: marks[-1])
    return grid, np.array([np.interp(grid, *pair) for pair in pairs])


def _band(scores: Floats, maximize: bool) -> Floats:
    return quartiles(np.where(np.isnan(scores), -np.inf if maximize else np.inf, scores))


def _draw_bands(
    axes: Any, bands: dict[str, tuple[Floats, Floats]], highlight: str | None, may_be_log: bool
) -> dict[str, Any]:
    """Draw each median in its band, which reaches the edge where a quartile is infinite. Returns the lines by name."""
    lines = {}
    for place, (name, (x, band)) in enumerate(bands.items()):
        is_known = np.isfinite(band[1])
        style = line_style(place, name == highlight) | {"markevery": max(1, is_known.sum() // _MOST_MARKERS)}
        if len(x):
            (line,) = axes.plot(x, np.where(is_known, band[1], np.nan), **style)
            lines[name if is_known.any() else f"{name} (no median)"] = line
            corners = np.column_stack([np.tile(x, 3), np.where(is_known, band, np.nan).ravel()])
            axes.update_datalim(corners)
    drawn = _finite([band[:, np.isfinite(band[1])] for _, band in bands.values()])
    _set_scale(axes, "y", drawn, may_be_log)
    axes.autoscale_view()
    limits = axes.get_ylim()
    for line, (x, band) in zip(lines.values(), (own for own in bands.values() if len(own[0]))):
        low, _, high = band.clip(*limits)
        alpha = 0.18 if len(lines) <= 4 else 0.1
        axes.fill_between(x, low, high, where=np.isfinite(band[1]), color=line.get_color(), alpha=alpha, lw=0)
    axes.set_ylim(limits)
    return lines


def _finite(arrays: list[Floats]) -> Floats:
    values = np.concatenate([np.empty(0), *(array.ravel() for array in arrays)])
    return values[np.isfinite(values)]


def _set_scale(axes: Any, name: str, values: Floats, may_be_log: bool) -> None:
    """Ticks are plain numbers, since exponents would be set in small type."""
    from matplotlib import ticker

    axis = getattr(axes, f"{name}axis")
    if may_be_log and len(values) and 0 < values.min() <= values.max() / _LOG_SCALE_FROM_RATIO:
        axes.set(**{f"{name}scale": "log"})
        axis.set_major_locator(
            ticker.LogLocator(subs=(1, 3) if values.max() < 100 * values.min() else (1,), numticks=5)
        )
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(ticker.NullLocator())
    elif axis.get_scale() == "linear":
        axis.set_major_locator(ticker.MaxNLocator(4 if name == "x" else 5, steps=[1, 2, 2.5, 5, 10]))
