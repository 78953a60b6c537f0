"""The container of every stored format: a ZIP of `.npy` arrays and one JSON header, with no pickles.

In the data, an array stands as {"$array": member name}. `numpy.load` opens the file as it does any `.npz`.
"""

import json
import os
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from moea.base.errors import InputError
from moea.files.atomic import replacing

_HEADER = "header.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, OSError, RuntimeError, TypeError)


class NewerFormat(InputError):
    """A later release wrote the file, so it must not be taken for damaged and replaced."""


@dataclass(frozen=True)
class Format:
    """A kind of stored file, and the newest version of it."""

    kind: str
    version: int

    def save(self, path: str | os.PathLike[str], data: dict[str, Any], *, durable: bool = True) -> None:
        """Write JSON data, with arrays anywhere in it, atomically. The same data gives the same bytes."""
        arrays: dict[str, np.ndarray[Any, Any]] = {}

        def set_aside(value: Any) -> Any:
            if isinstance(value, np.generic):
                return value.item()
            if not isinstance(value, np.ndarray):
                raise TypeError(f"cannot store a {type(value).__name__}")
            arrays[name := f"{len(arrays)}.npy"] = value
            return {"$array": name}

        header = json.dumps({"format": f"moea-{self.kind}", "version": self.version, "data": data}, default=set_aside)
        with replacing(path, durable=durable) as file, zipfile.ZipFile(file, "w") as archive:
            archive.writestr(zipfile.ZipInfo(_HEADER), header)
            for name, array in arrays.items():
                with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)

    def is_kind_of(self, path: str | os.PathLike[str]) -> bool:
        """Whether the file begins as one of this kind does, of any version."""
        with suppress(OSError), open(path, "rb") as file:
            return f'{_HEADER}{{"format": "moea-{self.kind}"'.encode() in file.read(200)
        return False

    def load(self, path: str | os.PathLike[str], content: BinaryIO | None = None) -> dict[str, Any]:
        """The data that `save` wrote. A missing, damaged, foreign or newer file raises an InputError."""
        if not os.path.isfile(path):
            raise InputError(f"{path}: there is no such {self.kind} file")
        try:
            with zipfile.ZipFile(content or path) as archive:
                header = json.loads(archive.read(_HEADER), object_hook=lambda node: _with_array(node, archive))
            kind, version, data = header["format"], int(header["version"]), header["data"]
        except _DAMAGE as error:
            raise InputError(f"{path} is damaged, or is not a moea {self.kind} ({error})") from None
        if kind != f"moea-{self.kind}":
            raise InputError(f"{path} is a {kind} file, not a {self.kind}")
        if version > self.version:
            raise NewerFormat(f"{path} is a {self.kind} of format version {version}; upgrade moea to open it")
        return data


def _with_array(node: dict[str, Any], archive: zipfile.ZipFile) -> Any:
    if node.keys() != {"$array"}:
        return node
    with archive.open(node["$array"]) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        member.read()  # The checksum is tested at the end of the member.
    return array
