"""The indicators of a run file, and what each is measured against."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from moea import indicators
from moea.base.arrays import Floats, as_vector
from moea.base.component import Component, plain
from moea.base.errors import InputError
from moea.base.identity import identity_of
from moea.base.parameters import Count
from moea.base.registry import lookup_key
from moea.config.document import under
from moea.config.inputs import read_front
from moea.config.user_code import UserCode, described
from moea.indicators.inputs import Maximize, as_points
from moea.indicators.scoring import INDICATORS, OWN, Scorer, indicator_name
from moea.operators.geometry.directions import reference_directions
from moea.problems.problem import Problem

UNION = "the non-dominated union of all runs"

_COLUMNS_OF_RESULTS = ("problem", "n_obj", "algorithm", "seed", "evaluations", "seconds", "failures", "error")
_RUN_TIME = ("seconds", "time", "runtime")


class Indicator(Component):
    """One score. It may also be written as its name alone."""

    name: str | Callable[..., Any] = ""
    """A name from `moea list indicators`, or `file.py:function` for your own `function(F, reference)`."""
    label: str | None = None
    """The name of its column. By default it is the indicator's name."""
    reference: str = "front"
    """`front` for the true front, `directions` for where the reference directions meet it, or a table of points."""
    divisions: Count | tuple[Count, Count] | None = None
    """The lattice for `directions`. By default it is that of the first algorithm that has one."""
    point: list[float] | float | None = None
    """The reference point of hv, after any normalisation. By default it is nadir + 0.1 (nadir − ideal)."""
    normalize: bool = False
    """Scale each objective first, so that the reference's ideal point is 0 and its nadir point is 1."""
    convention: Literal["platemo"] | None = None
    """`platemo` gives hv as PlatEMO does from release 2.0, as a share of a box that depends on the scored front."""
    better: Literal["lower", "higher"] | None = None
    """Whether a `lower` (the default) or a `higher` value of your own indicator is better."""


@dataclass
class OwnIndicator:
    """A user's function, whose answer is checked. `digest` changes with its source code and its data."""

    function: Callable[..., Any]
    label: str
    digest: str = ""

    def __call__(self, F: Floats, reference: Floats | None) -> float:
        try:
            answer = self.function(F.copy(), None if reference is None else reference.copy())
        except (Exception, SystemExit) as error:
            hint = "; its reference was None, since no front is known" if reference is None else ""
            raise InputError(f"the indicator {self.label} failed: {described(error)}{hint}") from None
        if np.ma.is_masked(answer):
            return np.nan
        value = np.array(answer, dtype=object)
        if value.size != 1 or np.asarray(answer).dtype.kind not in "biuf":
            raise InputError(f"the indicator {self.label} must return one real number, got {answer!r:.200}")
        return float(value.item())


@dataclass
class Measure:
    """An indicator on one problem. If `against` is UNION, the front is found once the runs are done.

    `extent` holds the ideal and the nadir point that a suite publishes for a problem with no known front.
    """

    label: str
    name: str
    against: str
    front: Floats | None
    point: Floats | None
    title: str = ""
    better: str = "lower"
    normalize: bool = False
    extent: Floats | None = None
    function: OwnIndicator | None = None
    convention: str | None = None

    @property
    def lacks_front(self) -> bool:
        """Whether it needs a reference front that a single run cannot supply."""
        return self.against == UNION and (self.name not in ("hv", OWN) or (self.normalize and self.extent is None))

    def scorer(self, maximize: Maximize, own_front: Floats | None = None) -> Scorer:
        """The scorer of a single run. With no reference, hv takes its point from `own_front`."""
        front = own_front if (self.against, self.name) == (UNION, "hv") else self.front
        return Scorer(
            self.name, front, self.point, maximize, self.normalize, self.extent, self.function, self.convention
        )


def indicators_of(written: Any, code: UserCode) -> dict[str, Indicator]:
    """The indicators by label. Run times are always reported, so their name is passed over."""
    found: dict[str, Indicator] = {}
    is_list = isinstance(written, list | tuple)
    for position, item in enumerate(written if is_list else [written]):
        if isinstance(item, str) and lookup_key(item) in _RUN_TIME:
            continue
        with under("indicators", *[position] * is_list):
            indicator = _indicator(item, code)
            if (label := indicator.label or str(indicator.name)) in (*found, *_COLUMNS_OF_RESULTS):
                raise InputError(f"there is already a column {label!r}; give this indicator a label")
            found[label] = indicator
    return found


def own_function(name: Any, code: UserCode) -> Callable[..., Any] | None:
    """The user's indicator that `name` is or refers to, or None if it is a plain name."""
    if isinstance(name, str) and name.endswith(".py"):
        raise InputError(f"say which function to take from the file, as in {name}:function")
    if not callable(name) and not code.is_reference(name):
        return None
    function = name if callable(name) else code.load(name)
    try:
        inspect.signature(function).bind("F", "reference")
    except TypeError:
        raise InputError(f"the indicator {plain(name)} must be a function of two arguments, F and reference") from None
    except ValueError:  # A compiled function may have no signature.
        pass
    return function


def true_front(problem: Problem) -> Floats | None:
    """The problem's known front, checked, or None."""
    try:
        front = problem.pareto_front()
    except Exception as error:
        raise InputError(f"{problem.name}.pareto_front failed: {described(error)}") from None
    return None if front is None else as_points(front, f"the front of {problem.name}", problem.n_obj)


def measure_of(
    indicator: Indicator, problem: Problem, front: Floats | None, weights: Floats | None, code: UserCode
) -> Measure:
    """An indicator on a problem, whose true front and reference directions are `front` and `weights`."""
    name, label = indicator.name, indicator.label or str(indicator.name)
    measure = Measure(label, OWN, "", None, None, label, indicator.better or "lower", indicator.normalize)
    measure.convention = indicator.convention
    if callable(name):
        digest = hashlib.sha256(repr((identity_of(name), code.fingerprint(name))).encode()).hexdigest()[:16]
        measure.function = OwnIndicator(name, label, digest)
    else:
        measure.name, measure.better = name, INDICATORS[name].better
        measure.title = indicator.label or "Normalised " * indicator.normalize + INDICATORS[name].title
    if indicator.point is not None:
        given = indicator.point if isinstance(indicator.point, list) else [indicator.point] * problem.n_obj
        measure.point = as_vector(given, f"the reference point for {problem.name}", problem.n_obj)
        measure.against = "the given point"
        if not np.isfinite(measure.point).all():
            raise InputError(f"the reference point must be finite, got {given}")
    needs = "front" if callable(name) else INDICATORS[name].needs
    if indicator.normalize or (needs and measure.point is None):
        measure.against, measure.front = _reference(indicator, problem, front, weights, code)
    if measure.against == UNION and (indicator.normalize or needs == "point"):
        measure.extent = _published_extent(problem)
        if measure.extent is not None and needs != "front":
            measure.against = "the published ideal and nadir points"
    return measure


def _indicator(item: Any, code: UserCode) -> Indicator:
    indicator = Indicator(**item) if isinstance(item, dict) else Indicator(name=item if callable(item) else str(item))
    name = indicator.name
    if callable(name) and any(name is getattr(indicators, known) for known in INDICATORS):
        name = name.__name__
    if function := own_function(name, code):
        indicator.name = function
        indicator.label = indicator.label or str(plain(name)).rpartition(":")[2].strip()
    else:
        indicator.name = indicator_name(str(name))
        indicator.normalize &= indicator.name != "feasible"
        if indicator.better not in (None, better := INDICATORS[indicator.name].better):
            raise InputError(f"a {better} {indicator.name} is better; `better` is for your own indicators", ("better",))
    is_file = indicator.reference.lower() not in ("front", "directions")
    indicator.reference = str(code.path(indicator.reference)) if is_file else indicator.reference.lower()
    if indicator.point is not None and indicator.name != "hv":
        raise InputError("only hv takes a point", ("point",))
    if indicator.convention and (indicator.name != "hv" or indicator.point is not None or indicator.normalize):
        raise InputError("a convention is for hv, and takes the place of `point` and `normalize`", ("convention",))
    if indicator.divisions is not None and indicator.reference != "directions":
        raise InputError("divisions go with `reference: directions`", ("divisions",))
    return indicator


def _reference(
    indicator: Indicator, problem: Problem, front: Floats | None, weights: Floats | None, code: UserCode
) -> tuple[str, Floats | None]:
    """The reference front's name in words, and its points."""
    if indicator.reference == "front":
        return UNION if front is None else "the true front", front
    if indicator.reference != "directions":
        path = code.path(indicator.reference)
        if not len(points := read_front(path, problem)):
            raise InputError(f"{path} holds no points")
        return path.name, points
    if indicator.divisions is not None or weights is None:
        weights = reference_directions(problem.n_obj, indicator.divisions)
    if (targets := problem.front_along(weights)) is None:
        raise InputError(f"it is not known where directions meet the front of {problem.name}")
    return f"the true front along {len(weights)} directions", targets


def _published_extent(problem: Any) -> Floats | None:
    """A user's problem may mean something else by these attributes."""
    corners = [getattr(problem, name, None) for name in ("ideal", "nadir")]
    is_known = type(problem).__module__.startswith("moea.") and all(corner is not None for corner in corners)
    return np.array(corners, dtype=float) if is_known else None
