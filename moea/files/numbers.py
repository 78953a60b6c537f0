"""Numbers as tables from other programs and countries spell them."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError

# It stands between the cells of a block. No text file holds this character.
SEPARATOR = "\0"

_BODY = r"(?:\d+(?:[.,]\d*)?|[.,]\d+|\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d{1,3}(?:\.\d{3})+(?:,\d*)?)"
_NUMBER = re.compile(rf"[-+]?(?:{_BODY}(?:e[-+]?\d+)?|inf(?:inity)?)", re.ASCII)
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ \u00a0\u202f\u2009'’]\d{3})+(?:[.,]\d*)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])d(?=[-+\d])")
_MISSING = re.compile(r"|[-+]?nan(\(\w*\))?|n/?a|<na>|null|none|#[a-z].*|-?1\.#(ind|qnan)0*|-|\?", re.IGNORECASE)
_TRUTHS = dict.fromkeys(("1", "1.0", "true", "yes", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro"), True)
_TRUTHS |= dict.fromkeys(("0", "0.0", "false", "no", "falsch", "faux", "falso", "onwaar"), False)
_DECIMAL_POINT = re.compile(r"\.(?!\d{3}(?!\w))|(?<!\d)0\.|\d{4}\.")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+", re.ASCII)
_TWO_POINTS = re.compile(r"\.\d{3}\.")


def is_missing(cell: object) -> bool:
    """Whether a cell is empty, or holds one of the usual marks for no value, such as NaN or #N/A."""
    return _MISSING.fullmatch(str(cell)) is not None


def as_truth(cell: object) -> bool | None:
    """True or False as people write them, and spreadsheets in some languages; or else None."""
    return _TRUTHS.get(str(cell).strip().lower())


def is_number(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark. Infinity is one, and NaN is not."""
    return _NUMBER.fullmatch(cell) is not None or _NUMBER.fullmatch(_tidied(cell)) is not None


def as_number(value: Any) -> float:
    """A value in memory as a float, or NaN if it is no real number."""
    try:
        return math.nan if isinstance(value, complex | np.complexfloating) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def to_float(cell: str, decimal: str) -> float:
    """The value of a cell that `is_number`. A ValueError means that it does not fit the decimal mark."""
    text, grouping = _tidied(cell), "," if decimal == "." else "."
    if grouping in text and not re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{grouping}\d{{3}})+(\{decimal}\d*)?", text):
        raise ValueError(cell)
    return float(text.replace(grouping, "").replace(",", "."))


def to_floats(block: str, decimal: str) -> Floats:
    """The values of the cells of a block, with NaN for each that is no number."""
    from pydantic_core import from_json  # Loading it takes 40 ms, which only those who read a table should pay.

    if "_" not in block and ("," if decimal == "." else ".") not in block:
        plain = block.replace(",", ".")
        if not any(mark in plain for mark in 'tfn"[]{'):  # So JSON can find nothing but numbers.
            # This parser rounds exactly as `float` does, and is several times as fast with long numbers.
            with suppress(ValueError, OverflowError):
                if numbers := from_json(f"[{plain.replace(SEPARATOR, ',')}]"):
                    return np.array(numbers, dtype=float)
        with suppress(ValueError):
            return np.array([cell or "nan" for cell in plain.split(SEPARATOR)], dtype=float)
    cells = block.split(SEPARATOR)
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(map(str.strip, cells)):
        if is_number(cell):
            with suppress(ValueError):
                values[row] = to_float(cell, decimal)
    return values


def may_group_thousands(blocks: Sequence[str]) -> bool:
    """Whether the blocks have points, each of which may stand between thousands, as in 1.250."""
    return any("." in block for block in blocks) and not any(map(_DECIMAL_POINT.search, blocks))


def with_decimal_point(cell: str) -> str:
    """A number whose comma can only be a decimal mark, with a point in its place. Other text stays as it is."""
    is_decimal = _DECIMAL_COMMA.fullmatch(text := cell.strip()) and not _MAYBE_THOUSANDS.fullmatch(text)
    return text.replace(",", ".") if is_decimal else cell


def decimal_mark(blocks: Sequence[str], cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """The decimal mark that the numbers in some blocks use. A conflict or a doubt is an error.

    Args:
        blocks: The blocks.
        cells: Their cells, each with its line. They are read only as far as is needed.
        delimiter: What separates the columns in the file.
    """
    has_comma, has_point = (any(mark in block for block in blocks) for mark in ",.")
    if not has_comma and not any(map(_TWO_POINTS.search, blocks)):
        return "."
    proofs: dict[str, tuple[int, str]] = {}
    doubts: dict[str, tuple[int, str]] = {}
    is_grouped = False
    for line, cell in cells:
        if proofs and not (has_comma and has_point):  # A number that does not fit is then named when it is read.
            break
        if not is_number(cell):
            continue
        text = _tidied(cell)
        marks = [character for character in text if character in ".,"]
        if _MAYBE_THOUSANDS.fullmatch(text):
            doubts.setdefault(marks[0], (line, cell))
        elif marks:
            is_grouped |= len(marks) > 1
            mark = marks[-1] if marks.count(marks[-1]) == 1 else "." if marks[-1] == "," else ","
            proofs.setdefault(mark, (line, cell))
    seen = proofs if is_grouped else doubts | proofs
    advice = "save the numbers with a decimal point and no thousands separators (or use a command's --decimal)"
    if len(seen) > 1:
        (line, cell), (other_line, other) = sorted(seen.values(), reverse=True)
        raise InputError(f"line {line}: {cell!r} does not fit {other!r} on line {other_line}; {advice}")
    if "," in seen and not proofs and delimiter != ";":
        raise InputError(f"line {seen[','][0]}: {seen[','][1]!r} may be a decimal or thousands; {advice}")
    return next(iter(seen), ".")


def _tidied(cell: str) -> str:
    text = cell.lower().replace("\u2212", "-").replace("\u2013", "-").replace("∞", "inf").lstrip("'")
    if _SPACED.fullmatch(text):
        return re.sub(r"[^-+\d.,]", "", text)
    return _FORTRAN_EXPONENT.sub("e", text) if "d" in text else text
