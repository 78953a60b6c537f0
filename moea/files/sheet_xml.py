"""What python-calamine reads as empty cells: errors, formulas with no saved value, and OpenDocument's merged cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from moea.files import limits
from moea.files.spreadsheet import ERROR, UNSAVED

Cell = tuple[int, int]
"""A row and a column, from 0."""

_ADDRESS = re.compile(r"([A-Z]{1,3})(\d{1,9})")
_ERROR_OR_FORMULA = re.compile(rb't="e"|<(?:\w+:)?f[ >]')
_ERROR_OR_MERGED = re.compile(rb'value-type="error"|-spanned=')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class Unread(NamedTuple):
    """Cells with no value, each as a mark such as `=#N/A`, and the first and last cells of merged ranges."""

    formulas: dict[Cell, str]
    merged: list[tuple[Cell, Cell]]


def column_number(letters: bytes) -> int:
    """The number, from 1, of a column such as AB."""
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))


def unread_cells(data: bytes, sheet: str) -> Unread:
    """Those of one sheet. The binary formats of Excel are not searched."""
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                return _of_open_document(archive.read("content.xml"), sheet)
            if "xl/workbook.xml" in archive.namelist():
                return Unread(dict(_of_excel(archive, sheet)), [])
    return Unread({}, [])


def _of_excel(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[Cell, str]]:
    book = fromstring(archive.read("xl/workbook.xml"))
    entry = next(own for own in book.iterfind(".//{*}sheet") if own.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(own.attrib["Target"] for own in links if own.get("Id") == link)
    xml = archive.read("xl/" + target.removeprefix("/").removeprefix("xl/"))
    if not _ERROR_OR_FORMULA.search(xml):
        return
    # A program that cannot calculate asks for it to be done on loading, and may write 0 until then.
    is_uncalculated = any(own.get("fullCalcOnLoad") in ("1", "true") for own in book.iterfind("{*}calcPr"))
    for _, row in iterparse(io.BytesIO(xml)):
        if not row.tag.endswith("}row"):
            continue
        for cell in row:
            kind, formula, value = cell.get("t"), cell.findtext("{*}f"), cell.findtext("{*}v") or ""
            is_unsaved = formula is not None and (value == "0" and is_uncalculated if value else kind != "str")
            if (kind == "e" or is_unsaved) and (address := _ADDRESS.fullmatch(cell.get("r", ""))):
                place = int(address[2]) - 1, column_number(address[1].encode()) - 1
                yield place, UNSAVED if is_unsaved else ERROR + value.lstrip("#")
        row.clear()


def _of_open_document(xml: bytes, sheet: str) -> Unread:
    def count(element: Element, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", "1"))

    unread, top, name = Unread({}, []), 0, None
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")) if _ERROR_OR_MERGED.search(xml) else ():
        if event == "start" and element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name")
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            height, left = count(element, "rows-repeated"), 0
            for cell in element if name == sheet else ():
                width = count(cell, "columns-repeated")
                if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
                    limits.check_count((top + height) * (left + width), limits.SHEET_CELLS, "cells in a sheet")
                    places = ((top + i, left + j) for i in range(height) for j in range(width))
                    unread.formulas.update(dict.fromkeys(places, ERROR + (cell.findtext("{*}p") or "").lstrip("#")))
                last = top + count(cell, "rows-spanned") - 1, left + count(cell, "columns-spanned") - 1
                if last != (top, left):
                    unread.merged.append(((top, left), last))
                left += width
            top += height * (name == sheet)
            element.clear()
    return unread
