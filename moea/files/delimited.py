"""Splitting the text of a table into rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from moea.base.errors import InputError
from moea.files import limits
from moea.files.numbers import is_number

# The line's number, its cells, and its text if it is a comment. An empty line or a comment has no cells.
Row = tuple[int, list[str], str]

WHITE_SPACE = " "

_DELIMITERS = ("\t", ";", ",", "|", WHITE_SPACE)
_COMMENT = re.compile(r"\s*(#(?!N/A|DIV/0|NUM!|VALUE!|REF!|NAME\?)|%|//|```)\s*")
_DECLARED = re.compile(r' *"?sep=([^"\n])"? *(?=\n|$)', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^,;\t\n])"(?:[^"]++|"")*+"(?![^,;\t\n])')
_NUMBER_STARTS = frozenset("0123456789-+.")
_LINES_SEARCHED, _LINES_SAMPLED, _LINES_NEAR_A_HEADER, _CHARACTERS_SAMPLED = 1000, 200, 10, 1000
_CHARACTERS_A_BLOCK = 2**20


def find_delimiter(text: str, expects_white_space: bool = False, names: Sequence[str] = ()) -> str:
    """The delimiter that the text declares, or that stands between the expected `names`.

    Else, of those that split most lines, it is the one that leaves most numbers.
    """
    if declared := _DECLARED.match(text):
        return declared[1]
    head = "\n".join(islice(_lines(text), _LINES_SEARCHED)) if '"' in text else ""
    joined = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), head)
    searched = text if joined == head else joined  # A cell of several lines must not hide its row.
    top, wanted = list(islice(_content(searched), _LINES_NEAR_A_HEADER)), set(names)
    lines = top if names else []
    counts = {d: max((len(wanted.intersection(split_line(line, d))) for line in lines), default=0) for d in "\t;,"}
    if counts[between_names := max(counts, key=counts.__getitem__)] > max(2, len(wanted) / 2):
        return between_names
    sample = [line[:_CHARACTERS_SAMPLED] for line in islice(_content(searched), _LINES_SEARCHED)][-_LINES_SAMPLED:]
    if expects_white_space and all(re.search(r"[^,;\s]\s+\S", line) for line in sample):
        return WHITE_SPACE

    def merit(delimiter: str) -> float:
        rows = [split_line(line, delimiter) for line in sample]
        rows = [row for row in rows if any(map(is_number, row))] or rows
        cells = [cell for row in rows for cell in row if cell]
        # A delimiter that only starts or ends the lines splits nothing, if another one does.
        n_split, n_touched = (sum(n > 1 for n in map(size, rows)) for size in (lambda r: sum(map(bool, r)), len))
        if not n_touched or 2 * n_touched < len(rows) or not cells:
            return -1
        share = sum(map(is_number, cells)) / len(cells)
        return share if n_split else share / 4 - 0.5

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    if merits["\t"] > 0 and " " in text and _mixes_tabs_and_spaces(text, sample, merits["\t"]):
        return WHITE_SPACE
    # A tab or a semicolon is seldom anything else, even where labels make its share the smaller.
    likeliest = next((d for d in "\t;" if merits[d] > 0), max(merits, key=merits.__getitem__))
    if merits[likeliest] == 1:
        return likeliest
    # A column of text may be full of other delimiters, and then only the header shows the true one.
    others = (d for d in _DELIMITERS if merits[d] > 0 and d != WHITE_SPACE)
    return next((d for d in (likeliest, *others) if _has_header(top, d)), likeliest)


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Every line of the text as a row. A cell in quotes may span several lines."""
    limits.check_count(text.count("\n"), limits.LINES, "lines")
    lines, blank = enumerate(_lines(text), 1), f"{delimiter} \t\u00a0"
    if _DECLARED.match(text):
        next(lines)
    is_spaced = delimiter == WHITE_SPACE
    for number, line in lines:
        if line[:1] not in _NUMBER_STARTS:
            if _COMMENT.match(line):
                yield number, [], line
                continue
            if not line.strip(blank).strip():
                yield number, [], ""
                continue
        if '"' in line:
            cells = _quoted_cells(line, (later for _, later in lines), delimiter, number)
            yield number, cells if any(map(str.strip, cells)) else [], ""
        elif is_spaced or line[-1] == ";":
            yield number, _plain_cells(line, delimiter), ""
        else:
            yield number, line.split(delimiter), ""


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line, without any mark that makes it a comment."""
    line = line[mark.end() :] if (mark := _COMMENT.match(line)) else line
    cells = _plain_cells(line, delimiter)
    if '"' in line:
        with suppress(InputError):
            cells = _quoted_cells(line, (), delimiter, 0)
    return [cell.strip() for cell in cells]


def _plain_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == WHITE_SPACE:
        return line.replace("\t#", " #").partition(" #")[0].removesuffix(";").split()
    return (line if delimiter == ";" else line.removesuffix(";")).split(delimiter)  # MATLAB ends its rows so.


def _quoted_cells(line: str, later: Iterable[str], delimiter: str, number: int) -> list[str]:
    if delimiter == WHITE_SPACE:
        line = line.replace("\t", " ").replace("\u00a0", " ").partition(" #")[0].strip()
    used: list[str] = []

    def supply() -> Iterator[str]:
        for own in chain([line], later):
            used.append(f"{own}\n")
            yield used[-1]
        raise csv.Error

    try:
        cells = next(csv.reader(supply(), delimiter=delimiter, skipinitialspace=True))
        if len(used) > 1:  # Two stray quotes must not swallow the rows between them.
            next(csv.reader(used, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(f"line {number}: a quotation mark opens a cell and is never closed") from None
    return cells


def _has_header(lines: list[str], delimiter: str) -> bool:
    """Whether a line with no numbers has as many cells as the next, which has some."""
    rows = [split_line(line, delimiter) for line in lines]
    has_numbers = [any(map(is_number, row[:_CHARACTERS_SAMPLED])) for row in rows]
    return any(
        has_numbers[k + 1] and not has_numbers[k] and len(rows[k]) == len(rows[k + 1]) > 1 for k in range(len(rows) - 1)
    )


def _mixes_tabs_and_spaces(text: str, sample: list[str], merit_of_tabs: float) -> bool:
    """Whether spaces separate the values in some rows as tabs do in others, rather than stand within labels."""
    patterns = [tuple(map(is_number, line.split())) for line in sample]
    usual = Counter([pattern for pattern in patterns if any(pattern)] or patterns).most_common(1)[0][0]
    widths: set[int] = set()
    for line in _content(text):
        words = line.split()
        width = sum(map(bool, map(str.strip, line.split("\t"))))
        if width not in widths and len(words) == len(usual) and tuple(map(is_number, words)) == usual:
            widths.add(width)
    is_all_numbers = all(usual) and merit_of_tabs < 1
    return any(width < len(usual) for width in widths) and (len(usual) in widths or is_all_numbers)


def _content(text: str) -> Iterator[str]:
    return (line for line in _lines(text) if line.strip() and not _COMMENT.match(line))


def _lines(text: str) -> Iterator[str]:
    """A block at a time, since a list of all lines would take twice the memory of the text."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHARACTERS_A_BLOCK)
        stop = len(text) if stop < 0 else stop
        limits.check_count(stop - text.rfind("\n", 0, stop), limits.LINE_CHARACTERS, "characters in a line")
        yield from text[start:stop].split("\n")
        start = stop + 1
