"""Finding the delimiter, the header and the data rows in the text of a table."""

import csv
import re
from collections import Counter
from typing import NamedTuple

from moea.base.errors import InputError
from moea.files.numbers import is_number
from moea.files.spreadsheet import unguarded

_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|NUM!|VALUE!|REF!|NAME\?)|%|//|```)\s*")
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_NOT_A_NAME = re.compile(r"[-+]?nan|n/?a|null|none|#.+|-|\?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_SAMPLE = 200


class Row(NamedTuple):
    line: int
    cells: list[str]


class Layout(NamedTuple):
    """`remark` is the comment just above the data, in cells: NumPy writes its headers so."""

    names: list[str] | None
    remark: list[str]
    rows: list[Row]
    delimiter: str


def find_layout(text: str, has_header: bool | None) -> Layout:
    lines = text.split("\n")
    declared = _DECLARED.fullmatch(lines[0].strip(" "))
    content = [line for line in lines[bool(declared) :] if line.strip() and not _COMMENT.match(line)]
    delimiter = declared[1] if declared else _delimiter(content[-_SAMPLE:])
    blanked = ["" if _COMMENT.match(line) or (declared and not number) else line for number, line in enumerate(lines)]
    rows = [row for row in _split(blanked, delimiter) if any(row.cells)]
    if not rows:
        raise InputError("it holds no rows")

    numeric_rows = [row for row in rows[-_SAMPLE:] if any(map(is_number, row.cells))] or rows[-_SAMPLE:]
    width = Counter(_width(row) for row in reversed(numeric_rows)).most_common(1)[0][0]
    numeric = [j for j in range(width) if 2 * sum(is_number(_cell(row, j)) for row in numeric_rows) > len(numeric_rows)]
    start = _first_data_row(rows, numeric, width, has_header)
    names = _header(rows[start - 1], width, has_header) if start else None
    if start == len(rows):
        return Layout(names, [], [], delimiter)

    width = max(width, len(names or ()))
    data = [row for row in rows[start:] if not (names and row.cells[:width] == rows[start - 1].cells[:width])]
    for row in data:
        if _TOTAL.fullmatch(row.cells[0]) and row is data[-1]:
            raise InputError(f"line {row.line}: {row.cells[0]!r} looks like a summary, not a point; remove that row")
        if _width(row) > width or (len(row.cells) < width and not names):
            raise InputError(f"line {row.line}: expected {width} values, got {_width(row)}")
        row.cells[:] = [_cell(row, j) for j in range(width)]
    above = lines[rows[start].line - 2] if rows[start].line > 1 else ""
    remark = _split([_COMMENT.sub("", above, count=1)], delimiter)[0].cells if _COMMENT.match(above) else []
    return Layout(names, remark if len(remark) == width else [], data, delimiter)


def _delimiter(lines: list[str]) -> str:
    """Of those that split most lines, the one that leaves the largest share of numbers."""

    def merit(delimiter: str) -> float:
        rows = [row.cells for row in _split(lines, delimiter)]
        rows = [row for row in rows if any(map(is_number, row))] or rows
        cells = [cell for row in rows for cell in row if cell]
        splits = 2 * sum(len(row) > 1 for row in rows) >= len(rows) and any(len(row) > 1 for row in rows)
        return sum(map(is_number, cells)) / len(cells) if splits and cells else -1

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    # A tab or a semicolon is seldom anything else, even where labels make its share the smaller.
    return next((d for d in "\t;" if merits[d] > 0), max(merits, key=merits.__getitem__))


def _split(lines: list[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").replace("\u00a0", " ").partition(" #")[0].strip() for line in lines]
    reader, rows, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [], 1
    try:
        for cells in reader:
            rows.append(Row(line, [unguarded(cell.strip().strip("\u200b")) for cell in cells]))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}") from None
    return rows


def _first_data_row(rows: list[Row], numeric: list[int], width: int, has_header: bool | None) -> int:
    """Titles and a header come before it."""
    if not numeric:
        return 0 if has_header is False else 1

    def is_data(index: int) -> bool:
        cells = [_cell(rows[index], j) for j in numeric]
        return all(map(is_number, cells)) or all(map(_NOT_A_NAME.fullmatch, cells))

    def is_header(row: Row) -> bool:
        return _width(row) >= width and not any(is_number(_cell(row, j)) for j in numeric)

    start = next((index for index in range(len(rows)) if is_data(index)), len(rows))
    headers = [index for index in range(start) if is_header(rows[index])] if has_header is not False else []
    if headers:  # Whatever follows the header is data, so that a fault in it gets named.
        return next((index for index in headers if "f1" in map(str.lower, rows[index].cells)), headers[-1]) + 1
    while start and any(is_number(_cell(rows[start - 1], j)) for j in numeric):
        above = rows[start - 1].cells
        if len(above) < width and not all(map(is_number, above)):  # A title with a number in it.
            break
        start -= 1
    if start == len(rows) or has_header is False:
        return start
    first = rows[start].cells[:width]
    counted = [str(j) for j in range(width)]
    if has_header or first == ["", *counted[:-1]]:  # The second is how pandas writes unnamed columns.
        return start + 1
    if first == counted and width > 2 and all("." in "".join(row.cells) for row in rows[start + 1 : start + 4] or rows):
        raise InputError(
            f"line {rows[start].line}: {', '.join(first)} may be a header or a point; give --header or --no-header"
        )
    return start


def _header(row: Row, width: int, has_header: bool | None) -> list[str] | None:
    if has_header is False:
        return None
    if _width(row) >= width:
        return row.cells[: _width(row)]
    if len(row.cells) == width - 1 > 1 and all(re.fullmatch(r"[fxV]\d+", cell) for cell in row.cells):
        return ["", *row.cells]  # R and pandas give the index no header cell.
    return None


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _width(row: Row) -> int:
    """Without the empty cells that a trailing delimiter leaves."""
    width = len(row.cells)
    while width and not row.cells[width - 1]:
        width -= 1
    return width
