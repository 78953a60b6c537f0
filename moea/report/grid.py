"""A finished table, and its forms as text, CSV, Markdown and HTML."""

import html
import re
import textwrap
import unicodedata
from dataclasses import dataclass, field
from html.entities import html5
from typing import NamedTuple

from moea.base.mathematics import FORMULA, as_typed, typeset
from moea.files.spreadsheet import as_csv

_LEAST_NOTE_WIDTH = 100
_FIGURES = re.compile(r"(-?\d\S*e\S*|\S+ [(\[].{1,30})")


class Entry(NamedTuple):
    """`mark` is the outcome of a test: "+", "−" or "="."""

    text: str
    mark: str = ""
    is_best: bool = False

    def __str__(self) -> str:
        return f"{self.text} {self.mark}".rstrip()


@dataclass
class Grid:
    """The first `n_labels` columns name the rows. `totals` stand below a rule.

    If the table is split, each part has the column `baseline`.
    """

    name: str
    title: str
    header: list[str]
    rows: list[list[Entry]]
    note: str = ""
    totals: list[list[Entry]] = field(default_factory=list)
    n_labels: int = 2
    baseline: int | None = None


def one_line(text: str) -> str:
    return " ".join("".join(c if unicodedata.category(c) != "Cc" else " " for c in text).split())


def is_wide(character: str) -> bool:
    """Whether a character takes the room of two, as Chinese ones do."""
    return unicodedata.east_asian_width(character) in "WF"


def wrapped(text: str, width: int) -> list[str]:
    """A label in lines of about `width` characters. It is broken at a space or a punctuation mark if it can be."""
    lines = [""]
    for part in re.findall(f"(?:{FORMULA}|[^ /,=_-])*[ /,=_-]*", one_line(text)):
        for piece in [part] if _width(part.rstrip()) <= width else re.findall(f"{FORMULA}|.", part):
            if lines[-1] and _width((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.strip() for line in lines]


def as_text(grid: Grid) -> str:
    """A star stands for bold, and the marks are in ASCII, which every console can show."""
    body = [[f"{entry}{' *' * entry.is_best}" for entry in row] for row in (*grid.rows, *grid.totals)]
    rows = [[one_line(as_typed(text)) for text in row] for row in (grid.header, *body)]
    widths = [max(map(_width, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    lines = ["  ".join(text + " " * (width - _width(text)) for text, width in zip(row, widths)) for row in rows]
    note = textwrap.wrap(as_typed(grid.note).replace("is bold", "has a star"), max(_LEAST_NOTE_WIDTH, len(lines[1])))
    return "\n".join([one_line(as_typed(grid.title)), *map(str.rstrip, lines), *note]).replace("−", "-") + "\n"


def as_spreadsheet(grid: Grid) -> str:
    return as_csv(grid.header, ([_number_or_text(str(entry)) for entry in row] for row in (*grid.rows, *grid.totals)))


def as_markdown(grid: Grid) -> str:
    def escaped(label: str) -> str:
        markdown = typeset(one_line(label), lambda text: re.sub(r"([\\`*_\[\]|$~#])", r"\\\1", text), formula)
        return html.escape(markdown, quote=False)

    def formula(source: str) -> str:
        return "$" + source.replace("|", r"\vert ") + "$"

    body = [
        [f"**{escaped(str(e))}**" if e.is_best else escaped(str(e)) for e in row] for row in (*grid.rows, *grid.totals)
    ]
    rows = [list(map(escaped, grid.header)), ["---"] * len(grid.header), *body]
    return (
        "\n".join(
            [f"### {escaped(grid.title)}\n", *(f"| {' | '.join(row)} |" for row in rows), "", escaped(grid.note)]
        ).rstrip()
        + "\n"
    )


def html_text(label: str) -> str:
    """A page has no script to typeset with, so it shows only the symbols, subscripts and superscripts of a formula."""

    def formula(source: str) -> str:
        text = re.sub(r"\\(?:math[a-z]+|text[a-z]*)\b|\\[,;! ]", "", html.escape(source, quote=False))
        text = re.sub(r"\\(?:var)?([a-zA-Z]+) ?", lambda name: html5.get(f"{name[1]};", name[1]), text)
        for mark, tag in (("_", "sub"), (r"\^", "sup")):
            text = re.sub(rf"{mark}(\{{[^{{}}]*\}}|&\w+;|[^<])", rf"<{tag}>\1</{tag}>", text)
        return f"<i>{re.sub('[{}]', '', text)}</i>"

    return typeset(label, html.escape, formula)


def as_html(grid: Grid) -> str:
    def line(row: list[Entry]) -> str:
        cells = []
        for column, entry in enumerate(row):
            kind = {"+": "better", "−": "worse"}.get(entry.mark, "same")
            mark = f' <b class="{kind}">{entry.mark}</b>' if entry.mark else ""
            style = ' class="label"' if column < grid.n_labels else ' class="best"' if entry.is_best else ""
            text = html_text(entry.text) + mark
            if column >= grid.n_labels and _FIGURES.fullmatch(entry.text):  # It may break only before the bracket.
                text = f"<span>{text.replace(' (', '</span> <span>(')}</span>"
            cells.append(f"<td{style}>{text}</td>")
        return f"<tr>{''.join(cells)}</tr>"

    header = "".join(f"<th>{html_text(name)}</th>" for name in grid.header)
    body, totals = ("\n".join(map(line, rows)) for rows in (grid.rows, grid.totals))
    table = f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody><tfoot>{totals}</tfoot></table>"
    title, note = html_text(grid.title), html_text(grid.note)
    return f'<h3>{title}</h3><div class="scroll">{table}</div><p class="note">{note}</p>'


def without_markup(label: str) -> str:
    """About as many characters as the label takes once its formulas are typeset."""
    return typeset(label, str, lambda source: re.sub(r"[{}_^ ]", "", re.sub(r"\\[a-zA-Z]+", "x", source)))


def _width(text: str) -> int:
    text = text if text.isascii() else without_markup(text)
    return len(text) if text.isascii() else sum(1 + is_wide(c) for c in text if not unicodedata.combining(c))


def _number_or_text(text: str) -> float | int | str:
    """A negative number must not get the guard of a formula."""
    return float(text) if re.fullmatch(r"-\d[\d.]*(e[-+]\d+)?", text) else text
