"""Telling the titles, the header and the data apart in the rows of a table."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from moea.base.errors import InputError, NoRows
from moea.files import limits
from moea.files.delimited import Row, split_line
from moea.files.numbers import SEPARATOR, is_missing, is_number
from moea.files.spreadsheet import ERROR, unguarded

_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_ROWS_SEARCHED, _ROWS_SAMPLED, _LEAST_ROWS_SEARCHED, _CELLS_SEARCHED = 1000, 200, 20, 50_000
_CELLS_A_BLOCK = 50_000


class _Line(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Layout:
    """The data of a table, by column.

    Attributes:
        names: The header, if there is one.
        remark: The comment just above the data, if it has a cell for each column. NumPy writes its headers so.
        columns: Each column in blocks. A block is one string, with `SEPARATOR` between its cells, to save memory.
        lines: The line of each row.
        set_starts: The rows that follow an empty line, a comment or a repeated header.
        notices: What was left out, or is in doubt.
    """

    names: list[str] | None = None
    remark: list[str] = field(default_factory=list)
    columns: list[list[str]] = field(default_factory=list)
    lines: Sequence[int] = ()
    set_starts: list[int] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def cleaned(cell: str) -> str:
    """A cell without the white space around it, or the apostrophe that kept it from being a formula."""
    return unguarded(cell.strip())


def spelling(name: str) -> str:
    """What stays of a column's name when people type it: "Wall thickness" is wall_thickness."""
    return " ".join(name.casefold().replace("_", " ").split())


def without_unit(name: str) -> str:
    """The spelling of a name without a unit in brackets."""
    return spelling(re.sub(r"\s*[(\[].*", "", name, flags=re.DOTALL))


def find_layout(
    rows: Iterator[Row], delimiter: str, has_header: bool | None, expected: Sequence[str] = (), is_ragged: bool = False
) -> Layout:
    """Find where the data starts from the first rows, and then gather all of it.

    The row with most of the `expected` names is the header. If the table `is_ragged`, rows may end early.
    """
    first_rows, head, n_cells = [], [], 0
    for row in rows:
        first_rows.append(row)
        if row[1]:
            head.append(_Line(row[0], list(map(cleaned, row[1]))))
            n_cells += len(row[1])
        if len(head) >= (_ROWS_SEARCHED if n_cells < _CELLS_SEARCHED else _LEAST_ROWS_SEARCHED):
            break
    if not any(any(line.cells) for line in head):
        raise NoRows("it holds no rows")

    sample = [line for line in head if any(line.cells)][-_ROWS_SAMPLED:]
    sample = [line for line in sample if any(map(is_number, line.cells))] or sample
    width = Counter(_width(line.cells) for line in reversed(sample)).most_common(1)[0][0]
    numeric = [j for j in range(width) if _is_numeric([line.cell(j) for line in sample])]
    if start := _row_after(expected, head):
        names = head[start - 1].cells
        # A spreadsheet pads the header above a column of notes that has no name.
        notes = [_width(line.cells) for line in head[start:] if not is_number(line.cell(_width(line.cells) - 1))]
        names = max(_header(head, start, width) or [], names[: max([_width(names), *notes])], key=len)
        layout, width = Layout(names), len(names)
    else:
        start = _first_data_row(head, numeric, width, has_header)
        layout = Layout(_header(head, start, width) if start and has_header is not False else None)
    if start < len(head) and has_header is None and not layout.names:
        _doubt_a_header_of_numbers(head[start:], numeric, layout)
    if titles := head[: start - bool(layout.names)]:
        numbers = limits.listed([line.number for line in titles])
        layout.notices.append(
            f"line {numbers} is taken as a title" if len(titles) == 1 else f"lines {numbers} are taken as titles"
        )

    is_ragged &= not layout.names
    width = max(width, len(layout.names or ()), *(_width(line.cells) for line in head[start:] if is_ragged))
    last_of_head = head[start - 1].number if start else 0
    rows = chain([row for row in first_rows if row[0] > last_of_head], rows)
    _gather(layout, rows, width, numeric, delimiter, is_ragged or bool(layout.names))
    above = next((row[2] for row in first_rows if layout.lines and row[0] == layout.lines[0] - 1), "")
    if above and len(remark := split_line(above, delimiter)) == width and not all(map(is_number, remark)):
        layout.remark = remark
    return layout


def _gather(
    layout: Layout, rows: Iterator[Row], width: int, numeric: list[int], delimiter: str, may_end_early: bool
) -> None:
    names, lines, hidden = layout.names, array("i"), []
    layout.lines, layout.columns = lines, [[] for _ in range(width)]
    block: list[str] = []
    last_name, is_new_set, label = names[-1] if names else "", False, ""

    def close_block() -> None:
        limits.check_count(len(lines) * width, limits.CELLS, "cells")
        for j, column in enumerate(layout.columns):
            column.append(SEPARATOR.join(block[j::width]))
        block.clear()

    for line, cells, comment in rows:
        if len(cells) != width:
            if not cells:
                is_new_set = True
                if comment and _looks_like_data(_Line(line, split_line(comment, delimiter)), numeric, width):
                    hidden.append(line)
                continue
            if (own := _width(cells)) > width or (len(cells) < width and not may_end_early):
                raise InputError(f"line {line}: expected {width} values, got {own}")
            cells = (cells + [""] * (width - len(cells)))[:width]
        if last_name and last_name in cells[-1] and _filled(list(map(cleaned, cells))) == _filled(names or []):
            is_new_set = True
            continue
        if is_new_set:
            layout.set_starts += [len(lines)] * bool(lines)
            is_new_set = False
        lines.append(line)
        label = cells[0]
        block += cells
        if len(block) >= _CELLS_A_BLOCK:
            close_block()
    if block:
        close_block()
    if _TOTAL.fullmatch(label := label.strip()):
        raise InputError(f"line {lines[-1]}: {label!r} looks like a summary, not a point; remove that row")
    if hidden:
        layout.notices.append(f"rows that start with a comment mark are left out: line {limits.listed(hidden)}")


def _row_after(names: Sequence[str], head: list[_Line]) -> int:
    """The index after that of the first row with most of the names, if it has at least two and half; or else 0."""
    wanted = set(map(without_unit, names))
    counts = [len(wanted & set(map(without_unit, line.cells))) for line in head[:_LEAST_ROWS_SEARCHED] if wanted]
    return counts.index(max(counts)) + 1 if counts and max(counts) >= max(2, len(wanted) / 2) else 0


def _is_numeric(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) > len(cells)


def _stands_for_a_number(cell: str) -> bool:
    """A mark for no value, a spreadsheet's error, or the word "failed"."""
    return is_missing(cell) or cell.startswith(ERROR) or cell.lower() == "failed"


def _looks_like_data(line: _Line, numeric: list[int], width: int) -> bool:
    return bool(numeric) and _width(line.cells) <= width and all(is_number(line.cell(j)) for j in numeric)


def _n_numbers(line: _Line) -> int:
    """How many numbers a line holds with any delimiter, if it holds nothing else."""
    words = re.findall(r"[^\s,;|]+", " ".join(line.cells))
    return len(words) if all(map(is_number, words)) else 0


def _first_data_row(head: list[_Line], numeric: list[int], width: int, has_header: bool | None) -> int:
    """Titles and a header come before it."""
    if not numeric:
        return 0 if has_header is False else 1

    def is_data(line: _Line) -> bool:
        cells = [line.cell(j) for j in numeric]
        is_failed = all(map(_stands_for_a_number, cells)) and all(cells)
        return all(map(is_number, cells)) or is_failed or _n_numbers(line) > 1  # A row of numbers is never a title.

    def is_header(line: _Line) -> bool:
        cells = [line.cell(j) for j in numeric]
        return _spans(line.cells, width) and not any(map(is_number, cells)) and not all(map(is_missing, cells))

    start = next((index for index, line in enumerate(head) if is_data(line)), len(head))
    headers = [index for index in range(start) if is_header(head[index])] if has_header is not False else []
    if headers:  # Whatever follows the header is data, so that a fault in it gets named.
        return next((index for index in headers if "f1" in map(str.lower, head[index].cells)), headers[-1]) + 1
    while start and any(is_number(head[start - 1].cell(j)) for j in numeric):
        above = head[start - 1].cells
        if len(above) < width and not all(map(is_number, above)):  # A title with a number in it.
            break
        start -= 1
    if start == len(head) or has_header is False:
        return start
    # The second is how pandas writes an index and unnamed columns.
    return start + bool(has_header or head[start].cells[:width] == ["", *map(str, range(width - 1))])


def _doubt_a_header_of_numbers(data: list[_Line], numeric: list[int], layout: Layout) -> None:
    """pandas numbers its columns from 0. Other headers count from 1, or are years."""
    first = [data[0].cell(j) for j in numeric]
    if len(first) < 2 or len(data) < 2 or not all(re.fullmatch("[0-9]{1,4}", cell) for cell in first):
        return
    if first != [str(int(first[0]) + k) for k in range(len(first))]:
        return
    has_fractions = all(not all(line.cell(j).isdecimal() for j in numeric) for line in data[1:4])
    doubt = f"line {data[0].number}: {limits.listed(first)} may be a header or a point"
    if first[0] == "0" and has_fractions and len(first) > 2:
        raise InputError(f"{doubt}; give the columns names (or use a command's --header or --no-header)")
    if first[0] == "0" or has_fractions or len(first[0]) == 4:
        layout.notices.append(
            f"{doubt}. It is taken as a point; if it is a header, remove it (or use a command's --header)"
        )


def _header(head: list[_Line], start: int, width: int) -> list[str] | None:
    cells = head[start - 1].cells
    if _spans(cells, width):
        return cells[: max(_width(cells), width)]
    if len(cells) == width - 1 > 1 and all(re.fullmatch(r"[^\W\d][\w.]*", cell) for cell in cells):
        index = [line.cell(0) for line in head[start:]]
        is_counted = len(index) > 2 and index == [str(k + 1) for k in range(len(index))]
        if is_counted or all(re.fullmatch(r"[fxV]\d+", cell) for cell in cells):
            return ["", *cells]  # R and pandas give the index no header cell.
    return None


def _spans(cells: list[str], width: int) -> bool:
    """Whether they are enough for a header. The last column may have an empty cell for its name, as notes often do."""
    return _width(cells) >= width or (
        len(cells) >= width > 2 and _width(cells) == width - 1 and all(cells[: width - 1])
    )


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _width(cells: list[str]) -> int:
    """Without the empty cells that a trailing delimiter leaves."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width
