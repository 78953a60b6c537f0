"""Timing and reporting, shared by all benchmarks."""

import argparse
import os
import platform
import re
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from math import inf
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

ROOT = Path(__file__).parent.parent
DOCS, PUBLISHED = ROOT / "docs", ROOT / "configs" / "papers" / "published"

_TARGET = re.compile(r" \(target [≥≤] [^()]*\)")


def run_parts(parts: Mapping[str, Callable[[], None]], description: str | None) -> None:
    """Run the parts that the command line names, or all."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    for name in parser.parse_args().parts or parts:
        if name not in parts:
            parser.error(f"unknown part {name!r}")
        parts[name]()


def race(
    entrants: Mapping[str, Callable[[int], Any]], repeats: int, is_warm: bool = False, patience: float = inf
) -> dict[str, tuple[float, list[Any]]]:
    """Each entrant's median seconds and its answers. All are warmed up, and then take turns with the seeds from 1.

    An entrant takes no more turns once it has used `patience` seconds.
    """
    times: dict[str, list[float]] = {name: [] for name in entrants}
    answers: dict[str, list[Any]] = {name: [] for name in entrants}
    for seed in range(is_warm, repeats + 1):
        for name, run in entrants.items():
            if sum(times[name]) < patience:
                began = perf_counter()
                answer = run(seed)
                if seed:
                    times[name].append(perf_counter() - began)
                    answers[name].append(answer)
    return {name: (median(times[name]), answers[name]) for name in entrants}


def seconds_a_call(calls: Mapping[str, Callable[[], Any]], repeats: int = 5) -> dict[str, float]:
    """Like `race`, for calls that may be too short to time one at a time."""

    def repeat(name: str, seed: int) -> None:
        for _ in range(counts[name]):
            calls[name]()

    counts = dict.fromkeys(calls, 1)
    entrants = {name: partial(repeat, name) for name in calls}
    counts = {name: max(1, int(0.02 / seconds)) for name, (seconds, _) in race(entrants, 1).items()}
    return {name: seconds / counts[name] for name, (seconds, _) in race(entrants, repeats).items()}


def python(folder: str, *arguments: object, **environment: str) -> str:
    """Run a new interpreter in the folder, and give what it prints."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, check=True
    ).stdout


def peak_megabytes(code: str) -> float:
    """The most memory that a new process holds while it runs the code, the interpreter and libraries included."""
    report = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return int(subprocess.check_output([sys.executable, "-c", code + report]).split()[-1]) / 1024


def verdict(value: float, least: float | None = None, most: float | None = None) -> str:
    """A figure with its target in brackets. `publish` prints both, and writes only the figure to the docs."""
    is_met = (least is None or value >= least) and (most is None or value <= most)
    target = f"≥ {least:g}" if most is None else f"≤ {most:g}"
    figure = f"{value:#.3g}".rstrip(".") if value < 1000 else round(value)
    return f"{figure} (target {target}{'' if is_met else ', **missed**'})"


def machine(*peers: str) -> str:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", *peers))
    processor = model[1] if model else platform.processor()
    return f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}."


def publish(page: str, name: str, header: Sequence[str], rows: Sequence[Sequence[Any]], note: str = "") -> None:
    """Print a table, and put it between the markers `<!-- name -->` and `<!-- end -->` of a docs page.

    The page gets the measurements alone. The targets that `verdict` adds are only printed.
    """
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows)]
    table = "\n".join(lines) + (f"\n\n{note}" if note else "")
    print(f"\n{table}", flush=True)
    table = _TARGET.sub("", table)
    path, marked = DOCS / page, re.compile(rf"(<!-- {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    if path.exists():
        text = marked.sub(lambda match: f"{match[1]}{table}\n{match[2]}", path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8")
