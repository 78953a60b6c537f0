"""Records that are appended to a stored file, so that saving costs only as much as is new.

A record is `MARK`, then its number, length and CRC-32, then a line of JSON, then its arrays in `.npy` form.
"""

import io
import json
import os
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.errors import InputError

MARK = b"\x00\xffmoea-record\x1a\xfe\x00"

_FRAME = struct.Struct("<IQI")


def append(path: Path, number: int, data: dict[str, Any], *, durable: bool) -> int:
    """Add the record with this number, counting from 0, and return its size in bytes."""
    arrays = io.BytesIO()

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        np.lib.format.write_array(arrays, value, allow_pickle=False)
        return {"$array": None}

    text = json.dumps(data, default=set_aside).encode() + b"\n"
    frame = _FRAME.pack(number, len(text) + arrays.tell(), zlib.crc32(arrays.getbuffer(), zlib.crc32(text)))
    try:
        with path.open("ab") as file:
            size = file.write(MARK + frame + text) + file.write(arrays.getbuffer())
            if durable:
                file.flush()
                os.fsync(file.fileno())
    except OSError as error:
        raise OSError(error.errno, f"cannot write {path}: {error.strerror or error}") from None
    return size


def read(path: Path) -> tuple[io.BytesIO, list[dict[str, Any]], bool]:
    """What stands before the records, the records, and False if a last one was left out since a crash cut it short."""
    head, *pieces = path.read_bytes().split(MARK)
    records = []
    for number, piece in enumerate(pieces):
        stored_number, size, checksum = _FRAME.unpack(piece[: _FRAME.size].ljust(_FRAME.size, b"\xff"))
        body = piece[_FRAME.size : _FRAME.size + size]
        is_whole = len(body) == size and zlib.crc32(body) == checksum
        if is_whole and stored_number == number:
            records.append(_decoded(io.BytesIO(body)))
        elif is_whole or number < len(pieces) - 1:
            raise InputError(f"{path} is damaged in its record {number + 1} of {len(pieces)}")
    return io.BytesIO(head), records, len(records) == len(pieces)


def _decoded(body: io.BytesIO) -> dict[str, Any]:
    def with_array(node: dict[str, Any]) -> Any:
        return np.lib.format.read_array(body, allow_pickle=False) if node.keys() == {"$array"} else node

    return json.loads(body.readline(), object_hook=with_array)
