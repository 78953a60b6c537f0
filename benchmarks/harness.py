"""Timing and reporting, shared by all benchmarks."""

import os
import platform
import re
from collections.abc import Callable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

DOCS = Path(__file__).parent.parent / "docs"


def race(entrants: Mapping[str, Callable[[int], Any]], repeats: int) -> dict[str, tuple[float, list[Any]]]:
    """Each entrant's median seconds and its answers. All are warmed up, then take turns with the seeds from 1."""
    times: dict[str, list[float]] = {name: [] for name in entrants}
    answers: dict[str, list[Any]] = {name: [] for name in entrants}
    for seed in range(repeats + 1):
        for name, run in entrants.items():
            began = perf_counter()
            answer = run(seed)
            if seed:
                times[name].append(perf_counter() - began)
                answers[name].append(answer)
    return {name: (median(times[name]), answers[name]) for name in entrants}


def seconds_a_call(calls: Mapping[str, Callable[[], Any]], repeats: int = 5) -> dict[str, float]:
    """Like `race`, for calls that may be too short to time one at a time."""
    counts = {}
    for name, call in calls.items():
        counts[name] = max(1, int(0.02 / race({name: lambda _, call=call: call()}, 1)[name][0]))
    loops = {name: lambda _, name=name: all(calls[name]() is not ... for _ in range(counts[name])) for name in calls}
    return {name: seconds / counts[name] for name, (seconds, _) in race(loops, repeats).items()}


def verdict(value: float, least: float | None = None, most: float | None = None) -> str:
    is_met = (least is None or value >= least) and (most is None or value <= most)
    target = f"≥ {least:g}" if most is None else f"≤ {most:g}"
    return f"{value:.3g} ({target}{'' if is_met else ', **missed**'})"


def machine(*peers: str) -> str:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", *peers))
    processor = model[1] if model else platform.processor()
    return f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}."


def publish(page: str, name: str, header: Sequence[str], rows: Sequence[Sequence[Any]], note: str = "") -> None:
    """Print a table, and put it between the markers `<!-- name -->` and `<!-- end -->` of a docs page."""
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows)]
    table = "\n".join(lines) + (f"\n\n{note}" if note else "")
    print(f"\n{table}", flush=True)
    path, marked = DOCS / page, re.compile(rf"(<!-- {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    if path.exists():
        text = marked.sub(lambda match: f"{match[1]}{table}\n{match[2]}", path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8")
