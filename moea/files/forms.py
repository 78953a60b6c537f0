"""Writing a table for a person to fill in, as a workbook or as CSV."""

import io
import math
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from moea.base.errors import InputError
from moea.files.spreadsheet import as_csv

_LEAST_WIDTH, _MOST_WIDTH = 10, 40


def form_bytes(path: Path, header: Sequence[str], rows: Sequence[Sequence[Any]], to_fill: Sequence[str]) -> bytes:
    """The table with an empty column for each name in `to_fill`, in the format that the path's ending asks for."""
    if path.suffix.lower() == ".xlsx":
        return _workbook(header, rows, to_fill)
    if path.suffix.lower() != ".csv":
        raise InputError(f"the name {path} must end in .xlsx or .csv")
    text = as_csv([*header, *to_fill], [[*row, *[None] * len(to_fill)] for row in rows])
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see that it is UTF-8.


def _workbook(header: Sequence[str], rows: Sequence[Sequence[Any]], to_fill: Sequence[str]) -> bytes:
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Experiments")
        heading = book.add_format({"bold": True, "bottom": 1})
        field = book.add_format({"bg_color": "#FFF8DC", "border": 1, "border_color": "#D9D9D9"})
        sheet.freeze_panes(1, 1)
        for j, name in enumerate([*header, *to_fill]):
            cells = [row[j] if j < len(header) else None for row in rows]
            longest = max(len(own) for own in (name, *cells) if isinstance(own, str))
            sheet.set_column(j, j, min(max(longest, _LEAST_WIDTH), _MOST_WIDTH) + 2)
            sheet.write_string(0, j, name, heading)
            for i, value in enumerate(cells, 1):
                if value is None:
                    sheet.write_blank(i, j, None, field if j >= len(header) else None)
                elif isinstance(value, bool):
                    sheet.write_boolean(i, j, value)
                elif isinstance(value, Real) and math.isfinite(value):
                    sheet.write_number(i, j, value)
                else:  # `write` would make a formula or a link of some texts.
                    sheet.write_string(i, j, str(value))
    return file.getvalue()
