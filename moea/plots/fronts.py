"""Pictures of a front."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_matrix
from moea.plots.style import REFERENCE_COLOUR, axes_or_new, colour, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_REFERENCE_POINTS, _MOST_LINES = 2500, 1000
_COMMON_SCALE_WITHIN = 30


def front(
    F: ArrayLike,
    ax: "Axes | None" = None,
    *,
    reference: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    color: str | None = None,
) -> "Axes":
    """A scatter of two objectives, or of three on 3-D axes, and otherwise parallel coordinates.

    `reference` is drawn behind in grey: as points, or as the band of each objective's range.
    """
    points = as_matrix(F, "F")
    n_obj = points.shape[1]
    known = points[:0] if reference is None else as_matrix(reference, "reference", n_obj)
    labels = [literal(name) for name in names or [f"f{m + 1}" for m in range(n_obj)]]
    axes = axes_or_new(ax, "3d" if n_obj == 3 else None)
    if n_obj == 2 or (n_obj == 3 and axes.name == "3d"):
        _scatter(axes, points, known, labels, color or colour(0))
    else:
        _parallel(axes, points, known, labels, color or colour(0))
    if not len(points):
        (axes.text2D if axes.name == "3d" else axes.text)(
            0.5, 0.5, "no feasible solution", transform=axes.transAxes, ha="center"
        )
    return axes


def _thinned(points: Floats, most: int) -> Floats:
    """At random, since every k-th point of a lattice makes stripes."""
    return points if len(points) <= most else points[np.random.default_rng(0).choice(len(points), most, replace=False)]


def _scatter(axes: Any, points: Floats, known: Floats, labels: list[str], color: str) -> None:
    if len(known):
        dots = _thinned(known, _MOST_REFERENCE_POINTS).T
        axes.plot(*dots, ".", ms=2.5, color=REFERENCE_COLOUR, label="true front", zorder=1, rasterized=True)
    axes.plot(*points.T, "o", ms=4, color=color, mec="white", mew=0.3, label="solutions", zorder=2)
    axes.set(**dict(zip(("xlabel", "ylabel", "zlabel"), labels)))
    if axes.name == "3d":
        axes.view_init(25, 45)
        axes.set_box_aspect(None, zoom=0.86)
        axes.locator_params(nbins=4)


def _parallel(axes: Any, points: Floats, known: Floats, labels: list[str], color: str) -> None:
    from matplotlib.collections import LineCollection

    places, both = np.arange(len(labels)), np.vstack([points, known])
    low, high = (both.min(axis=0), both.max(axis=0)) if len(both) else (np.zeros(len(labels)), np.ones(len(labels)))
    # On one scale, objectives of very different sizes would be flat lines.
    if (high.max() - low.min()) > _COMMON_SCALE_WITHIN * np.median(high - low):
        points, known = ((part - low) / np.where(high > low, high - low, 1) for part in (points, known))
        labels = [f"{label}\n{least:.3g} to\n{most:.3g}" for label, least, most in zip(labels, low, high)]
        axes.set_ylabel("share of each range")
    else:
        axes.set_ylabel("value")
    if len(known):
        axes.fill_between(
            places,
            known.min(axis=0),
            known.max(axis=0),
            color=REFERENCE_COLOUR,
            alpha=0.5,
            lw=0,
            label="true front's range",
        )
    lines = _thinned(points, _MOST_LINES)
    segments = np.stack(np.broadcast_arrays(places, lines), axis=2)
    axes.add_collection(LineCollection(list(segments), colors=color, lw=0.7, alpha=0.5, label="solutions"))
    if len(labels) == 1:
        axes.plot(np.zeros(len(lines)), lines, "o", color=color)
    axes.autoscale_view()
    axes.set_xticks(places, labels, fontsize="small" if len(labels) <= 10 else "x-small")
    axes.grid(axis="x", color="#DDDDDD")
