"""Variables that are active only `when` others have certain values."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from moea.base.errors import InputError, unknown
from moea.operators.variation.domain import Condition
from moea.problems.variables import Binary, Choice, Integer, Variable


def conditions_of(layout: Mapping[str, tuple[Variable, slice]]) -> list[Condition]:
    """The conditions of these variables and their columns, each after those of the variable that it depends on."""
    try:
        order = list(TopologicalSorter({name: own.when or () for name, (own, _) in layout.items()}).static_order())
    except CycleError as error:
        circle = error.args[1]
        message = f"variable {circle[0]!r} depends on itself through when: {' on '.join(reversed(circle))}"
        raise InputError(message, ("variables", circle[0], "when")) from None
    conditions = []
    for name in (name for name in order if name in layout):
        variable, block = layout[name]
        for parent, wanted in (variable.when or {}).items():
            try:
                if parent not in layout:
                    raise InputError(unknown("variable", parent, layout))
                conditions.append(Condition(block, layout[parent][1].start, _codes(parent, layout[parent][0], wanted)))
            except InputError as error:
                raise InputError(f"variable {name!r}, when: {error}", ("variables", name, "when")) from None
    return conditions


def _codes(name: str, parent: Variable, wanted: Any) -> list[float]:
    """What X holds for one value of the parent, or for a list of them."""
    if not isinstance(parent, Choice | Binary | Integer):
        raise InputError(f"{name!r} must be a Choice, Ordinal, Binary or Integer")
    try:
        values = parent.encode(wanted).tolist()  # An option may itself be a list.
    except InputError:
        if not isinstance(wanted, list | tuple):
            raise
        values = [code for own in wanted for code in parent.encode(own).tolist()]
    lower, upper = parent.bounds
    if not values or not all(lower <= value <= upper and value.is_integer() for value in values):
        raise InputError(f"{name!r} is never {wanted!r}")
    return values
