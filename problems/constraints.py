"""Named constraints, which state their limits in the user's own units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from moea.base.arrays import Floats, as_positive
from moea.base.errors import InputError, unknown
from moea.base.parameters import respelled

_LIMIT_KEYS = ("at_least", "at_most", "equal")
_COMPARISON = re.compile(r"\s*(<=|≤|>=|≥|==?)\s*(\S+)\s*")
_KEY_OF_SIGN = {"<=": "at_most", "≤": "at_most", ">=": "at_least", "≥": "at_least", "=": "equal", "==": "equal"}


class Constraint:
    """The base of `AtMost`, `AtLeast`, `Between` and `Equal`."""

    scale: float | None

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if name in ("scale", "tolerance"):
                value = None if value is None else as_positive(value, name)
            elif isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(value := float(value)):
                raise InputError(f"{type(self).__name__}: the {name} must be a finite number, got {value!r}")
            object.__setattr__(self, name, value)

    @property
    def limits(self) -> dict[str, float]:
        """Its limits, by their keys in a run file."""
        raise NotImplementedError

    @property
    def unit(self) -> float:
        """What violations are divided by: `scale`, or else the size of the limit, or 1 if that is 0."""
        return self.scale or max(map(abs, self.limits.values())) or 1.0

    def excess(self, values: Floats, tolerance: float) -> Floats:
        """How far the `values` are beyond the limit. `tolerance` is for an equality that has none of its own."""
        raise NotImplementedError

    def value_at(self, excess: Floats, tolerance: float) -> Floats:
        """The largest values that have this `excess`, with `tolerance` as for that method."""
        return max(self.limits.values()) + excess

    def written(self) -> dict[str, float]:
        """Its form in a run file."""
        return self.limits | {key: vars(self)[key] for key in ("tolerance", "scale") if vars(self).get(key)}

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema  # Importing it is slow, and few runs need it.

        written = core_schema.union_schema([core_schema.str_schema(), core_schema.dict_schema()])
        return core_schema.no_info_plain_validator_function(constraint_from, json_schema_input_schema=written)


@dataclass(frozen=True)
class AtMost(Constraint):
    """A value that must not be above `limit`.

    Args:
        limit: The largest value that is allowed.
        scale: What a violation is divided by before it is added to the others. By default it is the size of the
            limit, or 1 for a limit of 0.
    """

    limit: float
    scale: float | None = None

    @property
    def limits(self) -> dict[str, float]:
        return {"at_most": self.limit}

    def excess(self, values: Floats, tolerance: float) -> Floats:
        return values - self.limit


@dataclass(frozen=True)
class AtLeast(Constraint):
    """A value that must not be below `limit`.

    Args:
        limit: The smallest value that is allowed.
        scale: As for `AtMost`.
    """

    limit: float
    scale: float | None = None

    @property
    def limits(self) -> dict[str, float]:
        return {"at_least": self.limit}

    def excess(self, values: Floats, tolerance: float) -> Floats:
        return self.limit - values

    def value_at(self, excess: Floats, tolerance: float) -> Floats:
        return self.limit - excess


@dataclass(frozen=True)
class Between(Constraint):
    """A value that must lie from `lower` to `upper`.

    Args:
        lower: The smallest value that is allowed.
        upper: The largest value that is allowed.
        scale: As for `AtMost`. By default it is the size of the larger limit.
    """

    lower: float
    upper: float
    scale: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.lower > self.upper:
            raise InputError(f"the lower limit {self.lower:g} is above the upper limit {self.upper:g}")

    @property
    def limits(self) -> dict[str, float]:
        return {"at_least": self.lower, "at_most": self.upper}

    def excess(self, values: Floats, tolerance: float) -> Floats:
        return np.maximum(self.lower - values, values - self.upper)


@dataclass(frozen=True)
class Equal(Constraint):
    """A value that must be within `tolerance` of `target`.

    Args:
        target: The value that is wanted.
        tolerance: How far from it the value may be, in the same units. By default it is the problem's `tolerance`.
        scale: As for `AtMost`.
    """

    target: float
    tolerance: float | None = None
    scale: float | None = None

    @property
    def limits(self) -> dict[str, float]:
        return {"equal": self.target}

    def excess(self, values: Floats, tolerance: float) -> Floats:
        return np.abs(values - self.target) - (self.tolerance or tolerance)

    def value_at(self, excess: Floats, tolerance: float) -> Floats:
        return self.target + (excess + (self.tolerance or tolerance))


def constraint_from(written: Any) -> Constraint:
    """A constraint from its form in a run file, such as {"at_most": 250e6} or "<= 250e6"."""
    if isinstance(written, Constraint):
        return written
    if isinstance(written, str) and (match := _COMPARISON.fullmatch(written)):
        try:
            written = {_KEY_OF_SIGN[match[1]]: float(match[2])}
        except ValueError:
            raise InputError(f"the limit must be a number, got {match[2]!r}") from None
    keys = (*_LIMIT_KEYS, "tolerance", "scale")
    values = respelled(written, keys) if isinstance(written, Mapping) else {}
    for key in values.keys() - keys:
        raise InputError(unknown("key of a constraint", key, keys), (key,))
    kinds: dict[tuple[str, ...], Any] = {
        ("at_most",): AtMost,
        ("at_least",): AtLeast,
        ("at_least", "at_most"): Between,
        ("equal",): Equal,
    }
    given = tuple(key for key in _LIMIT_KEYS if key in values)
    if given not in kinds:
        raise InputError(f"a constraint takes at_most, at_least, both of them, or equal; got {written!r}")
    if "tolerance" in values and given != ("equal",):
        raise InputError("only an equality takes a tolerance", ("tolerance",))
    return kinds[given](*[values.pop(key) for key in given], **values)
