"""Solutions as a table, which `front.csv`, `archive.csv`, `front.html` and `Result.to_frame` share."""

import json
import re
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from moea.problems.problem import Problem, variable_blocks
from moea.problems.variables import Integer, Permutation, Subset
from moea.running.records.archive import Archive

Role = Literal["id", "objective", "variable", "constraint", "margin", "extra", "failure"]

EVALUATION_ID = "evaluation_id"

# Readers of tables give these names a meaning, so an extra output must not have one.
_RESERVED = re.compile(r"f_?\d+|failure", re.IGNORECASE)


class Column(NamedTuple):
    """One column. `source` names the objective, variable, constraint or extra output that it comes from."""

    name: str
    role: Role
    source: str
    values: list[Any]


def solution_columns(problem: Problem, solutions: Archive, with_failures: bool = False) -> list[Column]:
    """The objectives, the variables, the constraint values, their margins and the extra outputs, under distinct names.

    Args:
        problem: The problem that the solutions are of.
        solutions: One row of the table for each.
        with_failures: Whether a last column says why each solution failed.
    """
    columns = [Column(name, "objective", name, own) for name, own in zip(problem.objectives, solutions.F.T.tolist())]
    columns += _variable_columns(problem, solutions)
    names = problem.outputs.constraint_names
    further = [
        Column(name, "constraint", name, values)
        for name, values in zip(names, solutions.G.T.tolist())
        if name not in problem.objectives  # A limit on an objective has the objective's values.
    ]
    margins = problem.constraint_margins(problem.as_inequalities(solutions.G))
    further += [Column(f"{name} margin", "margin", name, values.tolist()) for name, values in margins.items()]
    for name in dict.fromkeys(name for extras in solutions.extras for name in extras):
        further.append(Column(name, "extra", name, [extras.get(name) for extras in solutions.extras]))
    taken = {column.name.casefold() for column in columns}
    for column in further:
        name = column.name
        while name.casefold() in taken or (column.role == "extra" and _RESERVED.fullmatch(name)):
            name = f"{name} ({column.role})"
        # Constraints are read back by their exact names, so those may differ from another in case alone.
        is_distinct = column.role == "constraint" and all(column.name != own.name for own in columns)
        columns.append(column if is_distinct else column._replace(name=name))
        taken.add(columns[-1].name.casefold())
    return [*columns, Column("failure", "failure", "", solutions.reasons)] if with_failures else columns


def evaluation_columns(problem: Problem, evaluated: Archive) -> list[Column]:
    """The table of `evaluated.csv`: the ids, then all that was recorded."""
    assert evaluated.ids is not None
    columns = [own for own in solution_columns(problem, evaluated, with_failures=True) if own.role != "margin"]
    name = id_column_name(problem, [own.name for own in columns])
    return [Column(name, "id", "", evaluated.ids.tolist()), *columns]


def id_column_name(problem: Problem, extras: Iterable[str] = ()) -> str:
    """It is `id`, unless the problem has a use of its own for that name."""
    names = (*problem.objectives, *problem.columns, *problem.constraint_names, *extras)
    return EVALUATION_ID if "id" in map(str.casefold, names) else "id"


def as_cells(column: Column) -> list[Any]:
    """The values as a text table holds them. An extra output that is a list or a dict becomes JSON."""
    if column.role != "extra":
        return column.values
    return [json.dumps(own, ensure_ascii=False) if isinstance(own, list | dict) else own for own in column.values]


def header_and_rows(columns: list[Column]) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The table in the form that `write_csv` takes."""
    return [column.name for column in columns], list(zip(*map(as_cells, columns)))


def _variable_columns(problem: Problem, solutions: Archive) -> list[Column]:
    names, X = problem.columns, solutions.X
    if problem.variables is None:
        return [Column(name, "variable", name, values) for name, values in zip(names, X.T.tolist())]
    columns, active = [], problem.domain.active(X)
    for name, variable, block in variable_blocks(problem.variables):
        if isinstance(variable, Permutation | Subset):
            parts: list[list[Any]] = X[:, block].T.astype(int).tolist()
        elif isinstance(variable, Integer):  # An experiment may have been run between two whole numbers.
            parts = [[round(own) if own.is_integer() else own for own in X[:, block.start].tolist()]]
        else:
            parts = [[variable.decode(row) for row in X[:, block].tolist()]]
        if variable.when:
            parts = [[value if is_on else None for value, is_on in zip(part, active[:, block.start])] for part in parts]
        columns += [Column(own, "variable", name, values) for own, values in zip(names[block], parts)]
    return columns
