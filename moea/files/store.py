"""The container of every stored format: a ZIP of `.npy` arrays and one JSON header, with no pickles.

In the data, an array stands as {"$array": member name}. `numpy.load` opens the file as it does any `.npz`.
"""

import json
import logging
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from moea.base.errors import InputError
from moea.files.atomic import replacing

Array = np.ndarray[Any, Any]

_HEADER = "header.json"
# A user's mapping that begins with the key "$array", or "$$array" and so on, is stored with one "$" more.
_LOOKALIKE = re.compile(r'\{"(\$+array)": ')
_PLACEHOLDER = os.urandom(16).hex()
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, OSError, RuntimeError, TypeError)


class NewerFormat(InputError):
    """A later release wrote the file, so it must not be taken for damaged and replaced."""


class Unreadable(InputError):
    """The file is damaged, or is no container at all."""


@dataclass(frozen=True)
class Format:
    """A kind of stored file, and the newest version of it."""

    kind: str
    version: int

    def save(self, path: str | os.PathLike[str], data: dict[str, Any], *, durable: bool = True) -> None:
        """Write JSON data, with arrays anywhere in it, atomically. The same data gives the same bytes."""
        with replacing(path, durable=durable) as file:
            self.write(file, data)

    def write(self, file: BinaryIO, data: dict[str, Any]) -> None:
        """As `save`, into an open file."""
        arrays: dict[str, Array] = {}

        def name_of(array: Array) -> str:
            arrays[name := f"{len(arrays)}.npy"] = array
            return name

        header = to_json({"format": f"moea-{self.kind}", "version": self.version, "data": data}, name_of)
        with zipfile.ZipFile(file, "w") as archive:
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
                header = from_json(archive.read(_HEADER), lambda name: _member(name, archive))
            kind, version, data = header["format"], int(header["version"]), header["data"]
        except _DAMAGE as error:
            raise Unreadable(f"{path} is damaged, or is not a moea {self.kind} ({error})") from None
        if kind != f"moea-{self.kind}":
            raise InputError(f"{path} is a {kind} file, not a {self.kind}")
        if version > self.version:
            raise NewerFormat(f"{path} is a {self.kind} of format version {version}; upgrade moea to open it")
        return data


def set_aside(path: Path, consequence: str) -> None:
    """Keep a copy of a damaged file beside it, and say so."""
    names = (f"{path.name}.damaged{f'-{k}' * (k > 1)}" for k in count(1))
    copy = shutil.copy(path, next(own for name in names if not (own := path.with_name(name)).exists()))
    notice = f"{path} is damaged, or was cut short. {consequence}. The file is kept as {copy}."
    logging.getLogger("moea").warning(notice, extra={"is_final": True})


def to_json(data: Any, name_of: Callable[[Array], str | None]) -> str:
    """JSON in which each array stands as {"$array": what `name_of` gives for it}."""

    def stand_in(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"cannot store a {type(value).__name__}")
        return {_PLACEHOLDER: name_of(value)}

    text = json.dumps(data, default=stand_in)
    text = _LOOKALIKE.sub(r'{"$\1": ', text) if '$array": ' in text else text
    return text.replace(f'{{"{_PLACEHOLDER}": ', '{"$array": ')


def from_json(text: bytes, fetch: Callable[[Any], Array]) -> Any:
    """The data that `to_json` was given."""

    def restored(node: dict[str, Any]) -> Any:
        first = next(iter(node), "")
        if first == "$array" and len(node) == 1:
            return fetch(node[first])
        if first.startswith("$$") and first.lstrip("$") == "array":
            return {first[1:]: node.pop(first), **node}
        return node

    return json.loads(text, object_hook=restored)


def _member(name: str, archive: zipfile.ZipFile) -> Array:
    with archive.open(name) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
        member.read()  # The checksum is tested at the end of the member.
    return array
