"""The tables and figures of docs/reproduction.md, from the finished studies of configs/papers in results/."""

import csv
import shutil
from collections import Counter

import numpy as np
from matplotlib.figure import Figure

import moea
from benchmarks.harness import DOCS, ROOT, publish, run_parts

RESULTS, PAGE = ROOT / "results", "reproduction.md"
LSMOP = [(f"lsmop{k}", n_obj) for k in range(1, 10) for n_obj in (3, 8)]
PROPOSED = "nsga2-sdr-ols"


def table(study: str, name: str) -> list[dict[str, str]]:
    with (RESULTS / study / "tables" / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def keep(study: str, *names: str) -> None:
    (folder := DOCS / "reproduction" / study).mkdir(parents=True, exist_ok=True)
    for name in names:
        shutil.copy(RESULTS / study / "tables" / f"{name}.csv", folder)


def agreement() -> None:
    for study in ("zhang2023", "li2018-dtlz", "li2018-wfg"):
        rows = table(study, "published-summary")
        shown = [row for row in rows if row["Algorithm"] == "all" or row["Indicator"] == rows[-1]["Indicator"]]
        publish(PAGE, study, list(rows[0]), [list(row.values()) for row in shown])
        keep(study, "published", "published-summary", "published-ranks")
    keep("li2018-dtlz", "operator")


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


def mirrored() -> None:
    figure, means, marks = Figure(figsize=(11, 2.6), layout="constrained"), [], []
    studies = {"LSMOP": "zhang2023", "LSMOP, mirrored": "zhang2023-mirrored"}
    for (title, name), axes in zip(studies.items(), figure.subplots(1, 2)):
        study = moea.load_study(RESULTS / name)
        samples = [study.scores("igd", *case) for case in LSMOP]
        algorithms = list(samples[0])
        means.append(np.array([[scores.mean() for scores in own.values()] for own in samples]))
        marks.append([Counter(mark(own[PROPOSED], own[rival]) for own in samples) for rival in algorithms])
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


def mark(first: np.ndarray, second: np.ndarray) -> int:
    """1 if the first sample is significantly better, −1 if it is worse, and otherwise 0."""
    return 0 if moea.stats.rank_sum(first, second) >= 0.05 else 1 if moea.stats.a12(first, second) > 0.5 else -1


def cells() -> None:
    panels = {
        "Zhang et al.: IGD on LSMOP": ("zhang2023", "igd", 2),
        "Li et al.: IGD on DTLZ": ("li2018-dtlz", "igd", 2),
        "Li et al.: HV on WFG": ("li2018-wfg", "hv", 0.95),
    }
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for (title, (study, indicator, margin)), axes in zip(panels.items(), figure.subplots(1, 3)):
        rows = [row for row in table(study, "published") if row["Indicator"] == indicator]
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
    run_parts({"agreement": agreement, "ranks": li_ranks, "mirrored": mirrored, "cells": cells}, __doc__)
