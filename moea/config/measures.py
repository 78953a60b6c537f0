"""What each indicator of a run file is measured against."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from moea.base.arrays import Floats, as_vector
from moea.base.component import Component
from moea.base.errors import InputError
from moea.base.parameters import Count
from moea.config.document import under
from moea.config.inputs import read_front
from moea.config.user_code import UserCode, described
from moea.indicators.inputs import as_points
from moea.indicators.scoring import indicator_name
from moea.operators.geometry.directions import reference_directions
from moea.problems.problem import Problem

UNION = "the non-dominated union of all runs"

_COLUMNS_OF_RESULTS = ("problem", "n_obj", "algorithm", "seed", "evaluations", "seconds", "failures", "error")


class Indicator(Component):
    """One score. A bare name will do."""

    name: str = ""
    """igd, igd_plus, gd, gd_root, hv, dm or spacing."""
    label: str | None = None
    """Its column's name, if not its own."""
    reference: str = "front"
    """`front` for the true front, `directions` for where the reference directions meet it, or a table of points."""
    divisions: Count | tuple[Count, Count] | None = None
    """The lattice for `directions`; by default that of the first algorithm that has one."""
    point: list[float] | float | None = None
    """The reference point of hv; by default nadir + 0.1 (nadir − ideal) of the reference."""


@dataclass
class Measure:
    """An indicator on one problem. If `against` is UNION, the front is found once the runs are done."""

    label: str
    name: str
    against: str
    front: Floats | None
    point: Floats | None


def indicators_of(written: Any, code: UserCode) -> dict[str, Indicator]:
    """By label."""
    found: dict[str, Indicator] = {}
    is_list = isinstance(written, list | tuple)
    for position, item in enumerate(written if is_list else [written]):
        with under("indicators", *[position] * is_list):
            indicator = Indicator(**item) if isinstance(item, dict) else Indicator(name=str(item))
            indicator.name = indicator_name(indicator.name)
            is_file = indicator.reference.lower() not in ("front", "directions")
            indicator.reference = str(code.path(indicator.reference)) if is_file else indicator.reference.lower()
            if indicator.point is not None and indicator.name != "hv":
                raise InputError("only hv takes a point", ("point",))
            if indicator.divisions is not None and indicator.reference != "directions":
                raise InputError("divisions go with `reference: directions`", ("divisions",))
            if (label := indicator.label or indicator.name) in (*found, *_COLUMNS_OF_RESULTS):
                raise InputError(f"there is already a column {label!r}; give this indicator a label")
            found[label] = indicator
    return found


def true_front(problem: Problem) -> Floats | None:
    try:
        front = problem.pareto_front()
    except Exception as error:
        raise InputError(f"{problem.name}.pareto_front failed: {described(error)}") from None
    return None if front is None else as_points(front, f"the front of {problem.name}", problem.n_obj)


def measure_of(
    indicator: Indicator, problem: Problem, front: Floats | None, weights: Floats | None, code: UserCode
) -> Measure:
    label, point = indicator.label or indicator.name, None
    if indicator.point is not None:
        given = indicator.point if isinstance(indicator.point, list) else [indicator.point] * problem.n_obj
        point = as_vector(given, f"the reference point for {problem.name}", problem.n_obj)
        if not np.isfinite(point).all():
            raise InputError(f"the reference point must be finite, got {given}")
    if point is not None or indicator.name == "spacing":
        return Measure(label, indicator.name, "" if point is None else "the given point", None, point)
    if indicator.reference == "front":
        return Measure(label, indicator.name, UNION if front is None else "the true front", front, None)
    if indicator.reference != "directions":
        path = code.path(indicator.reference)
        if not len(points := read_front(path, problem)):
            raise InputError(f"{path} holds no points")
        return Measure(label, indicator.name, path.name, points, None)
    if indicator.divisions is not None or weights is None:
        weights = reference_directions(problem.n_obj, indicator.divisions)
    if (targets := problem.front_along(weights)) is None:
        raise InputError(f"it is not known where directions meet the front of {problem.name}")
    return Measure(label, indicator.name, f"the true front along {len(weights)} directions", targets, None)
