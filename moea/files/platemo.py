"""A run that PlatEMO saved: its populations are MATLAB objects, which only the library mat-io decodes."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Bools, Floats
from moea.base.errors import InputError


class Snapshot(NamedTuple):
    """The population after so many evaluations. Its objectives are all minimised."""

    evaluations: int
    X: Floats
    F: Floats
    feasible: Bools


class SavedRun(NamedTuple):
    """The last snapshot is the final population."""

    snapshots: list[Snapshot]
    seconds: float | None


def is_saved_run(path: Path) -> bool:
    """Whether it is a MATLAB file with the cell array `result`."""
    if path.suffix.lower() != ".mat":
        return False
    from scipy.io import whosmat

    try:
        return any((name, kind) == ("result", "cell") for name, _, kind in whosmat(path))
    except NotImplementedError:  # It is of version 7.3, which SciPy does not read at all.
        return True
    except Exception:  # SciPy stumbles over some files that hold objects, and only those have a subsystem.
        with suppress(OSError), path.open("rb") as file:
            header = file.read(128)
            return header.startswith(b"MATLAB") and bool(header[116:124].strip(b"\0 "))
        return False


def read_saved_run(path: Path) -> SavedRun:
    try:
        from matio import load_from_mat
    except ImportError:
        raise InputError(
            f'{path} needs the library mat-io: from the project\'s folder, pip install ".[platemo]"'
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # It warns of each class that it has no converter for.
            data = load_from_mat(str(path))
        # A run that ends early leaves rows empty.
        snapshots = [_snapshot(spent, members) for spent, members in data["result"] if np.size(spent)]
    except Exception as error:  # The library raises errors of many kinds for a damaged file.
        raise InputError(f"{path} is damaged, or is not a run that PlatEMO saved ({error!r})") from None
    if not snapshots:
        raise InputError(f"{path} holds no population")
    with suppress(KeyError, ValueError, TypeError, IndexError):
        return SavedRun(snapshots, float(data["metric"]["runtime"].item().item()))
    return SavedRun(snapshots, None)


def _snapshot(spent: Any, population: Any) -> Snapshot:
    members = [member.properties for member in np.ravel(population)]
    X, F, G = (np.array([np.ravel(member[name]) for member in members], float) for name in ("dec", "obj", "con"))
    return Snapshot(int(spent.item()), X, F, (G <= 0).all(axis=1) & np.isfinite(F).all(axis=1))
