"""The cells of an Excel or OpenDocument workbook, read with python-calamine."""

import io
import logging
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from moea.base.errors import InputError, NoRows, unknown
from moea.files import limits
from moea.files.delimited import Row
from moea.files.numbers import is_number, with_decimal_point
from moea.files.sheet_xml import Cell, column_number, unread_cells

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)><(?!/)')
_ROWS_SEARCHED = 100


class Sheet(NamedTuple):
    """The part of a sheet that is in use, and the number of its first row."""

    values: list[list[Any]]
    first_row: int

    def rows(self, decimal: str | None) -> Iterator[Row]:
        """The rows as text, in which numbers keep every digit and have the given decimal mark, or else a point."""

        def as_text(value: Any) -> str:
            if isinstance(value, float):
                return repr(value).removesuffix(".0").replace(".", decimal or ".")
            text = str(value).replace("\0", "")
            return text if decimal else with_decimal_point(text)  # A spreadsheet of another country left it as text.

        for number, values in enumerate(self.values, self.first_row):
            cells = list(map(as_text, values))
            yield number, cells if any(map(str.strip, cells)) else [], ""


def check_extent(xml: bytes) -> None:
    """Refuse a sheet whose cells lie so far apart that the rectangle around them would fill the memory."""
    columns, n_rows = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        n_rows = max(n_rows, int(cell[2]))
    _check_cells(n_rows * max(map(column_number, columns), default=0))


def read_sheet(data: bytes, file: str, name: str | None) -> Sheet:
    """The sheet of that name, or else the first visible one that holds a table of numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if name is None:
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    elif not (names := [sheet.name for sheet in sheets if sheet.name.casefold() == name.casefold()]):
        raise InputError(unknown("sheet", name, book.sheet_names))
    n_numbers = {}
    for own in names:
        sheet = book.get_sheet_by_name(own)
        _check_cells(sheet.height * sheet.width)
        if rows := sheet.to_python(nrows=_ROWS_SEARCHED):
            n_numbers[own] = sum(sum(is_number(str(value)) for value in row) > 1 for row in rows)
    if not n_numbers:
        raise NoRows("it holds no rows")
    chosen = max(n_numbers, key=lambda own: n_numbers[own] > 0)
    if others := [own for own in n_numbers if own != chosen]:
        logging.getLogger("moea").warning(
            f"{file}: the sheet {chosen!r} is read, and not {limits.listed(others)}. "
            f"To choose another, write {file}#{others[0]}."
        )
    sheet = book.get_sheet_by_name(chosen)
    formulas, merged = unread_cells(data, chosen)
    (top, left), values = sheet.start or (0, 0), sheet.to_python()
    last_row, last_column = map(max, zip(sheet.end or (0, 0), *formulas))
    if formulas:
        _check_cells((last_row + 1) * (last_column + 1))
        values += [[] for _ in range(last_row + 1 - top - len(values))]
        values = [row + [""] * (last_column + 1 - left - len(row)) for row in values]
    for (row, column), formula in formulas.items():
        if row >= top and column >= left:
            values[row - top][column - left] = formula
    for first, last in sheet.merged_cell_ranges or merged:
        _fill(values, (first[0] - top, first[1] - left), (last[0] - top, last[1] - left))
    return Sheet(values, top + 1)


def _fill(values: list[list[Any]], first: Cell, last: Cell) -> None:
    """A merged cell's value holds for all of its range, unless it is a title or a note that has its row to itself."""
    if not (0 <= first[0] < len(values) and 0 <= first[1] < len(values[0])):
        return
    if sum(value != "" for value in values[first[0]]) > 1:
        value, width = values[first[0]][first[1]], min(last[1] + 1, len(values[0])) - first[1]
        for row in values[first[0] : last[0] + 1]:
            row[first[1] : first[1] + width] = [value] * width


def _check_cells(n_cells: int) -> None:
    limits.check_count(n_cells, limits.SHEET_CELLS, "cells in a sheet, with the empty ones between the filled ones")
