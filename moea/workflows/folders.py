"""Keeping one run's results from being written over another's."""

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
