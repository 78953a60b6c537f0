"""Indicators by name, with the reference front and point that run files and commands use by default."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.base.registry import lookup_key
from moea.indicators.distance import gd, gd_root, igd, igd_plus
from moea.indicators.diversity import dm, spacing
from moea.indicators.hypervolume import hv, hv_method
from moea.indicators.inputs import Maximize, signs

INDICATORS = {"igd": igd, "igd_plus": igd_plus, "gd": gd, "gd_root": gd_root, "hv": hv, "dm": dm, "spacing": spacing}
HIGHER_IS_BETTER = frozenset({"hv", "dm"})

_MARGIN = 0.1


def indicator_name(name: str) -> str:
    """The registered spelling of an indicator's name."""
    spellings = {lookup_key(known): known for known in INDICATORS} | {"hypervolume": "hv"}
    if (key := lookup_key(str(name).replace("+", "plus"))) not in spellings:
        raise InputError(unknown("indicator", name, INDICATORS))
    return spellings[key]


def default_point(front: Floats, maximize: Maximize = False) -> Floats:
    """nadir + 0.1 (nadir − ideal). Where the front has no extent, the margin is 0.1 of the value, or 0.1 at 0."""
    sign = signs(maximize, front.shape[1])
    ideal, nadir = (front * sign).min(axis=0), (front * sign).max(axis=0)
    extent = np.where(nadir > ideal, nadir - ideal, np.where(nadir != 0, np.abs(nadir), 1))
    return (nadir + _MARGIN * extent) * sign


@dataclass(frozen=True)
class Scorer:
    """One indicator with what it is measured against. With nothing to measure against, the score is NaN."""

    name: str
    front: Floats | None = None
    point: Floats | None = None
    maximize: Maximize = False

    def __post_init__(self) -> None:
        if self.front is not None and not len(self.front):
            object.__setattr__(self, "front", None)
        if self.name == "hv" and self.point is None and self.front is not None:
            object.__setattr__(self, "point", default_point(self.front, self.maximize))

    def __call__(self, F: Floats) -> float:
        indicator: Any = INDICATORS[self.name]
        if self.name == "spacing":
            return indicator(F)
        against = self.point if self.name == "hv" else self.front
        if against is None:
            return np.nan
        return indicator(F, against, self.maximize) if self.name in ("hv", "igd_plus") else indicator(F, against)

    def method(self, F: Floats) -> str:
        """Whether the score of F is exact or approximate."""
        return hv_method(F, self.point, self.maximize) if self.name == "hv" and self.point is not None else "exact"
