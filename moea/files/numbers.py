"""Numbers as tables from other programs and countries spell them."""

import re
from collections.abc import Iterable

from moea.base.errors import InputError

_BODY = r"(?:\d+(?:[.,]\d*)?|[.,]\d+|\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d{1,3}(?:\.\d{3})+(?:,\d*)?)"
_NUMBER = re.compile(rf"[-+]?(?:{_BODY}(?:e[-+]?\d+)?|inf(?:inity)?)", re.ASCII)
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ \u00a0\u202f\u2009'’]\d{3})+(?:[.,]\d*)?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])d(?=[-+\d])")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None or _NUMBER.fullmatch(_tidied(cell)) is not None


def to_float(cell: str, decimal: str) -> float:
    """The value of a cell that `is_number`. A ValueError means that it does not fit the decimal mark."""
    text, grouping = _tidied(cell), "," if decimal == "." else "."
    if grouping in text and not re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{grouping}\d{{3}})+(\{decimal}\d*)?", text):
        raise ValueError(cell)
    return float(text.replace(grouping, "").replace(",", "."))


def decimal_mark(cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """The decimal mark that numbers, each with its line, use. A conflict or a doubt is an error."""
    proofs: dict[str, tuple[int, str]] = {}
    doubts: dict[str, tuple[int, str]] = {}
    is_grouped = False
    for line, cell in cells:
        text = _tidied(cell)
        marks = [character for character in text if character in ".,"]
        if _MAYBE_THOUSANDS.fullmatch(text):
            doubts.setdefault(marks[0], (line, cell))
        elif marks:
            is_grouped |= len(marks) > 1
            mark = marks[-1] if marks.count(marks[-1]) == 1 else "." if marks[-1] == "," else ","
            proofs.setdefault(mark, (line, cell))
    seen = proofs if is_grouped else doubts | proofs
    advice = "say which is the decimal mark with --decimal, or save the numbers without thousands separators"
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
