"""The one reader of what a function, `Problem.evaluate`, `Run.tell` or an external program returns."""

import logging
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Floats
from moea.problems.outcome import Outcome, UnreadableAnswer
from moea.problems.values import Fields, as_data, described, fields_of, holds_booleans, is_missing, real_numbers

_NUMBERS = frozenset({float, int, np.float64, np.float32, np.int64})
_SEQUENCES = (list, tuple)


class _Part(NamedTuple):
    """The objectives, the inequalities or the equalities. `letter` is the usual symbol for them all."""

    what: str
    letter: str
    names: list[str]

    @property
    def is_numbered(self) -> bool:
        return self.names == _numbered(self.letter, len(self.names))


_SOME_CONSTRAINTS = _Part("constraints", "g", ["g1"])


class Outputs:
    """The values that a problem gives, and how they are read from its answers.

    Labels are matched by name. Missing, masked and complex values become NaN, which marks a failure. Anything else
    that is not the expected numbers raises an `UnreadableAnswer`.

    Args:
        name: The problem's name, for messages.
        objectives: The names of the objectives.
        n_constr: The number of inequalities that have no names.
        n_eq: The number of equalities that have no names.
        constraints: The names of the constraints, if they have any. They then form one part of the answer.
    """

    def __init__(
        self, name: str, objectives: list[str], n_constr: int = 0, n_eq: int = 0, constraints: Sequence[str] = ()
    ) -> None:
        self.name, self.n_obj = name, len(objectives)
        parts = [
            _Part("objectives", "f", objectives),
            _Part("constraints", "g", list(constraints) or _numbered("g", n_constr)),
            _Part("equalities", "h", [] if constraints else _numbered("h", n_eq)),
        ]
        self._parts = [part for part in parts if part.names]
        self._counts = [len(part.names) for part in self._parts]
        self._n_limits = sum(self._counts[1:])
        self.constraint_names = [name for part in self._parts[1:] for name in part.names]
        self._names = {*objectives, *self.constraint_names}
        self._has_limits_by_name = bool(constraints)
        self._has_read_a_batch = False
        self._comes_in_columns: dict[str, bool] = {}
        self._first_orders: dict[frozenset[Any], list[Any]] = {}
        self._warned: set[str] = set()

    def state(self) -> dict[str, Any]:
        """What earlier answers have shown about their form, as plain data."""
        orders = [labels for labels in self._first_orders.values() if all(isinstance(own, str | int) for own in labels)]
        return {"comes_in_columns": dict(self._comes_in_columns), "key_orders": orders}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Read further answers as the process that gave this `state` would."""
        self._comes_in_columns |= state["comes_in_columns"]
        self._first_orders |= {frozenset(labels): labels for labels in state["key_orders"]}

    def blank(self, n_rows: int) -> Outcome:
        """An outcome that is filled with NaN."""
        return Outcome(np.full((n_rows, self.n_obj), np.nan), np.full((n_rows, self._n_limits), np.nan))

    def failure(self, n_rows: int, reason: str) -> Outcome:
        """An outcome in which every row has failed."""
        outcome = self.blank(n_rows)
        outcome.reasons = dict.fromkeys(range(n_rows), reason)
        return outcome

    def as_returned(self, outcome: Outcome) -> Any:
        """F, (F, G), (F, H) or (F, G, H), as `Problem.evaluate` gives them."""
        return (outcome.F, *np.hsplit(outcome.G, self._counts[1:-1])) if self._n_limits else outcome.F

    def of_call(self, evaluate: Callable[[Floats], Any], X: Floats) -> Outcome:
        """The outcome of `evaluate(X)`.

        A square answer does not show whether it holds rows or columns, so a first batch of that size is split.
        """
        if not self._has_read_a_batch and len(X) > 1 and len(X) in self._counts:
            return Outcome.join([self.of_batch(evaluate(rows), len(rows)) for rows in (X[:1], X[1:])])
        return self.of_batch(evaluate(X), len(X))

    def of_batch(self, returned: Any, n_rows: int) -> Outcome:
        """The outcome from the answer for `n_rows` solutions, or from a list of the answers for each of them."""
        is_plain = (
            type(returned) is np.ndarray and returned.shape == (n_rows, self.n_obj) and returned.dtype.kind == "f"
        )
        if is_plain and not self._n_limits:
            self._has_read_a_batch = True
            return Outcome(returned.astype(np.float64, order="C"), np.empty((n_rows, 0)))
        if isinstance(returned, Iterator):
            returned = list(returned)
        if self._is_list_of_answers(returned, n_rows):
            return self._of_rows(returned)
        try:
            F, G, columns = self._read(returned, n_rows)
        except UnreadableAnswer:
            if type(returned) is list and len(returned) == n_rows:
                with suppress(UnreadableAnswer):
                    return self._of_rows(returned)
            raise
        self._has_read_a_batch = True
        outcome = Outcome(F, G)
        for name, column in columns:
            for row, value in enumerate(self._extra_column(name, column, n_rows)):
                outcome.extras.setdefault(row, {})[str(name)] = value
        return outcome

    def put_row(self, outcome: Outcome, row: int, returned: Any, needs_names: bool = False) -> None:
        """Store the answer for one solution. With `needs_names`, a dict is never read by its order."""
        if not self._n_limits and _is_plain(returned, self.n_obj) and _put(outcome.F, row, returned):
            return
        f, g, extras = self._usual_parts(returned)
        is_plain = _is_plain(f, self.n_obj) and (not self._n_limits or _is_plain(g, self._n_limits))
        if not (is_plain and _put(outcome.F, row, f) and (not self._n_limits or _put(outcome.G, row, g))):
            outcome.F[row], outcome.G[row], extras = self._read(returned, None, needs_names)
        if extras:
            outcome.extras[row] = {str(name): as_data(value) for name, value in extras}

    def _usual_parts(self, returned: Any) -> tuple[Any, Any, Collection[tuple[Any, Any]]]:
        """A short cut to f, g and the extras, for a tuple of them or a dict with the exact names. Otherwise None."""
        if type(returned) is dict and returned.keys() >= self._names and "f0" not in returned and "g0" not in returned:
            f, g = ([returned[name] for name in names] for names in (self._parts[0].names, self.constraint_names))
            return f, g, [field for field in returned.items() if field[0] not in self._names]
        if type(returned) in _SEQUENCES and (n_parts := len(self._parts)) < 3:
            if len(returned) == n_parts == 2:
                return returned[0], returned[1], ()
            if len(returned) == n_parts + 1 and type(returned[-1]) is dict:
                return returned[0], returned[1], returned[-1].items()
        return None, None, ()

    def _is_list_of_answers(self, returned: Any, n_rows: int) -> bool:
        if type(returned) is not list or len(returned) != n_rows:
            return False
        answers = [answer for answer in returned if not is_missing(answer)]
        return all((self._n_limits and isinstance(answer, tuple)) or self._fields(answer) for answer in answers)

    def _of_rows(self, answers: list[Any]) -> Outcome:
        outcome = self.blank(len(answers))
        for row, answer in enumerate(answers):
            if not is_missing(answer):
                self.put_row(outcome, row, answer)
        return outcome

    def _read(self, returned: Any, n_rows: int | None, needs_names: bool = False) -> tuple[Floats, Floats, Fields]:
        """F, G and the extra outputs. `n_rows` is None for the answer of a function of one solution."""
        extras: Fields = []
        try:
            values = self._split(returned, n_rows, extras, needs_names)
            F, *limits = [self._block(own, part, n_rows, extras) for own, part in zip(values, self._parts)]
        except UnreadableAnswer:
            if not _says_failed(returned):
                raise
            failed = self.blank(n_rows or 1)
            return failed.F, failed.G, []
        if len(limits) == 1:
            return F, limits[0], extras
        return F, np.hstack(limits) if limits else np.empty((len(F), 0)), extras

    def _split(self, returned: Any, n_rows: int | None, extras: Fields, needs_names: bool) -> Sequence[Any]:
        """The values of each part. Extra outputs are added to `extras`."""
        n_parts = len(self._parts)
        ends_in_dict = isinstance(returned, _SEQUENCES) and len(returned) > 1 and isinstance(returned[-1], Mapping)
        if ends_in_dict and (len(returned) > n_parts or self._is_whole(returned[0], n_rows)):
            extras += returned[-1].items()
            returned = returned[0] if len(returned) == 2 else _without_last(returned)
        if (fields := self._fields(returned, n_rows)) is not None:
            if (found := self._by_name(fields, self._parts, extras)) is not None:
                return found
            if needs_names or (n_parts > 1 and not isinstance(returned, tuple)):
                raise self._missing(fields, self._parts)
        if n_parts == 1:
            return [returned]
        is_sequence = isinstance(returned, _SEQUENCES)
        if is_sequence and len(returned) == n_parts:
            return returned
        if is_sequence and len(returned) == 3 and self._parts[1].letter == "h":
            return returned[0], returned[2]
        wanted = ", ".join(part.what for part in self._parts)
        raise UnreadableAnswer(
            f"{self.name} has constraints, so it must return ({wanted}), or one dict by name; got {described(returned)}"
        )

    def _is_whole(self, value: Any, n_rows: int | None) -> bool:
        fields = self._fields(value, n_rows)
        return fields is not None and self._by_name(fields, self._parts, []) is not None

    def _fields(self, value: Any, n_rows: int | None = None) -> Fields | None:
        if hasattr(value, "iloc") and n_rows is not None and n_rows > 1:
            if sorted(rows := value.index.tolist(), key=str) == sorted(range(n_rows), key=str) and rows != sorted(rows):
                self._warn(
                    "index", "its pandas index is out of order, and the rows are read in the order in which they stand"
                )
            if value.ndim == 1:
                return None  # The labels are those of the solutions.
        return fields_of(value)

    def _by_name(self, fields: Fields, parts: list[_Part], extras: Fields) -> list[Any] | None:
        """The values of each part, if all are found: under each one's name, or under the name of the part."""
        labels = [label for label, _ in fields]
        values, used = [], set()
        for part in parts:
            places = [_place(name, labels) for name in part.names]
            if None not in places and not _counts_from_zero(labels, part):
                values.append(_Columns(fields[place][1] for place in places if place is not None))
                used.update(places)
            elif (place := _place_of_part(part, fields)) is not None:
                if not self._n_limits and _place_of_part(_SOME_CONSTRAINTS, fields) is not None:
                    raise self._missing(fields, parts)  # In {"F": ..., "G": ...}, G must not pass for an extra output.
                values.append(fields[place][1])
                used.add(place)
            else:
                return None
        extras += (field for place, field in enumerate(fields) if place not in used)
        return values

    def _in_order(self, value: Any, fields: Fields, part: _Part) -> list[Any]:
        """The values of labelled fields whose labels are not the names."""
        labels = [label for label, _ in fields]
        places = [None if _counts_from_zero(labels, part) else _place(name, labels) for name in part.names]
        is_dict = isinstance(value, Mapping)
        if len(fields) != len(places) or any(at is not None and (is_dict or at != k) for k, at in enumerate(places)):
            raise self._missing(fields, [part])
        if is_dict:  # Two branches of a function may write the same keys in different orders.
            labels = self._first_orders.setdefault(frozenset(labels), labels)
            fields = [(label, value[label]) for label in labels]
        if not part.is_numbered or (is_dict and part.letter != "f"):
            self._warn(
                "labels",
                f"the labels {', '.join(map(str, labels))} are not the names of its {part.what}, "
                f"so they are read in order, as {', '.join(part.names)}",
            )
        return _Columns(item for _, item in fields)

    def _block(self, value: Any, part: _Part, n_rows: int | None, extras: Fields) -> Floats:
        """The values of one part as a matrix with one row for each solution."""
        shape = (1 if n_rows is None else n_rows, len(part.names))
        if type(value) is np.ndarray and value.shape == shape and value.dtype.kind == "f":
            return value.astype(np.float64, order="C")  # A copy, since the user's code may reuse its array.
        if n_rows is None and _is_plain(value, shape[1]) and _put(block := np.empty(shape), 0, value):
            return block
        given = value
        if type(value) in _SEQUENCES and len(value) == 1 and self._fields(value[0], n_rows):
            value = value[0]
        if (fields := self._fields(value, n_rows)) is not None:
            found = self._by_name(fields, [part], extras)
            value = self._in_order(value, fields, part) if found is None else found[0]
        numbers = None
        with suppress(TypeError, ValueError):
            numbers = None if value is None else real_numbers(value)
        matrix = None if numbers is None else self._shaped(numbers, value, part, n_rows)
        if matrix is None:
            wanted = f"{part.what} of shape {shape}, one row for each solution"
            if n_rows is None:
                wanted = f"{shape[1]} number{'s' * (shape[1] > 1)} as its {part.what}"
            hint = self._hint(isinstance(given, tuple) and any(np.iterable(item) for item in given[1:]))
            raise UnreadableAnswer(f"{self.name}: expected {wanted}, got {described(given)}{hint}")
        if part.letter != "f" and not self._has_limits_by_name and holds_booleans(value):
            self._warn(
                "booleans",
                f"its {part.what} hold True or False. True is read as 1, so it counts as violated, and False as met. "
                "A number that says how far the constraint is from being met guides the search better",
            )
        return np.ascontiguousarray(matrix)

    def _shaped(self, numbers: Floats, value: Any, part: _Part, n_rows: int | None) -> Floats | None:
        count = len(part.names)
        sizes = [size for size in numbers.shape if size != 1]
        if n_rows is None:
            return numbers.reshape(1, count) if sizes == [count] * (count > 1) else None
        as_rows = sizes == [size for size in (n_rows, count) if size != 1]
        as_columns = sizes == [size for size in (count, n_rows) if size != 1] and numbers.shape[:1] == (count,)
        if count > 1 and as_columns and numbers.ndim > 1 and not isinstance(value, _Columns):
            if not isinstance(value, _SEQUENCES):
                as_rows, as_columns = n_rows == count, False  # A transposed array is a mistake.
            elif n_rows == count:
                as_columns = self._square_is_columns(value, part)
            else:
                self._comes_in_columns[part.what] = True
        elif as_rows and n_rows != count:
            self._comes_in_columns[part.what] = False
        if as_columns:
            return numbers.reshape(count, n_rows).T
        return numbers.reshape(n_rows, count) if as_rows else None

    def _square_is_columns(self, value: Sequence[Any], part: _Part) -> bool:
        if part.what in self._comes_in_columns:
            return self._comes_in_columns[part.what]
        are_arrays = all(hasattr(item, "shape") for item in value)
        is_columns = are_arrays and isinstance(value, tuple)
        items, reading = "arrays" if are_arrays else "lists", "column" if is_columns else "row"
        self._warn("square", f"each of its {len(value)} {items} of {part.what} is read as a {reading}")
        return is_columns

    def _extra_column(self, name: Any, column: Any, n_rows: int) -> list[Any]:
        if hasattr(column, "iloc"):
            column = [row for _, row in column.iterrows()] if column.ndim == 2 else column.tolist()
        if isinstance(column, str | bytes | Mapping) or not np.iterable(column):
            return [as_data(column)] * n_rows
        values = as_data(column)
        if isinstance(values, list) and len(values) == n_rows:
            return values
        if n_rows == 1:
            return [values]
        raise UnreadableAnswer(
            f"{self.name}: the extra output {name!r} must hold {n_rows} values, one for each solution, "
            f"got {described(column)}"
        )

    def _missing(self, fields: Fields, parts: list[_Part]) -> UnreadableAnswer:
        labels = [label for label, _ in fields]
        names = [name for part in parts for name in part.names]
        absent = next((name for name in names if _place(name, labels) is None), names[0])
        fault = "is there twice" if labels.count(absent) > 1 else "is missing"
        return UnreadableAnswer(
            f"{self.name}: expected values named {', '.join(names)}, but the key {absent!r} {fault}; "
            f"got {described(dict.fromkeys(labels).keys()).removeprefix('dict_keys').strip('()')}"
            f"{self._hint(_place('g', labels) is not None)}"
        )

    def _hint(self, looks_constrained: bool) -> str:
        return "; if it returns constraints too, set n_constr" if looks_constrained and not self._n_limits else ""

    def _warn(self, kind: str, doubt: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            logging.getLogger("moea").warning(f"{self.name}: {doubt}.")


class _Columns(list[Any]):
    """Values that are known to be one for each name, and not one for each solution."""


class _Record(tuple[Any, ...]):
    """The first fields of a named tuple."""

    _fields: Sequence[str]


def _without_last(values: Sequence[Any]) -> Sequence[Any]:
    if not hasattr(values, "_fields"):
        return values[:-1]
    record = _Record(values[:-1])
    record._fields = values._fields[:-1]
    return record


def _is_plain(values: Any, count: int) -> bool:
    """Whether they are `count` real numbers, in a list, a tuple or a vector. Most answers are."""
    if type(values) in _SEQUENCES:
        return len(values) == count and _NUMBERS.issuperset(map(type, values))
    if type(values) is np.ndarray:
        return values.shape == (count,) and values.dtype.kind == "f"
    return count == 1 and type(values) in _NUMBERS


def _put(matrix: Floats, row: int, values: Any) -> bool:
    try:
        matrix[row] = values
    except OverflowError:
        return False
    return True


def _says_failed(returned: Any) -> bool:
    """Whether it is NaN or infinity and nothing else, which marks a failure whatever its shape."""
    with suppress(TypeError, ValueError):
        numbers = real_numbers(returned)
        return returned is not None and numbers.size > 0 and not np.isfinite(numbers).any()
    return False


def _place(name: str, labels: list[Any]) -> int | None:
    """Where the one label of that name is. Case and outer spaces count only if they tell labels apart."""
    if (count := labels.count(name)) == 1:
        return labels.index(name)
    form = name.strip().casefold()
    places = [k for k, label in enumerate(labels) if isinstance(label, str) and label.strip().casefold() == form]
    return places[0] if len(places) == 1 and not count else None


def _place_of_part(part: _Part, fields: Fields) -> int | None:
    """Where the values of a whole part are, under a label such as "F" or "constraints"."""
    labels = [label for label, _ in fields]
    for place in (_place(part.letter, labels), _place(part.what, labels)):
        if place is not None and (np.iterable(fields[place][1]) or (len(part.names) == 1 and part.is_numbered)):
            return place
    return None


def _counts_from_zero(labels: list[Any], part: _Part) -> bool:
    """Whether the labels are f0, f1, ..., so that their f1 is not the problem's."""
    return f"{part.letter}0" in labels and part.is_numbered


def _numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]
