"""The sorting experiments of Bao et al. (2017) and Fang et al. (2008). Writes to docs/sorting-experiments.md."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from statistics import mean, median, stdev
from time import perf_counter
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import ttest_ind

import moea
from benchmarks.harness import DOCS, PUBLISHED, publish, race, run_parts, seconds_a_call
from moea.files.tables import Table

PAGE = "sorting-experiments.md"
BAO, FANG = ("fast", "arena", "deductive", "hnds"), ("deb-list", "jensen", "dominance-tree")
SIZES = (100, 300, 1000, 2000, 3000, 5000)
# Bao et al.'s times for arena, deductive and HNDS as shares of fast's, by problem, M and N.
BAO_SHARES = {
    ("tnk", 2, 200): (0.623, 0.412, 0.409),
    ("tnk", 2, 300): (0.492, 0.319, 0.278),
    ("tnk", 2, 500): (0.465, 0.321, 0.292),
    ("dtlz2", 2, 200): (0.329, 0.197, 0.134),
    ("dtlz2", 3, 200): (0.302, 0.201, 0.103),
    ("dtlz2", 5, 200): (0.351, 0.231, 0.162),
    ("dtlz2", 8, 200): (0.416, 0.326, 0.273),
    ("dtlz2", 10, 200): (0.468, 0.386, 0.341),
}
FANG_SPEED_UPS = {"sch": 4.6, "kur": 3.6, "zdt2": 3.6, "zdt3": 3.1}

rng = np.random.default_rng(0)


def cloud(n: int, n_obj: int) -> np.ndarray:
    return rng.random((n, n_obj))


def equal_fronts(n: int, n_obj: int, k: int) -> np.ndarray:
    F = np.sort(cloud(n, n_obj), axis=0)
    F[:, 1] = np.concatenate([block[::-1] for block in np.array_split(F[:, 1], k)])
    return rng.permutation(F)


def costs(F: np.ndarray, sorter: str) -> tuple[float, float]:
    """Dominance comparisons, and milliseconds."""
    moea.rank(F[:9], sorter)
    began = perf_counter()
    moea.rank(F, sorter)
    seconds = perf_counter() - began
    return moea.count_comparisons(F, sorter).dominance, 1000 * seconds


def plot(
    name: str, sorters: Sequence[str], panels: list[tuple[str, str, Sequence[int], Callable[[int], np.ndarray]]]
) -> None:
    figure = Figure(figsize=(2.6 * len(panels), 5.2), layout="constrained")
    for (title, label, xs, make), column in zip(panels, figure.subplots(2, len(panels)).T):
        found = np.array([[costs(F, sorter) for sorter in sorters] for F in map(make, xs)])
        for axes, values in zip(column, found.T):
            lines = axes.semilogy(xs, values.T, ".-")
        column[0].set_title(title, fontsize="medium")
        column[1].set_xlabel(label)
    figure.axes[0].set_ylabel("dominance comparisons")
    figure.axes[len(panels)].set_ylabel("milliseconds")
    figure.legend(lines, sorters, loc="outside upper center", ncols=len(sorters), frameon=False)
    figure.savefig(DOCS / "images" / f"{name}.png", dpi=80)


def quoted(sorters: Sequence[str]) -> list[str]:
    return [f"`{sorter}`" for sorter in sorters]


def named_problem(name: str, n_obj: int) -> moea.Problem:
    return moea.get_problem(name, **({"n_obj": n_obj} if "dtlz" in name else {}))


def nsga2_runs(name: str, n_obj: int, size: int, generations: int, sorter: str, runs: int) -> list[moea.Result]:
    problem = named_problem(name, n_obj)
    algorithm = moea.NSGA2(pop_size=size, sorter=sorter)
    moea.minimize(problem, algorithm, generations=2, sort_stats=True)  # This loads the kernels.
    return [moea.minimize(problem, algorithm, generations=generations, seed=s, sort_stats=True) for s in range(runs)]


def inside_nsga2(*setting: Any) -> tuple[float, float]:
    """The mean comparisons and seconds of sorting in a generation."""
    found = [result.history for result in nsga2_runs(*setting)]
    return mean(h["dominance_comparisons"].mean() for h in found), mean(h["sort_seconds"].mean() for h in found)


def seconds_inside_nsga2(name: str, n_obj: int, size: int) -> np.ndarray:
    """For each of Bao's sorters in turn, the median seconds of sorting, and of whole runs that count no comparisons."""
    problem = named_problem(name, n_obj)

    def run(sorter: str, is_counted: bool, seed: int) -> moea.Result:
        algorithm = moea.NSGA2(pop_size=size, sorter=sorter)
        return moea.minimize(problem, algorithm, generations=200, seed=seed, sort_stats=is_counted)

    counted, whole = (race({own: partial(run, own, flag) for own in BAO}, 10).values() for flag in (True, False))
    sorting = [median(result.history["sort_seconds"].sum() for result in results) for _, results in counted]
    return np.c_[sorting, [seconds for seconds, _ in whole]]


def bao() -> None:
    objectives = (2, 3, 5, 10, 20, 30)
    by_size = [(f"cloud, M = {m}", "N", SIZES, lambda n, m=m: cloud(n, m)) for m in (2, 5, 10)]
    by_objectives = [(f"cloud, N = {n}", "M", objectives, lambda m, n=n: cloud(n, m)) for n in (1000, 3000, 5000)]
    plot(
        "bao2017",
        BAO,
        [
            *by_size,
            *by_objectives,
            ("N = 2000, M = 5", "equal fronts", (1, 2, 5, 20, 50), lambda k: equal_fronts(2000, 5, k)),
        ],
    )
    rows = [
        [n, *(f"{mean(int(moea.rank(cloud(n, m)).max()) + 1 for _ in range(10)):.1f}" for m in objectives)]
        for n in (1000, 3000, 5000)
    ]
    publish(PAGE, "fronts", ["N", *(f"M = {m}" for m in objectives)], rows)
    rows = []
    for n_obj, n in product((2, 5, 10), (200, 500, 800)):
        F = cloud(n, n_obj)
        seconds = seconds_a_call({sorter: partial(moea.rank, F, sorter) for sorter in BAO})
        rows.append([n_obj, n, *(f"{1000 * own:.3f}" for own in seconds.values())])
    publish(PAGE, "bao-clouds", ["Table 3: milliseconds on a cloud, M", "N", *quoted(BAO)], rows)
    rows = []
    for setting, published in BAO_SHARES.items():
        fast, *others = seconds_inside_nsga2(*setting)
        shares = [f"{s:.2f}, {whole:.2f} ({theirs:.2f})" for (s, whole), theirs in zip(others / fast, published)]
        rows.append([*setting, *shares])
    header = ["Problem", "M", "N", *(f"`{sorter}`: sorting, whole run" for sorter in BAO[1:])]
    publish(PAGE, "bao", header, rows)


def counts() -> None:
    """The experiments that count and do not time, and so give the same on any machine."""
    seeded = np.random.default_rng(1)
    rows = []
    for n_obj in (2, 5, 10):
        clouds = seeded.random((10, 2000, n_obj))
        means = (mean(moea.count_comparisons(F, sorter).objective for F in clouds) for sorter in BAO)
        rows.append([n_obj, *(f"{own / 1e6:.2f}" for own in means)])
    publish(PAGE, "bao-objectives", ["Figure 6: millions of objective comparisons, M", *quoted(BAO)], rows)

    rows = []
    for n_obj in (2, 3, 5, 8):
        F = seeded.random((200, n_obj))[seeded.integers(200, size=200)]
        sizes = (np.bincount(moea.rank(F, "dominance-tree", duplicates=rule)) for rule in ("share", "demote"))
        rows.append([n_obj, *(f"{', '.join(map(str, own[:4]))} ({len(own)} fronts)" for own in sizes)])
    header = ["Table 3: the first fronts of 200 points drawn with repeats, M", "`share`", "`demote`"]
    publish(PAGE, "fang-repeats", header, rows)

    rows = []
    for n, n_obj in product((100, 500, 1000), (2, 5, 8)):
        clouds = seeded.random((1000, n, n_obj))
        found = [[moea.count_comparisons(F, sorter).dominance for F in clouds] for sorter in FANG[::2]]
        test = ttest_ind(*found, equal_var=False)
        rows.append([n, n_obj, *(f"{mean(own):.0f} ({stdev(own):.0f})" for own in found), f"{test.statistic:.1f}"])
    header = ["Tables 7 to 9: mean (deviation) of 1000 clouds, N", "M", *quoted(FANG[::2]), "Welch's t"]
    publish(PAGE, "fang-deviations", header, rows)

    figure = Figure(figsize=(11, 2.4), layout="constrained")
    for name, axes in zip(FANG_SPEED_UPS, figure.subplots(1, 4, sharey=True)):
        for sorter in FANG[::2]:
            curves = [result.history["dominance_comparisons"] for result in nsga2_runs(name, 2, 200, 250, sorter, 3)]
            axes.plot(np.arange(2, 251), np.mean(curves, axis=0)[1:], label=sorter)
        axes.set(title=name.upper(), xlabel="generation")
    figure.axes[0].set(ylabel="dominance comparisons", ylim=(0, None))
    figure.axes[0].legend(frameon=False)
    figure.savefig(DOCS / "images" / "fang2008-generations.png", dpi=80)


def fang() -> None:
    def dtlz1(n: int, n_obj: int) -> np.ndarray:
        return moea.problems.DTLZ1(n_obj).evaluate(cloud(n, n_obj + 4))

    by_size = [(f"cloud, M = {m}", "N", SIZES, lambda n, m=m: cloud(n, m)) for m in (2, 3, 5, 8)]
    plot(
        "fang2008",
        FANG,
        [*by_size, *((f"DTLZ1, N = {n}", "M", range(2, 9), lambda m, n=n: dtlz1(n, m)) for n in (2000, 4000))],
    )

    table = Table(PUBLISHED / "fang2008.csv")
    errors: dict[int, dict[str, list[float]]] = {}
    numbers = (
        table.numbers([table.column(name) for name in ("n_points", "n_obj", "mean_comparisons")]).astype(int).tolist()
    )
    for sorter, (n, n_obj, published) in zip(table.texts(table.column("sorter")), numbers):
        ours = mean(moea.count_comparisons(cloud(n, n_obj), sorter).dominance for _ in range(max(5, 30_000 // n)))
        errors.setdefault(n, {}).setdefault(sorter, []).append(100 * (ours / published - 1))
    rows = [
        [n, *(f"{min(own[s]):+.1f} to {max(own[s]):+.1f}" for s in ("dominance-tree", "deb-list"))]
        for n, own in errors.items()
    ]
    publish(PAGE, "counts", ["N", "`dominance-tree`, %", "`deb-list`, %"], rows)

    rows = []
    for name, n_obj in [*((name, 2) for name in FANG_SPEED_UPS), *(("dtlz7", m) for m in (2, 4, 6, 8, 10))]:
        found = [inside_nsga2(name, n_obj, 200, 250, sorter, 3) for sorter in FANG]
        rows.append(
            [
                name,
                n_obj,
                *(f"{count:.0f}" for count, _ in found),
                f"{found[0][1] / found[2][1]:.2f}",
                FANG_SPEED_UPS.get(name, ""),
            ]
        )
    publish(
        PAGE,
        "fang",
        ["Problem", "M", *(f"`{sorter}`" for sorter in FANG), "The tree's speed-up", "Published"],
        rows,
    )

    def speed_up(n_obj: int, size: int) -> str:
        slow, quick = (inside_nsga2("dtlz7", n_obj, size, 250, sorter, 1)[1] for sorter in FANG[::2])
        return f"{slow / quick:.2f}"

    sizes = (200, 600, 1000, 1500, 2000)
    rows = [[n_obj, *(speed_up(n_obj, size) for size in sizes)] for n_obj in (2, 4)]
    header = ["Figure 16: the tree's speed-up on DTLZ7 (published: over 2), M", *(f"N = {size}" for size in sizes)]
    publish(PAGE, "fang-sizes", header, rows)


if __name__ == "__main__":
    run_parts({"bao": bao, "fang": fang, "counts": counts}, __doc__)
