"""Keeping one run's results from being written over another's."""

import logging
from itertools import count
from pathlib import Path

from moea.base.errors import InputError

_RESULT_FILES = (
    "run.npz",
    "study.npz",
    "results.csv",
    "front.csv",
    "front.png",
    "report.html",
    "result.npz",
    "checkpoint.npz",
    "history.csv",
    "archive.csv",
    "evaluated.csv",
    "resolved.yaml",
    "indicators.json",
)


def require_no_other_results(folder: Path, own_marker: str) -> None:
    """Results without the marker are of the other kind of run, or not ours at all."""
    found = [name for name in _RESULT_FILES if (folder / name).exists()]
    if found and own_marker not in found:
        raise InputError(
            f"{folder} holds other results ({found[-1]}); choose another --output, or overwrite them with --force"
        )


def put_away(folder: Path) -> str | None:
    """Move any results into a new subfolder, under their own names. Gives the name of that."""
    found = [name for name in (*_RESULT_FILES, "front.html", "calls") if (folder / name).exists()]
    if not set(found) - {"run.npz"}:
        return None
    place = next(own for k in count(1) if not (own := folder / f"earlier-{k}").exists())
    place.mkdir()
    for name in found:
        (folder / name).rename(place / name)
    logging.getLogger("moea").warning(f"The earlier results are kept in {place}.")
    return place.name
