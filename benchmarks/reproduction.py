"""The studies of configs/papers, and the tables and figures of docs/reproduction.md.

`zhang`, `li` and `figures` make the runs that results/ lacks. The tables are made from the cells that the first two
copy to docs/reproduction, so `tables` needs no runs.
"""

import csv
import shutil
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy.stats import friedmanchisquare

import moea
from benchmarks.harness import DOCS, ROOT, publish, run_parts, verdict
from moea.plots.style import colour
from moea.stats import friedman, verdicts

Row = dict[str, str]

RESULTS, KEPT, PAGE = ROOT / "results", DOCS / "reproduction", "reproduction.md"
STUDIES = ("zhang2023", "li2018-dtlz", "li2018-wfg")
LSMOP = [(f"lsmop{k}", n_obj) for k in range(1, 10) for n_obj in (3, 8)]
PROPOSED = "nsga2-sdr-ols"
# For each suite: the paper's table, its indicator, and the variants that are set beside DCDG-EA's figures there.
LI_TABLES = {"dtlz": ("6", "igd", ["dcdg-ea-plus"]), "wfg": ("8", "hv", ["dcdg-ea-scaled", "dcdg-ea-plus"])}
LEAST_INSIDE = {"dtlz": 20, "wfg": 36}
# PlatEMO 3.5 begins S3-CMA-ES with so many copies of one point, and the root form of GD falls with their root.
S3_COPIES = 16


def read_rows(path: Path) -> list[Row]:
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write_rows(path: Path, rows: list[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def run(name: str, *tables: str) -> moea.StudyResults:
    """Finish a study, and copy these of its tables to the docs."""
    study = moea.run_study(ROOT / "configs" / "papers" / f"{name}.yaml", RESULTS / name, progress=True)
    for table in tables:
        (KEPT / name).mkdir(parents=True, exist_ok=True)
        shutil.copy(study.folder / "tables" / f"{table}.csv", KEPT / name)
    return study


def zhang() -> None:
    mirrored(run("zhang2023", "published", "published-ranks"), run("zhang2023-mirrored", "igd", "igd-ranks"))
    tables()


def li() -> None:
    for suite in LI_TABLES:
        study = run(f"li2018-{suite}", "published", "published-ranks", *["operator"] * (suite == "dtlz"))
        keep_variants(suite, read_rows(study.folder / "results.csv"))
    tables()


def tables() -> None:
    headline()
    for study in STUDIES:
        agreement(study)
    s3_copies()
    zhang_ranks()
    li_ranks()
    variants()
    best_possible()
    draw_cells()


def figures_of(text: str) -> tuple[float, float]:
    """The mean and the deviation in a cell."""
    mean, deviation = text.split()
    return float(mean), float(deviation.strip("()"))


def kept_cells(study: str, **wanted: str) -> list[Row]:
    rows = read_rows(KEPT / study / "published.csv")
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def once(rows: list[Row]) -> list[Row]:
    """Of a cell that several tables print, the first."""
    first: dict[tuple[str, ...], Row] = {}
    for row in rows:
        first.setdefault((row["Problem"], row["M"], row["Algorithm"], row["Indicator"]), row)
    return list(first.values())


def counts(rows: list[Row]) -> list[object]:
    found = Counter(row[column] for row in rows for column in ("Verdict", "Margin"))
    logs = [abs(np.log(ratio)) for row in rows if (ratio := float(row["Ratio"])) > 0]
    return [
        len(rows),
        *(found[word] for word in ("agrees", "better", "worse", "inside")),
        f"{np.exp(np.mean(logs)):.2f}",
    ]


COUNTS = ["Cells", "Agree", "Better", "Worse", "Inside the margin", "Typical factor"]


def headline() -> None:
    titles = ("Zhang et al., LSMOP", "Li et al., DTLZ", "Li et al., WFG", "All")
    groups = [[row for row in once(kept_cells(study)) if row["Indicator"] in ("igd", "hv")] for study in STUDIES]
    groups.append([row for group in groups for row in group])
    rows = [[title, *counts(group)] for title, group in zip(titles, groups)]
    for column in (2, 5):
        rows[-1][column] = f"{rows[-1][column]} ({rows[-1][column] / rows[-1][1]:.0%})"
    publish(PAGE, "headline", ["IGD and HV", *COUNTS], rows)


def agreement(study: str) -> None:
    groups, main = defaultdict(list), "hv" if study == "li2018-wfg" else "igd"
    for row in once(kept_cells(study)):
        groups[row["Indicator"], row["Algorithm"] if row["Indicator"] == main else "all"].append(row)
    order = sorted(groups, key=lambda key: (key[1] == "all", key))
    publish(PAGE, study, ["Indicator", "Algorithm", *COUNTS], [[*key, *counts(groups[key])] for key in order])


def s3_copies() -> None:
    cells, rows = once(kept_cells("zhang2023", Algorithm="s3-cma-es", Indicator="gd_root")), []
    ours, theirs = (np.array([figures_of(cell[column]) for cell in cells]) for column in ("Ours", "Published"))
    for n_copies in (1, S3_COPIES):
        mean, deviation = ours.T / np.sqrt(n_copies)
        agrees = np.abs(mean - theirs[:, 0]) <= deviation + theirs[:, 1]
        rows.append([n_copies, len(cells), agrees.sum(), f"{np.median(mean / theirs[:, 0]):.2f}"])
    publish(PAGE, "s3", ["Copies of S3-CMA-ES's one point", "Cells of GD", "Agree", "Median ratio"], rows)


def joint_ranks(cells: Iterable[Row], sign: int) -> dict[str, str]:
    """Each algorithm's Friedman rank, and Friedman's statistic, from the printed means: ours (the published)."""
    problems: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
    for cell in cells:
        problems[cell["Problem"], cell["M"]].setdefault(cell["Algorithm"], cell)
    names = list(next(iter(problems.values())))
    ours, theirs = (
        sign * np.array([[figures_of(own[name][column])[0] for name in names] for own in problems.values()])
        for column in ("Ours", "Published")
    )
    found = {f"`{n}`": f"{a:.2f} ({b:.2f})" for n, a, b in zip(names, friedman(ours).ranks, friedman(theirs).ranks)}
    return found | {"Friedman's χ²": f"{friedmanchisquare(*ours.T)[0]:.1f} ({friedmanchisquare(*theirs.T)[0]:.1f})"}


def zhang_ranks() -> None:
    ranks = joint_ranks(kept_cells("zhang2023", M="15", Indicator="igd"), 1)
    publish(PAGE, "zhang-ranks", ["Algorithm", "Rank by IGD at M = 15 (published)"], list(ranks.items()))


def li_ranks() -> None:
    columns: dict[str, dict[str, str]] = {}
    for suite in LI_TABLES:
        for row in read_rows(KEPT / f"li2018-{suite}" / "published-ranks.csv"):
            column = columns.setdefault(f"Table {row['Table']}: {suite.upper()}, {row['Indicator'].upper()}", {})
            column[f"`{row['Algorithm']}`"] = f"{row['Our rank']} ({row['Published rank']})"
    joint = joint_ranks([*kept_cells("li2018-dtlz", Table="7"), *kept_cells("li2018-wfg")], -1)
    columns["Tables 9 and 10: both, HV"] = joint
    statistic = list(joint)[-1]
    columns["Table 6: DTLZ, IGD"][statistic] = joint_ranks(kept_cells("li2018-dtlz", Table="6"), 1)[statistic]
    order = sorted(columns, key=lambda title: int(title.split()[1].rstrip(":")))
    names = sorted(dict.fromkeys(name for title in order for name in columns[title]), key=statistic.__eq__)
    rows = [[name, *(columns[title].get(name, "") for title in order)] for name in names]
    publish(PAGE, "ranks", ["Algorithm", *order], rows)


def as_stated(suite: str) -> list[Row]:
    return kept_cells(f"li2018-{suite}", Table=LI_TABLES[suite][0], Algorithm="dcdg-ea")


def keep_variants(suite: str, runs: list[Row]) -> None:
    """Their cells beside the figures published for DCDG-EA. They are kept apart from those of the paper's methods."""
    _, indicator, names = LI_TABLES[suite]
    samples = defaultdict(list)
    for row in runs:
        samples[row["algorithm"], row["problem"], row["n_obj"]].append(float(row[indicator]))
    for name in names:
        cells = [variant_cell(row, samples[name, row["Problem"], row["M"]]) for row in as_stated(suite)]
        write_rows(KEPT / f"li2018-{suite}" / f"{name}.csv", cells)


def variant_cell(plain: Row, sample: list[float]) -> Row:
    mean, published = np.mean(sample), figures_of(plain["Published"])[0]
    is_inside = mean <= 2 * published if plain["Indicator"] == "igd" else mean >= 0.95 * published
    return {key: plain[key] for key in ("Problem", "M", "Indicator")} | {
        "Runs": str(len(sample)),
        "Ours": f"{mean:.4e} ({np.std(sample, ddof=1):.2e})",
        "Published for DCDG-EA": plain["Published"],
        "Ratio": f"{mean / published if published else np.nan:.4g}",
        "Margin": "inside" if is_inside else "outside",
    }


def variants() -> None:
    summary = []
    for suite, (_, indicator, names) in LI_TABLES.items():
        cells = {"dcdg-ea": as_stated(suite)} | {n: read_rows(KEPT / f"li2018-{suite}" / f"{n}.csv") for n in names}
        rows = [
            [n_obj, f"`{name}`", *(ratio_text(cell) for cell in own if cell["M"] == n_obj)]
            for n_obj in dict.fromkeys(cell["M"] for cell in cells["dcdg-ea"])
            for name, own in cells.items()
        ]
        problems = dict.fromkeys(cell["Problem"].upper() for cell in cells["dcdg-ea"])
        publish(PAGE, f"plus-{suite}", ["M", "Algorithm", *problems], rows)
        inside = {name: sum(cell["Margin"] == "inside" for cell in own) for name, own in cells.items()}
        plus = inside["dcdg-ea-plus"]
        judged = f"{plus} {verdict(plus, least=LEAST_INSIDE[suite]).partition(' ')[2]}"
        sizes = cells["dcdg-ea-plus"][0]["Runs"], len(cells["dcdg-ea"])
        summary.append(
            [
                f"{suite.upper()}, {indicator.upper()}",
                *sizes,
                inside["dcdg-ea"],
                inside.get("dcdg-ea-scaled", ""),
                judged,
            ]
        )
    header = ["Suite", "Runs", "Cells", "Inside the margin: `dcdg-ea`", "`dcdg-ea-scaled`", "`dcdg-ea-plus`"]
    publish(PAGE, "plus", header, summary)


def ratio_text(cell: Row) -> str:
    published = figures_of(cell.get("Published") or cell["Published for DCDG-EA"])[0]
    return f"{figures_of(cell['Ours'])[0] / published:.2f}" if published else ""


def best_possible() -> None:
    """DCDG-EA aims at the points where its vectors meet the front. That of WFG7 is an ellipsoid with the axes 2m."""
    cells, ratios = [cell for cell in as_stated("wfg") if cell["Problem"] == "wfg7"], []
    for cell in cells:
        vectors, axes = moea.reference_directions(int(cell["M"])), 2.0 * np.arange(1, int(cell["M"]) + 1)
        sets = (axes * moea.operators.unit_rows(own) for own in (vectors / axes, vectors))
        ratios.append([figures_of(cell["Published"])[0] / moea.indicators.hv(F, 1.1 * axes) for F in sets])
    titles = ("Unscaled objectives, as stated", "Scaled objectives")
    rows = [[title, *(f"{ratio:.3f}" for ratio in own)] for title, own in zip(titles, zip(*ratios))]
    publish(PAGE, "best-possible", ["Published HV over that of the ideal set", *(f"M = {c['M']}" for c in cells)], rows)


def mirrored(*studies: moea.StudyResults) -> None:
    figure, means, marks = Figure(figsize=(11, 2.6), layout="constrained"), [], []
    for title, study, axes in zip(("LSMOP", "LSMOP, mirrored"), studies, figure.subplots(1, 2)):
        samples = [study.scores("igd", *case) for case in LSMOP]
        algorithms = list(samples[0])
        means.append(np.array([[scores.mean() for scores in own.values()] for own in samples]))
        marks.append(
            [Counter(verdicts([own[PROPOSED]], own[rival])[0].sign for own in samples) for rival in algorithms]
        )
        test = friedman(means[-1])
        moea.plots.critical_difference(dict(zip(algorithms, test.ranks)), test.critical_difference, axes)
        axes.set_title(title)
    figure.savefig(DOCS / "images" / "mirrored.png", dpi=100)
    factors = np.exp(np.log(means[1] / means[0]).mean(axis=0))
    rows = [
        [f"`{name}`", f"{factor:.2f}", *("" if name == PROPOSED else f"{n[1]}/{n[-1]}/{n[0]}" for n in own)]
        for name, factor, *own in zip(algorithms, factors, *marks)
    ]
    header = ["Algorithm", "IGD mirrored over plain", "SDR-OLS wins/loses/ties, plain", "Mirrored"]
    publish(PAGE, "mirrored", header, rows)


def figures() -> None:
    draw_fronts(run("li2018-figures"), "li2018", with_curves=True)
    draw_fronts(run("zhang2023-figures"), "zhang2023", with_curves=False)


def draw_fronts(study: moea.StudyResults, name: str, with_curves: bool) -> None:
    """A row for each problem: each algorithm's median run in parallel coordinates, after the curves of them all."""
    problems, algorithms = (list(dict.fromkeys(row[key] for row in study.rows)) for key in ("problem", "algorithm"))
    figure = Figure(figsize=(13, 2 * len(problems)), layout="constrained")
    grid = figure.subplots(len(problems), len(algorithms) + with_curves)
    for problem, panels in zip(problems, grid):
        if with_curves:
            curves = {own: [(x, y) for y in runs] for own, (x, runs) in study.curves("igd", problem).items()}
            moea.plots.convergence(curves, panels[0], label=f"IGD on {problem.upper()}", legend=False)
            panels[0].xaxis.set_major_formatter(lambda value, _: f"{value / 1000:g}k")
        for place, (algorithm, axes) in enumerate(zip(algorithms, panels[with_curves:])):
            rows = [k for k, row in enumerate(study.rows) if (row["problem"], row["algorithm"]) == (problem, algorithm)]
            median = sorted(rows, key=lambda k: study.rows[k]["igd"])[len(rows) // 2]
            F = study.front(median)
            axes.plot(np.arange(1, F.shape[1] + 1), F.T, color=colour(place), lw=0.5, alpha=0.7)
            axes.set(xticks=[1, F.shape[1]], ylabel=problem.upper() * (not place and not with_curves))
            axes.set_title(algorithm * (problem == problems[0]), fontsize="medium")
    figure.savefig(path := DOCS / "images" / f"{name}.png", dpi=80)
    Image.open(path).convert("RGB").quantize(64).save(path)


def draw_cells() -> None:
    panels = {
        "Zhang et al.: IGD on LSMOP": ("zhang2023", "igd", 2),
        "Li et al.: IGD on DTLZ": ("li2018-dtlz", "igd", 2),
        "Li et al.: HV on WFG": ("li2018-wfg", "hv", 0.95),
    }
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for (title, (study, indicator, margin)), axes in zip(panels.items(), figure.subplots(1, 3)):
        rows = once(kept_cells(study, Indicator=indicator))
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
    run_parts({"zhang": zhang, "li": li, "figures": figures, "tables": tables}, __doc__)
