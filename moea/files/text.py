"""Reading text as editors and spreadsheets save it."""

import codecs
import logging
import os
from pathlib import Path

from moea.base.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: str | os.PathLike[str], most_bytes: int | None = None) -> bytes:
    """The content of a file. One that cannot be read, or has more than `most_bytes`, raises an InputError."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # It is 0 for a pipe.
            is_too_large = most_bytes is not None and size > most_bytes
            data = b"" if is_too_large else file.read(-1 if size or most_bytes is None else most_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if most_bytes is not None and max(size, len(data)) > most_bytes:
        raise InputError(f"{path} is too large: the limit is {most_bytes / 2**20:g} MB")
    return data


def decode(data: bytes, source: object) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a mark, or else Windows-1252. Lines end in a line feed."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode("utf-8-sig" if encoding == "utf-8" else encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text and any(not line.partition("#")[0].isascii() for line in text.splitlines()):
            logging.getLogger("moea").warning(f"{source} is not UTF-8, so its names are read as Windows-1252.")
    if "\0" in text:
        raise InputError(f"{source} is not a text file")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
