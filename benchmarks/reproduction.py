"""The tables and figures of docs/reproduction.md, from the finished studies of configs/papers in results/."""

import csv
import shutil
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import moea
from benchmarks.harness import DOCS, ROOT, publish, run_parts, verdict
from moea.stats import verdicts

RESULTS, PAGE = ROOT / "results", "reproduction.md"
LSMOP = [(f"lsmop{k}", n_obj) for k in range(1, 10) for n_obj in (3, 8)]
PROPOSED = "nsga2-sdr-ols"
PLUS = "dcdg-ea-plus"
# For each suite: the paper's table, its indicator, and how many cells of DCDG-EA+ should be inside the margin.
LI_TABLES = {"dtlz": ("6", "igd", 20), "wfg": ("8", "hv", 36)}


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def table(study: str, name: str) -> list[dict[str, str]]:
    return read_rows(RESULTS / study / "tables" / f"{name}.csv")


def keep(study: str, *names: str) -> None:
    (folder := DOCS / "reproduction" / study).mkdir(parents=True, exist_ok=True)
    for name in names:
        shutil.copy(RESULTS / study / "tables" / f"{name}.csv", folder)


def agreement(study: str) -> None:
    rows = table(study, "published-summary")
    shown = [row for row in rows if row["Algorithm"] == "all" or row["Indicator"] == rows[-1]["Indicator"]]
    publish(PAGE, study, list(rows[0]), [list(row.values()) for row in shown])
    keep(study, "published", "published-summary", "published-ranks")


def zhang() -> None:
    agreement("zhang2023")
    mirrored()


def li() -> None:
    for suite in LI_TABLES:
        agreement(f"li2018-{suite}")
    keep("li2018-dtlz", "operator")
    li_ranks()
    plus()


def li_ranks() -> None:
    columns: dict[str, dict[str, str]] = {}
    for study, suite in (("li2018-dtlz", "DTLZ"), ("li2018-wfg", "WFG")):
        for row in table(study, "published-ranks"):
            column = columns.setdefault(f"Table {row['Table']}: {suite}, {row['Indicator'].upper()}", {})
            column[row["Algorithm"]] = f"{row['Our rank']} ({row['Published rank']})"
    order = sorted(columns, key=lambda title: int(title.split()[1].rstrip(":")))
    algorithms = dict.fromkeys(name for title in order for name in columns[title])
    rows = [[f"`{name}`", *(columns[title].get(name, "") for title in order)] for name in algorithms]
    publish(PAGE, "ranks", ["Algorithm", *order], rows)


def plus() -> None:
    """DCDG-EA+ beside the figures published for DCDG-EA. Its cells are kept apart from those of the paper's methods."""
    summary = []
    for suite, (number, indicator, target) in LI_TABLES.items():
        folder, samples = DOCS / "reproduction" / f"li2018-{suite}", defaultdict(list)
        for run in read_rows(RESULTS / f"li2018-{suite}" / "results.csv"):
            if run["algorithm"] == PLUS:
                samples[run["problem"], run["n_obj"]].append(float(run[indicator]))
        plain = [r for r in read_rows(folder / "published.csv") if (r["Table"], r["Algorithm"]) == (number, "dcdg-ea")]
        cells = [plus_cell(row, samples[row["Problem"], row["M"]]) for row in plain]
        with (folder / f"{PLUS}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(cells[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(cells)

        rows = [
            [n_obj, f"`{name}`", *(ratio_text(cell["Ratio"]) for cell in own if cell["M"] == n_obj)]
            for n_obj in dict.fromkeys(cell["M"] for cell in cells)
            for name, own in (("dcdg-ea", plain), (PLUS, cells))
        ]
        problems = dict.fromkeys(cell["Problem"].upper() for cell in cells)
        publish(PAGE, f"plus-{suite}", ["M", "Algorithm", *problems], rows)
        before, after = (sum(cell["Margin"] == "inside" for cell in own) for own in (plain, cells))
        judged = f"{after} {verdict(after, least=target).partition(' ')[2]}"
        summary.append([f"{suite.upper()}, {indicator.upper()}", len(cells), before, judged])
    publish(PAGE, "plus", ["Suite", "Cells", "Inside the margin: `dcdg-ea`", f"`{PLUS}`"], summary)


def plus_cell(plain: dict[str, str], sample: list[float]) -> dict[str, str]:
    mean, published = np.mean(sample), float(plain["Published"].split()[0])
    is_inside = mean <= 2 * published if plain["Indicator"] == "igd" else mean >= 0.95 * published
    return {key: plain[key] for key in ("Problem", "M", "Indicator")} | {
        "Runs": str(len(sample)),
        "DCDG-EA+": f"{mean:.4e} ({np.std(sample, ddof=1):.2e})",
        "Published for DCDG-EA": plain["Published"],
        "Ratio": f"{mean / published if published else np.nan:.4g}",
        "Margin": "inside" if is_inside else "outside",
    }


def ratio_text(ratio: str) -> str:
    return "" if ratio == "nan" else f"{float(ratio):.2f}"


def mirrored() -> None:
    figure, means, marks = Figure(figsize=(11, 2.6), layout="constrained"), [], []
    studies = {"LSMOP": "zhang2023", "LSMOP, mirrored": "zhang2023-mirrored"}
    for (title, name), axes in zip(studies.items(), figure.subplots(1, 2)):
        study = moea.load_study(RESULTS / name)
        samples = [study.scores("igd", *case) for case in LSMOP]
        algorithms = list(samples[0])
        means.append(np.array([[scores.mean() for scores in own.values()] for own in samples]))
        marks.append(
            [Counter(verdicts([own[PROPOSED]], own[rival])[0].sign for own in samples) for rival in algorithms]
        )
        test = moea.stats.friedman(means[-1])
        moea.plots.critical_difference(dict(zip(algorithms, test.ranks)), test.critical_difference, axes)
        axes.set_title(title)
    figure.savefig(DOCS / "images" / "mirrored.png", dpi=100)
    factors = np.exp(np.log(means[1] / means[0]).mean(axis=0))
    rows = [
        [f"`{name}`", f"{factor:.2f}", *("" if name == PROPOSED else f"{n[1]}/{n[-1]}/{n[0]}" for n in counts)]
        for name, factor, *counts in zip(algorithms, factors, *marks)
    ]
    header = ["Algorithm", "IGD mirrored over plain", "SDR-OLS wins/loses/ties, plain", "Mirrored"]
    publish(PAGE, "mirrored", header, rows)
    keep("zhang2023-mirrored", "igd", "igd-ranks")


def cells() -> None:
    """The figure of all the cells. It reads the copies in the docs, so that one paper's studies can be run alone."""
    panels = {
        "Zhang et al.: IGD on LSMOP": ("zhang2023", "igd", 2),
        "Li et al.: IGD on DTLZ": ("li2018-dtlz", "igd", 2),
        "Li et al.: HV on WFG": ("li2018-wfg", "hv", 0.95),
    }
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for (title, (study, indicator, margin)), axes in zip(panels.items(), figure.subplots(1, 3)):
        kept = read_rows(DOCS / "reproduction" / study / "published.csv")
        rows = [row for row in kept if row["Indicator"] == indicator]
        algorithms = list(dict.fromkeys(row["Algorithm"] for row in rows))
        for place, name in enumerate(algorithms):
            ratios = [float(row["Ratio"]) for row in rows if row["Algorithm"] == name]
            axes.plot(ratios, place + np.linspace(-0.3, 0.3, len(ratios)), ".", markersize=4)
        axes.axvline(1, color="black", lw=0.8)
        axes.axvline(margin, color="black", lw=0.8, linestyle=":")
        axes.set(title=title, xlabel="ours over published", xscale="log")
        if indicator == "hv":  # It can be 0.
            axes.set_xscale("function", functions=(np.arctan, np.tan))
            axes.set(xlim=(-0.05, 10), xticks=[0, 0.5, 1, 2, 5])
        axes.set_yticks(range(len(algorithms)), algorithms)
        axes.invert_yaxis()
    figure.savefig(DOCS / "images" / "reproduction.png", dpi=100)


if __name__ == "__main__":
    run_parts({"zhang": zhang, "li": li, "cells": cells}, __doc__)
