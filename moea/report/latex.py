"""A table in LaTeX, laid out to fit a two-column paper without shrinking."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from moea.report.grid import Entry, Grid, is_wide, without_markup, wrapped
from moea.report.latex_text import escaped

# In points: the gap between the columns of a page, and between those of a table.
_GUTTER, _GAP = 12, 6
_LINES_A_PAGE = 44
# About the width of a character of Computer Modern in \footnotesize, and how much wider bold ones are.
_WIDTHS = {" .,:;'-()[]/Iijlrtf": 3.1, "0123456789": 4.25, "+−=MWm%&@#w<>": 7.2, "ABCDEFGHJKLNOPQRSTUVXYZ": 6.3}
_USUAL_WIDTH, _WIDEST, _BOLD = 4.5, 8.0, 1.16
_PREAMBLE = r"""\documentclass[twocolumn]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{amsmath,amssymb,booktabs}
\usepackage[textwidth=%gpt,columnsep=%gpt,paperwidth=%gpt,paperheight=11in,vmargin=1in]{geometry}
\begin{document}
"""
_RULES = r"\providecommand{\toprule}{\hline}\providecommand{\midrule}{\hline}\providecommand{\bottomrule}{\hline}"


class _Layout(NamedTuple):
    """Whether a spread stands below its mean, and after how many characters other text is broken into lines."""

    is_stacked: bool
    characters: int


_LAYOUTS = [_Layout(False, 40), _Layout(True, 40), _Layout(True, 24), _Layout(True, 16), _Layout(True, 12)]
_Cell = list[Entry]  # Its lines.


def as_latex(grid: Grid, page_width: float) -> str:
    """A whole document, which pdflatex compiles as it is."""
    preamble = _PREAMBLE % (page_width, _GUTTER, page_width + 98)
    return preamble + "\\clearpage\n".join(_floats(grid, page_width)) + "\\end{document}\n"


def as_latex_body(grid: Grid, page_width: float) -> str:
    """The table alone, with its caption and label. It needs no package, and uses booktabs if that is loaded."""
    return "".join(_floats(grid, page_width))


def _floats(grid: Grid, page_width: float) -> Iterator[str]:
    """A table that is too wide or too long for a page is continued in further ones."""
    is_first = True
    rows, blocks, width = _arranged(grid, page_width)
    header, body, totals = rows[0], rows[1 : 1 + len(grid.rows)], rows[1 + len(grid.rows) :]
    n_rows = max(1, _LINES_A_PAGE // max((len(cell) for row in body for cell in row), default=1))
    kind = "table" if width <= (page_width - _GUTTER) / 2 else "table*"
    for columns in blocks:
        for start in range(0, max(1, len(body)), n_rows):
            caption = f"{grid.title}. {grid.note}" if is_first else f"{grid.title}, continued."
            parts = [[header], body[start : start + n_rows], *([totals] * (start + n_rows >= len(body)))]
            lines = ["\n".join(_row([row[j] for j in columns]) for row in part) for part in parts if part]
            yield "\n".join(
                [
                    rf"\begin{{{kind}}}[tp]",
                    rf"\caption{{{escaped(caption)}}}" + rf"\label{{tab:{grid.name}}}" * is_first,
                    rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{_GAP / 2:g}pt}}\smallskip",
                    _RULES,
                    rf"\begin{{tabular}}{{@{{}}l{'c' * (len(columns) - 1)}@{{}}}}",
                    r"\toprule",
                    "\n\\midrule\n".join(lines),
                    r"\bottomrule",
                    r"\end{tabular}",
                    rf"\end{{{kind}}}" + "\n",
                ]
            )
            is_first = False


def _arranged(grid: Grid, page_width: float) -> tuple[list[list[_Cell]], list[list[int]], float]:
    """The cells, the columns of each block, and the width, in the fewest blocks and the plainest layout that fit."""
    entries = [list(map(Entry, grid.header)), *grid.rows, *grid.totals]
    tables = [
        [
            [_cell(entry, layout, k > 0 and j >= grid.n_labels) for j, entry in enumerate(row)]
            for k, row in enumerate(entries)
        ]
        for layout in _LAYOUTS
    ]
    widths = [[max(_width(line) for cell in column for line in cell) for column in zip(*rows)] for rows in tables]
    shared = [j for j in range(len(grid.header)) if j < grid.n_labels or j == grid.baseline]
    others = [j for j in range(len(grid.header)) if j not in shared]
    for n_blocks in range(1, max(1, len(others)) + 1):
        edges = [-(-len(others) * k // n_blocks) for k in range(n_blocks + 1)]
        blocks = [sorted([*shared, *others[start:stop]]) for start, stop in pairwise(edges)]
        for rows, own in zip(tables, widths):
            width = max(sum(own[j] + _GAP for j in columns) - _GAP for columns in blocks)
            if width <= page_width:
                return rows, blocks, width
    return rows, blocks, width


def _cell(entry: Entry, layout: _Layout, is_value: bool) -> _Cell:
    """The mark follows the first line."""
    stacked = re.split(r" (?=[(\[])", entry.text) if layout.is_stacked else [entry.text]
    lines = stacked if is_value else wrapped(entry.text, layout.characters)
    return [Entry(line, entry.mark * (k == 0), entry.is_best) for k, line in enumerate(lines)]


def _width(line: Entry) -> float:
    widths = map(_character_width, without_markup(line.text))
    return sum(widths) * (_BOLD if line.is_best else 1) + 9.5 * bool(line.mark)


@cache
def _character_width(character: str) -> float:
    return _WIDEST if is_wide(character) else next((w for own, w in _WIDTHS.items() if character in own), _USUAL_WIDTH)


def _row(cells: list[_Cell]) -> str:
    """Cells of several lines take several rows, with a little room before the next."""
    n_lines = max(map(len, cells))
    lines = [" & ".join(_text(cell[k]) if k < len(cell) else "" for cell in cells) for k in range(n_lines)]
    return " \\\\\n".join(lines) + r" \\" + "[2pt]" * (n_lines > 1)


def _text(line: Entry) -> str:
    text = re.sub(r"^-(?=\d)", "$-$", escaped(line.text))
    mark = f" ${line.mark.replace('−', '-')}$" if line.mark else ""
    return (rf"\textbf{{{text}}}" if line.is_best else text) + mark
