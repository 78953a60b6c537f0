"""Pictures of fronts."""

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_matrix
from moea.base.errors import InputError
from moea.indicators.inputs import Maximize, as_points, signs
from moea.plots.fonts import choose_fonts
from moea.plots.style import REFERENCE_COLOUR, add_legend, axes_or_new, colour, line_style, literal
from moea.plots.surfaces import surface_through

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_REFERENCE_POINTS, _MOST_LINES = 2500, 1000
_COMMON_SCALE_WITHIN = 30
_INCHES_A_CHARACTER = 0.075


def front(
    F: ArrayLike,
    ax: "Axes | None" = None,
    *,
    reference: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    color: str | None = None,
    limits: ArrayLike | None = None,
) -> "Axes":
    """Draw a front: as a scatter plot of two objectives, or of three on 3-D axes, and else in parallel coordinates.

    Args:
        F: The objective values, of shape (N, M).
        ax: The axes to draw on. By default they are new.
        reference: The true front, of shape (R, M). It is drawn behind in grey: as a curve, as a surface, or as the band
            of each objective's range.
        names: The names of the objectives.
        color: The colour of the points.
        limits: The least and the greatest value to show of each objective, of shape (2, M). Plots with the same limits
            have the same axes.

    Returns:
        The axes.
    """
    points = as_matrix(F, "F")
    n_obj = points.shape[1]
    known, box = (
        points[:0] if given is None else as_matrix(given, name, n_obj)
        for name, given in (("reference", reference), ("limits", limits))
    )
    labels, axes = _labels(names, n_obj), axes_or_new(ax, "3d" if n_obj == 3 else None)
    if n_obj == 2 or (n_obj == 3 and axes.name == "3d"):
        _scatter(axes, points, known, labels, color or colour(0))
        if len(box):
            axes.auto_scale_xyz(*box.T, had_data=False) if n_obj == 3 else axes.update_datalim(box)
            axes.autoscale_view()
    else:
        _parallel(axes, points, known, labels, color or colour(0), box)
    if not len(points):
        (axes.text2D if axes.name == "3d" else axes.text)(
            0.5, 0.5, "no feasible solution", transform=axes.transAxes, ha="center", zorder=5
        )
    return choose_fonts(axes)


def attainment(
    fronts: Mapping[str, Sequence[ArrayLike]],
    ax: "Axes | None" = None,
    *,
    names: Sequence[str] | None = None,
    maximize: Maximize = False,
    share: float = 0.5,
    highlight: str | None = None,
) -> "Axes":
    """Draw each algorithm's attainment surface (Fonseca and Fleming, 1996) for two objectives.

    Args:
        fronts: For each algorithm, the front of each run, of shape (N, 2). An empty front attains nothing.
        ax: The axes to draw on. By default they are new.
        names: The names of the objectives.
        maximize: Whether more is better: one flag for both objectives, or two flags.
        share: The surface bounds the region that at least this share of the runs dominates. 0.5 gives the median
            surface, 0 the best and 1 the worst.
        highlight: The algorithm that stands out.

    Returns:
        The axes.
    """
    if not 0 <= share <= 1:
        raise InputError(f"share must be from 0 to 1, got {share!r}")
    axes, sign, lines = axes_or_new(ax), signs(maximize, 2), {}
    surfaces = {
        name: _attained([as_points(F, "a front", 2) * sign for F in runs], share) for name, runs in fronts.items()
    }
    corners = np.vstack([np.empty((0, 2)), *surfaces.values()])
    edge = corners.max(axis=0) + 0.05 * np.ptp(corners, axis=0) if len(corners) else np.zeros(2)
    for place, (name, points) in enumerate(surfaces.items()):
        if len(fronts[name]):
            steps = np.vstack([[points[0, 0], edge[1]], points, [edge[0], points[-1, 1]]]) if len(points) else points
            # Each line has its markers at other places, so that lines that coincide can still be told apart.
            markers = list(range(1 + place * len(points) // (5 * len(fronts)), len(steps) - 1, 1 + len(points) // 5))
            style = line_style(place, name == highlight) | {"markevery": markers, "drawstyle": "steps-post"}
            (lines[name if len(points) else f"{name} (no surface)"],) = axes.plot(*(steps * sign).T, **style)
    axes.set(**dict(zip(("xlabel", "ylabel"), _labels(names, 2))))
    axes.locator_params(nbins=5)
    add_legend(axes, lines)
    return choose_fonts(axes)


def _attained(runs: list[Floats], share: float) -> Floats:
    """The corners of the surface, in the order of the first objective."""
    import moocore

    level, feasible = max(1, int(np.ceil(share * len(runs) - 1e-9))), [F for F in runs if len(F)]
    if level > len(feasible):
        return np.empty((0, 2))
    sets = np.repeat(np.arange(len(feasible)), [len(F) for F in feasible])
    points = moocore.eaf(np.vstack(feasible), sets, percentiles=[100 * (level - 0.5) / len(feasible)])[:, :2]
    return points[points[:, 0].argsort()]


def _labels(names: Sequence[str] | None, n_obj: int) -> list[str]:
    return [literal(name) for name in names or [f"f{m + 1}" for m in range(n_obj)]]


def _thinned(points: Floats, most: int) -> Floats:
    """At random, since every k-th point of a lattice makes stripes."""
    return points if len(points) <= most else points[np.random.default_rng(0).choice(len(points), most, replace=False)]


def _scatter(axes: Any, points: Floats, known: Floats, labels: list[str], color: str) -> None:
    if axes.name == "3d":
        axes.view_init(25, 45)
        axes.set_box_aspect(None, zoom=0.86)
        axes.computed_zorder = False  # Otherwise the surface would hide the points that lie on it.
        axes.tick_params(pad=0)
        for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
            axis.set_pane_color("white")
    if len(known):
        dots = _thinned(_draw_surface(axes, known) if axes.name == "3d" else known, _MOST_REFERENCE_POINTS).T
        axes.plot(*dots, ".", ms=2.5, color=REFERENCE_COLOUR, label="true front", zorder=1.5, rasterized=True)
    axes.plot(*points.T, "o", ms=3.2, color=color, mec="black", mew=0.35, label="solutions", zorder=3)
    axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), labels)))
    axes.locator_params(nbins=3 if axes.name == "3d" else 5)


def _draw_surface(axes: Any, known: Floats) -> Floats:
    """Draw the parts of a true front that are a surface, and return its other points."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    triangles, shades, others = surface_through(known)
    if len(triangles):
        greys = np.repeat(0.7 + 0.2 * shades[:, None], 3, axis=1)
        # Edges in the faces' colours close the seams between them.
        axes.add_collection3d(Poly3DCollection(triangles, fc=greys, ec=greys, lw=0.3, zorder=1, rasterized=True))
    return others


def _parallel(axes: Any, points: Floats, known: Floats, labels: list[str], color: str, box: Floats) -> None:
    from matplotlib.collections import LineCollection

    places, both = np.arange(len(labels)), np.vstack([points, known, box])
    low, high = (both.min(axis=0), both.max(axis=0)) if len(both) else (np.zeros(len(labels)), np.ones(len(labels)))
    room = axes.get_window_extent().width / axes.figure.dpi / len(labels) / _INCHES_A_CHARACTER
    # On one scale, objectives of very different sizes would be flat lines.
    if (high.max() - low.min()) > _COMMON_SCALE_WITHIN * np.median(high - low):
        points, known, both = ((part - low) / np.where(high > low, high - low, 1) for part in (points, known, both))
        labels = [f"{label}:\n{least:.3g} to\n{most:.3g}" for label, least, most in zip(labels, low, high)]
        axes.set_ylabel("Share of each range")
    else:
        axes.set_ylabel("Objective value")
    if len(known):
        band = known.min(axis=0), known.max(axis=0)
        axes.fill_between(places, *band, color=REFERENCE_COLOUR, alpha=0.4, lw=0, label="true front's range")
    lines = _thinned(points, _MOST_LINES)
    segments = np.stack(np.broadcast_arrays(places, lines), axis=2)
    axes.add_collection(LineCollection(list(segments), colors=color, lw=0.6, alpha=0.6, label="solutions"))
    if len(labels) == 1:
        axes.plot(np.zeros(len(lines)), lines, "o", color=color)
    if len(both):
        axes.update_datalim([(0, both.min()), (places[-1], both.max())])
    axes.autoscale_view()
    shown = (re.sub(r"(?<!\\)\$|_\{|\}(?=\$)", "", label) for label in labels)  # Without the markup of $f_{1}$.
    if max(len(line) for label in shown for line in label.split("\n")) <= room:
        axes.set_xticks(places, labels)
    else:
        step = int(np.ceil(1.6 / room))
        axes.set_xticks(places[::step], [label.replace("\n", " ") for label in labels[::step]], rotation=90)
    axes.grid(axis="x", color="#DDDDDD")
