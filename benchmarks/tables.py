"""Reading long tables, beside NumPy's reader of clean files: `python -m benchmarks.tables`."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import machine, peak_megabytes, publish, race
from moea.files.tables import Table


def read(path: Path) -> None:
    table = Table(path)
    table.numbers(table.objective_columns())


def measure(n_rows: int, path: Path) -> list[str]:
    F = np.random.default_rng(0).random((n_rows, 3))
    np.savetxt(path, F, fmt="%.17g", delimiter=",", header="f1,f2,f3", comments="")
    times = race({"moea": lambda _: read(path), "numpy": lambda _: np.loadtxt(path, delimiter=",", skiprows=1)}, 3)
    memory = peak_megabytes(f"from moea.files.tables import Table; Table({str(path)!r}).numbers([0, 1, 2])")
    seconds = [f"{times[name][0]:.2f}" for name in ("moea", "numpy")]
    return [f"{n_rows:,}", f"{path.stat().st_size / 2**20:.0f}", *seconds, f"{memory:.0f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rows = [measure(n_rows, Path(folder, "table.csv")) for n_rows in (100_000, 1_000_000)]
    header = ["Rows", "File (MB)", "moea (s)", "`numpy.loadtxt` (s)", "Peak memory of moea's process (MB)"]
    publish("performance.md", "tables", header, rows, machine())
