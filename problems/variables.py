"""The types of decision variable, and how each is held in the float columns of X."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Number
from typing import Any

import numpy as np

from moea.base.arrays import Floats, as_count, as_floats, as_positive, require_memory
from moea.base.component import create, detached, plain
from moea.base.errors import InputError, unknown
from moea.base.parameters import respelled
from moea.operators.variation.domain import Kind, grid_top

_LARGEST_EXACT_INTEGER = 2**53
_IMMUTABLE = frozenset({str, int, float, bool, type(None)})


When = Mapping[str, Any] | None
# For a field that earlier releases lack. At its default it does not count, so their stored runs are still found.
_ADDED = {"is_added": True}


class Variable:
    """The base of the variable types. A variable takes `width` columns of X, each between `bounds`.

    Each type takes `when`, such as `{"kind": "forest"}` or `{"kind": ["forest", "boosting"]}`. The variable is then
    active only while every variable that is named there is active and has such a value. An inactive variable is absent
    from the function's argument, and blank in tables.
    """

    when: When = None

    @property
    def kind(self) -> Kind:
        """How its columns are sampled and varied."""
        raise NotImplementedError

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the largest value of each of its columns."""
        raise NotImplementedError

    @property
    def width(self) -> int:
        """The number of its columns."""
        return 1

    def columns(self, name: str) -> list[str]:
        """The names of its columns, if it is called `name`."""
        return [name] * self.width

    def decode(self, columns: Sequence[float]) -> Any:
        """The value that the user's function sees, from the variable's `columns` in one row of X."""
        return round(columns[0])

    def encode(self, value: Any) -> Floats:
        """The columns that hold a user's `value`."""
        return as_floats(value, "the value").reshape(-1)

    def written(self) -> dict[str, Any]:
        """Its form in a run file."""
        values = {key: value for key, value in vars(self).items() if key != "when" or value}
        return {"type": type(self).__name__.lower(), **values}

    def _set_when(self, when: When) -> None:
        if when is not None and not (isinstance(when, Mapping) and all(isinstance(name, str) for name in when)):
            raise InputError(f"when must map names to values, as in {{'kind': 'forest'}}, got {when!r}", ("when",))
        listed = {
            name: sorted(value, key=repr) if isinstance(value, set | frozenset | range) else _copied(value)
            for name, value in (when or {}).items()
        }
        object.__setattr__(self, "when", listed or None)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema  # Importing it is slow, and few runs need it.

        return core_schema.no_info_plain_validator_function(
            variable_from, json_schema_input_schema=core_schema.dict_schema()
        )


@dataclass(frozen=True)
class Real(Variable):
    """A float from `lower` to `upper`.

    Args:
        lower: The least value.
        upper: The largest value.
        log: Whether it is sampled and varied on a logarithmic scale.
        step: If given, the values are `lower`, `lower + step` and so on, as far as `upper`.
        when: The values of other variables for which it is active, such as `{"kind": "forest"}`.
    """

    lower: float
    upper: float
    log: bool = False
    step: float | None = None
    when: When = field(default=None, kw_only=True, hash=False, metadata=_ADDED)

    def __post_init__(self) -> None:
        self._set_when(self.when)
        lower, upper = _as_bounds(self.lower, self.upper)
        check_bounds(lower, upper, "Real")
        if self.log and lower <= 0:
            raise InputError(f"Real: a log scale needs a lower bound above 0, got {self.lower}")
        if self.step is None:
            return
        object.__setattr__(self, "step", step := as_positive(self.step, "step"))
        if self.log:
            raise InputError("Real: give either log or step; for a series of values, use Ordinal", ("step",))
        if step < 16 * np.spacing(max(abs(lower), abs(upper))) or self.bounds[1] == lower < upper:
            raise InputError(f"Real: a step of {step:g} does not suit the range from {lower:g} to {upper:g}", ("step",))

    @property
    def kind(self) -> Kind:
        return Kind.LOG if self.log else Kind.REAL

    @property
    def bounds(self) -> tuple[float, float]:
        lower, upper = _as_bounds(self.lower, self.upper)
        return lower, upper if self.step is None else grid_top(lower, upper, self.step)

    def decode(self, columns: Sequence[float]) -> float:
        return columns[0]

    def written(self) -> dict[str, Any]:
        return {key: value for key, value in super().written().items() if key != "step" or value}


@dataclass(frozen=True)
class Integer(Variable):
    """An int from `lower` to `upper`, both included.

    Args:
        lower: The least value.
        upper: The largest value.
        log: Whether it is sampled and varied on a logarithmic scale.
        when: As for `Real`.
    """

    lower: int
    upper: int
    log: bool = field(default=False, kw_only=True, metadata=_ADDED)
    when: When = field(default=None, kw_only=True, hash=False, metadata=_ADDED)

    def __post_init__(self) -> None:
        self._set_when(self.when)
        check_bounds(*self.bounds, "Integer")
        if not all(bound.is_integer() and abs(bound) < _LARGEST_EXACT_INTEGER for bound in self.bounds):
            raise InputError(f"Integer: the bounds must be whole numbers below 2^53, got {self.lower} and {self.upper}")
        if self.log and self.bounds[0] < 1:
            raise InputError(f"Integer: a log scale needs a lower bound of at least 1, got {self.lower}")

    @property
    def kind(self) -> Kind:
        return Kind.INTEGER

    @property
    def bounds(self) -> tuple[float, float]:
        return _as_bounds(self.lower, self.upper)

    def written(self) -> dict[str, Any]:
        return {key: value for key, value in super().written().items() if key != "log" or value}


@dataclass(frozen=True)
class Binary(Variable):
    """True or False. `when` is as for `Real`."""

    when: When = field(default=None, kw_only=True, hash=False, metadata=_ADDED)

    def __post_init__(self) -> None:
        self._set_when(self.when)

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
    """One of several options that have no order. X holds its index.

    Args:
        options: A list of values of any type. The function gets its own copy of an option that is a list or a dict.
        when: As for `Real`.
    """

    options: tuple[Any, ...]
    when: When = field(default=None, kw_only=True, hash=False, metadata=_ADDED)

    def __init__(self, options: Sequence[Any], *, when: When = None) -> None:
        object.__setattr__(self, "options", _listed(options, type(self).__name__))
        self._set_when(when)

    @property
    def kind(self) -> Kind:
        return Kind.CHOICE

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, len(self.options) - 1.0

    def decode(self, columns: Sequence[float]) -> Any:
        return _copied(self.options[round(columns[0])])

    def encode(self, value: Any) -> Floats:
        return np.array([_index_of(value, self.options)], dtype=np.float64)


@dataclass(frozen=True, init=False)
class Ordinal(Choice):
    """One of several options that have an order, such as catalogue sizes. X holds its index.

    It is varied as an integer, so a child tends to get an option that is near those of its parents.

    Args:
        options: The values, in their order.
        when: As for `Real`.
    """

    @property
    def kind(self) -> Kind:
        return Kind.INTEGER


@dataclass(frozen=True, init=False)
class Subset(Variable):
    """Some of the items, as a list in the items' own order. X holds a column of 0 or 1 for each item.

    Args:
        items: A list of distinct items, or a number n for the ints from 0 to n − 1.
        size: How many are chosen: one number, or the least and the most. By default, any number.
        when: As for `Real`.

    Examples:
        >>> Subset(["roof", "wall", "door"], size=(1, 2)).decode([1, 0, 1])
        ['roof', 'door']
    """

    items: int | tuple[Any, ...]
    size: tuple[int, int]
    when: When = field(default=None, kw_only=True, hash=False, metadata=_ADDED)

    def __init__(
        self, items: int | Sequence[Any], size: int | Sequence[int] | None = None, *, when: When = None
    ) -> None:
        is_count = isinstance(items, Number)
        object.__setattr__(self, "items", as_count(items, "items") if is_count else _listed(items, "Subset"))
        require_memory(200 * self.width, f"a subset of {self.width} items", path=("items",))
        if not is_count and len(set(self.columns(""))) < self.width:
            raise InputError(f"Subset: the items must be distinct, got {items!r}", ("items",))
        sizes = (0, self.width) if size is None else np.atleast_1d(np.array(size, dtype=object)).tolist()
        counts = [as_count(count, "size", 0) for count in sizes]
        if len(counts) not in (1, 2) or not counts[0] <= counts[-1] <= self.width:
            raise InputError(
                f"Subset: size must be one number, or the least and the most, up to {self.width}; got {size!r}",
                ("size",),
            )
        object.__setattr__(self, "size", (counts[0], counts[-1]))
        self._set_when(when)

    @property
    def kind(self) -> Kind:
        return Kind.BINARY

    @property
    def bounds(self) -> tuple[float, float]:
        return 0.0, 1.0

    @property
    def width(self) -> int:
        return len(self._options)

    @property
    def _options(self) -> Sequence[Any]:
        return range(self.items) if isinstance(self.items, int) else self.items

    def columns(self, name: str) -> list[str]:
        return [f"{name}[{item}]" for item in self._options]

    def decode(self, columns: Sequence[float]) -> list[Any]:
        return [_copied(item) for item, bit in zip(self._options, columns) if bit > 0.5]

    def encode(self, value: Any) -> Floats:
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise InputError(f"expected a list of items, got {value!r}")
        places = [_index_of(item, self._options) for item in value]
        if len(set(places)) < len(places):
            raise InputError(f"an item is given twice in {value!r}")
        return np.isin(np.arange(self.width), places).astype(np.float64)

    def size_fault(self, count: int) -> str:
        """What to say of a subset that holds `count` items, which is too few or too many."""
        least, most = self.size
        return f"must hold {least if least == most else f'from {least} to {most}'} items, got {count}"


@dataclass(frozen=True)
class Permutation(Variable):
    """An ordering of 0 to `size` − 1, as a list of ints. It takes `size` columns. `when` is as for `Real`."""

    size: int
    when: When = field(default=None, kw_only=True, hash=False, metadata=_ADDED)

    def __post_init__(self) -> None:
        self._set_when(self.when)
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

    def columns(self, name: str) -> list[str]:
        return [f"{name}{j + 1}" for j in range(self.size)]

    def decode(self, columns: Sequence[float]) -> list[int]:
        return [round(item) for item in columns]


def check_bounds(lower: float, upper: float, name: str) -> None:
    """Refuse bounds that are not finite, or not in order."""
    if not np.isfinite(upper - lower):
        raise InputError(f"{name}: the bounds must be finite, got lower {lower} and upper {upper}")
    if lower > upper:
        raise InputError(f"{name}: the lower bound {lower} is above the upper bound {upper}")


def _listed(options: Any, owner: str) -> tuple[Any, ...]:
    # A set's order differs between processes, and the run would differ with it.
    if isinstance(options, str | set | frozenset) or not isinstance(options, Iterable):
        raise InputError(f"{owner} needs a list of options, got {options!r}")
    if not (listed := tuple(map(_copied, options))):
        raise InputError(f"{owner} needs at least one option")
    return listed


def _copied(option: Any) -> Any:
    return option if type(option) in _IMMUTABLE else detached(option)


def _index_of(value: Any, options: Sequence[Any]) -> int:
    with suppress(ValueError):  # It is not there, or it is an array, which has no truth value.
        return options.index(value)
    labels = [str(option) for option in options]
    if isinstance(value, str) and value in labels:  # As a table holds it.
        return labels.index(value)
    if isinstance(value, str) and (folded := list(map(_folded, labels))).count(_folded(value)) == 1:
        return folded.index(_folded(value))  # As a person, or a spreadsheet's correction, has typed it.
    if isinstance(value, list | tuple | np.ndarray) and plain(value) in (as_lists := plain(list(options))):
        return as_lists.index(plain(value))
    raise InputError(unknown("option", value, labels))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().casefold()


def _as_bounds(lower: float, upper: float) -> tuple[float, float]:
    low, high = as_floats([lower, upper], "the bounds").tolist()
    return low, high


def variable_from(written: Any) -> Variable:
    """A variable from its form in a run file, such as {"type": "real", "lower": 0, "upper": 1}."""
    if isinstance(written, Variable):
        return written
    types = {kind.__name__.lower(): kind for kind in (Real, Integer, Binary, Choice, Ordinal, Subset, Permutation)}
    values = respelled(written, ["type", "options", "items"]) if isinstance(written, Mapping) else {"type": written}
    name = values.pop("type", "choice" if "options" in values else "subset" if "items" in values else "real")
    if str(name).lower() not in types:
        raise InputError(unknown("variable type", name, types), ("type",))
    return create(types[name.lower()], values)
