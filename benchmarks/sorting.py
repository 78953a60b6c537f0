"""`moea.rank` beside `moocore.pareto_rank`, and every named sorter beside `auto`."""

from functools import partial
from statistics import geometric_mean

import moocore
import numpy as np

import moea
from benchmarks.harness import machine, peak_megabytes, publish, run_parts, seconds_a_call, verdict

PAGE = "sorting-experiments.md"
SHAPES = {
    "cloud": lambda cloud: cloud,
    "one front": lambda cloud: cloud / cloud.sum(axis=1, keepdims=True),
    "tied grid": lambda cloud: np.floor(10 * cloud),
}
OBJECTIVES = (2, 3, 5, 10, 15)


def points(shape: str, n: int, n_obj: int) -> np.ndarray:
    return SHAPES[shape](np.random.default_rng(0).random((n, n_obj)))


def beside_moocore() -> None:
    ratios = {}
    for shape in SHAPES:
        for n in (200, 2000, 20_000):
            sets = (points(shape, n, n_obj) for n_obj in OBJECTIVES)
            found = (
                seconds_a_call({"ours": partial(moea.rank, F), "moocore": partial(moocore.pareto_rank, F)}, 3)
                for F in sets
            )
            ratios[shape, n] = [seconds["moocore"] / seconds["ours"] for seconds in found]
    every = [ratio for row in ratios.values() for ratio in row]
    huge = "import moea, numpy; moea.rank(numpy.random.default_rng(0).random({}))"
    peaks = [verdict(peak_megabytes(huge.format(shape)), most=500) for shape in ((10**6, 3), (10**5, 10))]
    note = (
        f"The least is {verdict(min(every), 1)} and the geometric mean {verdict(geometric_mean(every), 3)}. "
        f"The process peaks at {peaks[0]} MB for 10^6 points at M = 3, and at {peaks[1]} MB for 10^5 at M = 10. "
        f"{machine('moocore')}"
    )
    rows = [[*key, *(f"{ratio:.1f}" for ratio in row)] for key, row in ratios.items()]
    publish(PAGE, "moocore", ["Points", "N", *(f"M = {m}" for m in OBJECTIVES)], rows, note)


def named() -> None:
    columns = [(shape, n_obj) for shape in ("cloud", "one front") for n_obj in (2, 3, 10)]
    found = [
        seconds_a_call({s: partial(moea.rank, points(shape, 2000, m), s) for s in moea.sorter_names()}, 3)
        for shape, m in columns
    ]
    rows = [[f"`{sorter}`", *(f"{1000 * seconds[sorter]:.2f}" for seconds in found)] for sorter in moea.sorter_names()]
    publish(PAGE, "named", ["Sorter", *(f"{shape}, M = {m}" for shape, m in columns)], rows)


if __name__ == "__main__":
    run_parts({"moocore": beside_moocore, "named": named}, __doc__)
