"""Writing CSV in which a user's text stays text when a spreadsheet opens it."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Real
from typing import Any

from moea.files.atomic import write_text

ERROR, UNSAVED = "=#", "=#UNSAVED"
"""How a workbook's cell starts that holds an error, as =#N/A does; and one whose formula has no saved value."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# Without quotes, a reader could take these for a delimiter, a comment or padding.
_NEEDS_QUOTES = re.compile(r'[,;"\t\n\r]|^\s*(#|%|//|```|sep=)|^\s|\s$')


def as_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A table as CSV text. Numbers keep every digit, and NaN and None are empty cells."""
    return "".join((",".join(map(_cell, row)) or '""') + "\n" for row in chain([header], rows))


def write_csv(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write a table as a CSV file, atomically."""
    write_text(path, as_csv(header, rows))


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and _needs_guard(cell[1:]) else cell


def _needs_guard(text: str) -> bool:
    return text.lstrip("'").startswith(_FORMULA_STARTS) or text.lstrip("'").lstrip().startswith(_FORMULA_STARTS)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    if value is None or isinstance(value, Real):
        return "" if value is None else str(value)
    text = str(value).replace("\0", "\\x00")  # A file that holds one is not taken for text.
    if _needs_guard(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
