"""A result as a notebook shows it: a few facts, and a few solutions from one end of the front to the other."""

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from moea.running.results.solution_table import as_cells, solution_columns

if TYPE_CHECKING:
    from moea.running.results.result import Result

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 8, 12, 40


def short_html(result: "Result") -> str:
    """The rows are numbered as in `result.X` and `result.F`."""
    problem, n_solutions = result.problem, len(result.F)
    facts = [
        f"{n_solutions:,} solution{'s' * (n_solutions != 1)}" if n_solutions else "no feasible solution",
        f"{result.evaluations:,} evaluations" + f" ({result.failures:,} failed)" * bool(result.failures),
        f"seed {result.seed}",
        f"stopped by {result.stopped_by}" if result.stopped_by else "still under way",
    ]
    heading = (
        f"<p><b>{_text(result.settings['algorithm']['name'])} on {_text(problem.name)}</b>: {', '.join(facts)}.</p>"
    )
    if not n_solutions:
        return heading
    places = np.linspace(0, n_solutions - 1, min(n_solutions, _MOST_ROWS)).round().astype(int)
    rows = result.F[:, 0].argsort(kind="stable")[places]
    every = solution_columns(problem, result._front_solutions()[rows])
    columns = every[:_MOST_COLUMNS]
    lines = ["".join(f"<th>{_text(name)}</th>" for name in ["", *(column.name for column in columns)])]
    for row, *cells in zip(rows, *map(as_cells, columns)):
        lines.append(f"<th>{row}</th>" + "".join(f"<td>{_text(cell)}</td>" for cell in cells))
    table = "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
    if len(rows) < n_solutions or len(columns) < len(every):
        part = f"{len(rows)} of {n_solutions:,} rows and {len(columns)} of {len(every)} columns"
        table += f"<p>These are {part}; <code>to_frame()</code> has them all.</p>"
    return heading + table


def _text(value: Any) -> str:
    """A dollar sign stands in an element of its own, or a notebook would take a pair of them for mathematics."""
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    text = text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"
    return escape(text.encode(errors="replace").decode()).replace("$", "<span>$</span>")
