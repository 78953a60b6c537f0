"""Indicators by name, with the reference front and point that run files and commands use by default."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.base.registry import lookup_key
from moea.indicators.distance import gd, gd_root, hausdorff, igd, igd_plus
from moea.indicators.diversity import dm, spacing, spread
from moea.indicators.hypervolume import Estimate, hv_estimate
from moea.indicators.inputs import Maximize, as_points, signs
from moea.indicators.utility import epsilon, r2

OWN = "own"
"""The name of every indicator that a user wrote."""

_MARGIN = 0.1


def feasible(F: ArrayLike) -> float:
    """Whether a run found a feasible solution. Its mean over runs is the share of runs that did. Higher is better.

    Args:
        F: The front of a run, of shape (N, M). A front holds only feasible solutions.

    Returns:
        1 if F has a point, and otherwise 0.

    Examples:
        >>> feasible([[1, 2]]), feasible([])
        (1.0, 0.0)
    """
    return float(len(as_points(F, "F")) > 0)


class Definition(NamedTuple):
    """`title` is the name that papers print, and `needs` is the second argument of `function`."""

    function: Callable[..., Any]
    title: str
    needs: Literal["front", "point", None] = "front"
    takes_maximize: bool = False
    better: Literal["lower", "higher"] = "lower"


INDICATORS = {
    "igd": Definition(igd, "IGD"),
    "igd_plus": Definition(igd_plus, "IGD+", takes_maximize=True),
    "gd": Definition(gd, "GD"),
    "gd_root": Definition(gd_root, "GD (root form)"),
    "hv": Definition(hv_estimate, "HV", "point", takes_maximize=True, better="higher"),
    "dm": Definition(dm, "DM", better="higher"),
    "spacing": Definition(spacing, "Spacing", None),
    "epsilon": Definition(epsilon, "Additive epsilon", takes_maximize=True),
    "r2": Definition(r2, "R2", takes_maximize=True),
    "hausdorff": Definition(hausdorff, "Averaged Hausdorff distance"),
    "spread": Definition(spread, "Spread", takes_maximize=True),
    "feasible": Definition(feasible, "Feasible rate", None, better="higher"),
}
_SPELLINGS = {"hypervolume": "hv", "deltap": "hausdorff", "igdp": "igd_plus"} | {
    lookup_key(spelling): name for name, own in INDICATORS.items() for spelling in (name, own.title)
}


def indicator_name(name: str) -> str:
    """The registered spelling of an indicator's name."""
    if (key := lookup_key(str(name).replace("+", "plus"))) not in _SPELLINGS:
        raise InputError(unknown("indicator", name, INDICATORS))
    return _SPELLINGS[key]


def default_point(front: Floats, maximize: Maximize = False) -> Floats:
    """nadir + 0.1 (nadir − ideal). Where the front has no extent, the margin is 0.1 of the value, or 0.1 at 0."""
    _, nadir, ranges = _box(front, maximize)
    return nadir + _MARGIN * ranges


def platemo_hv(F: Floats, front: Floats, maximize: Maximize = False) -> Estimate:
    """The share that F dominates of the box from z = min(0, min F) to z + 1.1 (max front − z), in each objective."""
    sign = signs(maximize, front.shape[1])
    origin = (F * sign).min(axis=0, initial=0)
    sides = (1 + _MARGIN) * ((front * sign).max(axis=0) - origin)
    return hv_estimate((F * sign - origin) / sides, np.ones(len(sides))) if (sides > 0).all() else Estimate(0.0)


def _box(front: Floats, maximize: Maximize) -> tuple[Floats, Floats, Floats]:
    """The ideal point, the nadir point, and the step from one to the other, which is never 0."""
    sign = signs(maximize, front.shape[1])
    ideal, nadir = (front * sign).min(axis=0), (front * sign).max(axis=0)
    ranges = np.where(nadir > ideal, nadir - ideal, np.where(nadir != 0, np.abs(nadir), 1))
    return ideal * sign, nadir * sign, ranges * sign


@dataclass
class Scorer:
    """One indicator with what it is measured against. With nothing to measure against, the score is NaN.

    Attributes:
        point: The reference point of hv, in normalised units if `normalize` is set.
        normalize: Whether objectives are first scaled so that the ideal point is 0 and the nadir point is 1.
        extent: Points whose ideal and nadir points are used. By default they are those of `front`.
        function: A user's own indicator, which takes F and the front.
        convention: `platemo` for hv as `platemo_hv` gives it.
    """

    name: str
    front: Floats | None = None
    point: Floats | None = None
    maximize: Maximize = False
    normalize: bool = False
    extent: Floats | None = None
    function: Callable[[Floats, Floats | None], float] | None = None
    convention: str | None = None

    def __post_init__(self) -> None:
        self.front = self.front if self.front is not None and len(self.front) else None
        self.extent = self.front if self.extent is None else self.extent
        self._scale = _box(self.extent, self.maximize) if self.normalize and self.extent is not None else None
        self._maximize = False if self.normalize else self.maximize
        self._front = None if self.front is None else self._scaled(self.front)
        if self.name == "hv" and self.point is None and self.extent is not None and not self.convention:
            self.point = default_point(self._scaled(self.extent), self._maximize)

    def __call__(self, F: Floats) -> float:
        return self.estimate(F).value

    def estimate(self, F: Floats) -> Estimate:
        """The score of F with its accuracy."""
        if self.normalize and self._scale is None:
            return Estimate(np.nan)
        if self.function:
            return Estimate(self.function(self._scaled(F), self._front) if len(F) else np.nan)
        if self.convention:
            return Estimate(np.nan) if self.extent is None else platemo_hv(F, self.extent, self.maximize)
        definition = INDICATORS[self.name]
        against = {"front": [self._front], "point": [self.point], None: []}[definition.needs]
        if any(reference is None for reference in against):
            return Estimate(np.nan)
        score = definition.function(self._scaled(F), *against, *[self._maximize] * definition.takes_maximize)
        return score if isinstance(score, Estimate) else Estimate(score)

    def description(self, against: str) -> dict[str, Any]:
        """What indicators.json records of this indicator. `against` names the reference in words."""
        size = {} if self.front is None else {"reference_size": len(self.front)}
        point = {} if self.point is None else {"point": self.point.tolist()}
        scale = {} if self._scale is None else {"ideal": self._scale[0].tolist(), "nadir": self._scale[1].tolist()}
        convention = {"convention": self.convention} if self.convention else {}
        return {"indicator": self.name, "reference": against, **size, **point, **scale, **convention}

    def _scaled(self, F: Floats) -> Floats:
        return F if self._scale is None else (F - self._scale[0]) / self._scale[2]
