"""Records that follow a stored file's container, so that saving costs only as much as is new.

A record is `MARK`, then its number, length and CRC-32, then a line of JSON, then its arrays in `.npy` form.
"""

import io
import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from moea.files.store import from_json, to_json

MARK = b"\x00\xffmoea-record\x1a\xfe\x00"

_FRAME = struct.Struct("<IQI")


def framed(number: int, data: dict[str, Any]) -> bytes:
    """The record with this number, counting from 0."""
    arrays = io.BytesIO()
    text = to_json(data, lambda array: np.lib.format.write_array(arrays, array, allow_pickle=False)).encode() + b"\n"
    frame = _FRAME.pack(number, len(text) + arrays.tell(), zlib.crc32(arrays.getbuffer(), zlib.crc32(text)))
    return b"".join([MARK, frame, text, arrays.getbuffer()])


def append(path: Path, record: bytes, *, durable: bool) -> None:
    """Add a record. If that fails, as on a full disk, the file is as it was."""
    size = path.stat().st_size
    try:
        with path.open("ab") as file:
            file.write(record)
            if durable:
                file.flush()
                os.fsync(file.fileno())
    except BaseException as error:
        with suppress(OSError):
            os.truncate(path, size)
        if isinstance(error, OSError):
            raise OSError(error.errno, f"cannot write {path}: {error.strerror or error}") from None
        raise


def parsed(content: bytes) -> tuple[io.BytesIO, list[dict[str, Any] | None]]:
    """What stands before the records, and the records. None stands wherever some are damaged, cut short or missing."""
    head, *pieces = content.split(MARK)
    records: list[dict[str, Any] | None] = []
    expected = 0
    for piece in pieces:
        number, size, checksum = _FRAME.unpack(piece[: _FRAME.size].ljust(_FRAME.size, b"\xff"))
        body = piece[_FRAME.size : _FRAME.size + size]
        is_sound = 0 < len(body) == size and zlib.crc32(body) == checksum
        records += [None] * (not is_sound or number != expected)
        records += [_decoded(io.BytesIO(body))] if is_sound else []
        records += [None] * (is_sound and len(piece) > _FRAME.size + size)  # The next one's mark is damaged.
        expected = number + 1 if is_sound else expected + 1
    return io.BytesIO(head), records


def _decoded(body: io.BytesIO) -> dict[str, Any]:
    return from_json(body.readline(), lambda _: np.lib.format.read_array(body, allow_pickle=False))
