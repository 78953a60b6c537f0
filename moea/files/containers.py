"""Taking a table out of its file: text, a packed file, a workbook or a stored matrix.

The kind of a file is told from its first bytes, never from its name.
"""

import bz2
import gzip
import io
import lzma
import math
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from moea.base.errors import InputError, unknown
from moea.files import limits
from moea.files.text import decode, read_bytes
from moea.files.workbooks import Sheet, check_extent, read_sheet

Content = str | Sheet | np.ndarray[Any, Any]

_PACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.open,
}
_UNREAD = {rb"PAR1\x15": "Parquet", rb"ARROW1\0": "Arrow", rb"\x89HDF": "HDF5", rb"\x28\xb5\x2f\xfd": "Zstandard"}
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+|logical")
_MOST_LAYERS = 3


def read_content(path: str | os.PathLike[str]) -> Content:
    """The text, the sheet or the array that a file holds.

    Args:
        path: The file. `FILE#NAME` chooses a sheet, a MATLAB variable or a member of a ZIP file.
    """
    file, part = str(path), None
    for mark in re.finditer("#", str(path)):
        if not os.path.exists(path) and os.path.isfile(str(path)[: mark.start()]):
            file, part = str(path)[: mark.start()], str(path)[mark.end() :]
    data = read_bytes(Path(file), limits.FILE_BYTES)
    for _ in range(_MOST_LAYERS + 1):
        if opener := next((opener for start, opener in _PACKERS.items() if re.match(start, data)), None):
            with _reading("packed file"):
                data = _unpacked(opener(io.BytesIO(data)))
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with _reading("workbook or ZIP file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
                if _WORKBOOK_MEMBERS & set(archive.namelist()):
                    _check_workbook(archive)
                    return read_sheet(data, file, part)
                data, part = _unpacked(archive.open(_member(archive, part))), None
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            with _reading("workbook"):
                return read_sheet(data, file, part)
        elif data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
            with _reading("MATLAB file"):
                return _matlab_matrix(data, part)
        elif part is not None:
            raise InputError(f"{file} holds one table only, so #{part} chooses nothing")
        elif data.startswith(b"\x93NUMPY"):
            with _reading("array of numbers"):
                return np.load(io.BytesIO(data), allow_pickle=False)
        elif kind := next((kind for start, kind in _UNREAD.items() if re.match(start, data)), None):
            raise InputError(f"{kind} files are not read; save the table as CSV")
        else:
            return decode(data, path)
    raise InputError(f"it is packed more than {_MOST_LAYERS} times over")


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """Each library has its own errors for a damaged file. One that is written in Rust may even panic."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(f"it is not a readable {kind} ({error or type(error).__name__})") from None


def _unpacked(stream: Any) -> bytes:
    with stream:
        data = stream.read(limits.UNPACKED_BYTES + 1)
    limits.check_unpacked(len(data))
    return data


def _check_workbook(archive: zipfile.ZipFile) -> None:
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    for member in archive.infolist():
        check_extent(archive.read(member))  # Reading also proves the size that the member declares.


def _member(archive: zipfile.ZipFile, part: str | None) -> str:
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX/)", name)]
    if "header.json" in names:
        raise InputError("it is one of moea's stored files, not a table; use front.csv or archive.csv")
    stems = {str(PurePosixPath(name).with_suffix("")): name for name in names}
    name = _chosen([name.removesuffix(".npy") for name in names], stems.get(part or "", part), "file or array")
    name = name if name in names else f"{name}.npy"
    limits.check_unpacked(archive.getinfo(name).file_size)
    return name


def _matlab_matrix(data: bytes, part: str | None) -> np.ndarray[Any, Any]:
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's format 7.3 is not read; save the matrix with save(..., '-v7') or writematrix")
    shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(data)) if _MATLAB_NUMBERS.fullmatch(kind)}
    if not shapes:
        raise InputError("it holds no plain matrix of numbers; take the matrix out of its struct, cell or object")
    # A single number beside a matrix is a setting or a score.
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1 or name == part] or list(shapes)
    name = _chosen(names, part, "matrix")
    limits.check_unpacked(8 * math.prod(shapes[name]))
    return loadmat(io.BytesIO(data), variable_names=[name])[name]


def _chosen(names: Sequence[str], part: str | None, kind: str) -> str:
    if part is not None:
        if (part := part.removesuffix(".npy")) not in names:
            raise InputError(unknown(kind, part, names))
        return part
    if not names:
        raise InputError(f"it holds no {kind}")
    if len(names) > 1:
        raise InputError(f"it holds {limits.listed(names)}; choose one by adding, say, #{names[0]} to the file's name")
    return names[0]
