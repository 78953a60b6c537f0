"""The size limits of tables. Below them, time and memory grow in proportion to the size."""

from collections.abc import Callable
from typing import Any

from moea.base.errors import InputError

FILE_BYTES = 1024 * 2**20
UNPACKED_BYTES = 256 * 2**20
LINE_CHARACTERS = 4 * 2**20
LINES = 20_000_000
CELLS = 200_000_000
SHEET_CELLS = 20_000_000

_MOST_LISTED = 8


def check_unpacked(n_bytes: int) -> None:
    """Refuse a packed file, a workbook or a MATLAB matrix that unpacks to more than the limit."""
    if n_bytes > UNPACKED_BYTES:
        raise InputError(
            f"it is too large: the limit is {UNPACKED_BYTES / 2**20:g} MB when unpacked. "
            f"A plain CSV or .npy file may have {FILE_BYTES / 2**20:g} MB"
        )


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse more than `limit` of something."""
    if count > limit:
        raise InputError(f"it is too large: the limit is {limit:,} {what}")


def listed(items: Any, worded: Callable[[Any], str] = str) -> str:
    """The first few items of a list or an array, for a message."""
    rest = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(worded(item)[:60] for item in items[:_MOST_LISTED]) + rest
