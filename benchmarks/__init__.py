"""Benchmarks. Run each as `python -m benchmarks.NAME` from the project's root, on an otherwise idle machine."""

import os

# One thread, set before any library reads it. The benchmarks of workers start their own processes.
for _library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"):
    os.environ.setdefault(f"{_library}_NUM_THREADS", "1")
