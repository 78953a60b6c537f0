"""The types of decision variable, and how each is held in the float columns of X."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic_core import core_schema

from moea.base.arrays import Floats, as_count, as_floats
from moea.base.component import create
from moea.base.errors import InputError, unknown
from moea.base.parameters import respelled
from moea.operators.variation.domain import Kind

_LARGEST_EXACT_INTEGER = 2**53


class Variable:
    """The base of the variable types. A variable takes `width` columns of X, each between `bounds`."""

    @property
    def kind(self) -> Kind:
        raise NotImplementedError

    @property
    def bounds(self) -> tuple[float, float]:
        raise NotImplementedError

    @property
    def width(self) -> int:
        return 1

    def decode(self, columns: Sequence[float]) -> Any:
        """The value that the user's function sees."""
        return round(columns[0])

    def encode(self, value: Any) -> Floats:
        """The columns that hold a user's value."""
        return as_floats(value, "the value").reshape(-1)

    def written(self) -> dict[str, Any]:
        """Its form in a run file."""
        return {"type": type(self).__name__.lower(), **vars(self)}

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            variable_from, json_schema_input_schema=core_schema.dict_schema()
        )


@dataclass(frozen=True)
class Real(Variable):
    """A float from `lower` to `upper`. With `log`, it is sampled and varied on a logarithmic scale."""

    lower: float
    upper: float
    log: bool = False

    def __post_init__(self) -> None:
        check_bounds(*self.bounds, "Real")
        if self.log and self.bounds[0] <= 0:
            raise InputError(f"Real: a log scale needs a lower bound above 0, got {self.lower}")

    @property
    def kind(self) -> Kind:
        return Kind.LOG if self.log else Kind.REAL

    @property
    def bounds(self) -> tuple[float, float]:
        return _as_bounds(self.lower, self.upper)

    def decode(self, columns: Sequence[float]) -> float:
        return columns[0]


@dataclass(frozen=True)
class Integer(Variable):
    """An int from `lower` to `upper`, both included."""

    lower: int
    upper: int

    def __post_init__(self) -> None:
        check_bounds(*self.bounds, "Integer")
        if not all(bound.is_integer() and abs(bound) < _LARGEST_EXACT_INTEGER for bound in self.bounds):
            raise InputError(f"Integer: the bounds must be whole numbers below 2^53, got {self.lower} and {self.upper}")

    @property
    def kind(self) -> Kind:
        return Kind.INTEGER

    @property
    def bounds(self) -> tuple[float, float]:
        return _as_bounds(self.lower, self.upper)


@dataclass(frozen=True)
class Binary(Variable):
    """True or False."""

    @property
    def kind(self) -> Kind:
        return Kind.BINARY

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, 1.0

    def decode(self, columns: Sequence[float]) -> bool:
        return columns[0] > 0.5

    def encode(self, value: Any) -> Floats:
        return super().encode({"true": 1, "false": 0}.get(value.lower(), value) if isinstance(value, str) else value)


@dataclass(frozen=True, init=False)
class Choice(Variable):
    """One of several options that have no order. X holds its index."""

    options: tuple[Any, ...]

    def __init__(self, options: Sequence[Any]) -> None:
        # A set's order differs between processes, and the run would differ with it.
        if isinstance(options, str | set | frozenset) or not isinstance(options, Iterable):
            raise InputError(f"Choice needs a list of options, got {options!r}")
        object.__setattr__(self, "options", tuple(options))
        if not self.options:
            raise InputError("Choice needs at least one option")

    @property
    def kind(self) -> Kind:
        return Kind.CHOICE

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, len(self.options) - 1.0

    def decode(self, columns: Sequence[float]) -> Any:
        return self.options[round(columns[0])]

    def encode(self, value: Any) -> Floats:
        labels = [str(option) for option in self.options]
        if value in self.options:
            return np.array([self.options.index(value)], dtype=np.float64)
        if value in labels:  # As a table holds it.
            return np.array([labels.index(value)], dtype=np.float64)
        raise InputError(unknown("option", value, labels))


@dataclass(frozen=True)
class Permutation(Variable):
    """An ordering of 0 to `size` − 1, as a list of ints. It takes `size` columns."""

    size: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", as_count(self.size, "size"))

    @property
    def kind(self) -> Kind:
        return Kind.PERMUTATION

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, self.size - 1.0

    @property
    def width(self) -> int:
        return self.size

    def decode(self, columns: Sequence[float]) -> list[int]:
        return [round(item) for item in columns]


def check_bounds(lower: float, upper: float, name: str) -> None:
    if not np.isfinite(upper - lower):
        raise InputError(f"{name}: the bounds must be finite, got lower {lower} and upper {upper}")
    if lower > upper:
        raise InputError(f"{name}: the lower bound {lower} is above the upper bound {upper}")


def _as_bounds(lower: float, upper: float) -> tuple[float, float]:
    low, high = as_floats([lower, upper], "the bounds").tolist()
    return low, high


def variable_from(written: Any) -> Variable:
    """A variable from its form in a run file, such as {"type": "real", "lower": 0, "upper": 1}."""
    if isinstance(written, Variable):
        return written
    types = {kind.__name__.lower(): kind for kind in (Real, Integer, Binary, Choice, Permutation)}
    values = respelled(written, ["type", "options"]) if isinstance(written, Mapping) else {"type": written}
    name = values.pop("type", "choice" if "options" in values else "real")
    if str(name).lower() not in types:
        raise InputError(unknown("variable type", name, types), ("type",))
    return create(types[name.lower()], values)
