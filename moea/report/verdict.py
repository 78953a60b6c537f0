"""The opening of report.html: who wins, ties and loses, and the ranks."""

import numpy as np

from moea import stats
from moea.report import page
from moea.report.comparison import Comparison
from moea.report.grid import Entry, Grid, as_html
from moea.report.tables import counted
from moea.report.wording import Wording
from moea.studies.cautions import listed


def verdict(comparisons: list[Comparison], wording: Wording) -> list[str]:
    """The HTML of a card for each indicator. There is none if the study has only one algorithm."""
    compared = [comparison for comparison in comparisons if comparison.rivals]
    if not compared:
        return []
    first = compared[0]
    baseline, alpha, runs = wording.algorithms[first.baseline], first.options["alpha"], np.arange(first.n_runs)
    parts = [
        page.paragraph(
            f"Each algorithm is tested against {baseline} on each problem, by the rank-sum test at the level "
            f"{alpha:g}. The row of {baseline} counts its results against all the others. A lower rank is better."
        )
    ]
    n_tests = len(first.rivals) if first.options["correction"] == "holm" else 1
    if n_tests * stats.rank_sum(runs, runs + len(runs)) >= alpha:
        warning = f"With {counted(len(runs), 'run')}, the test can hardly find a difference. Make more runs."
        parts.append(page.paragraph(warning, "warning"))
    return [*parts, page.side_by_side([as_html(_card(comparison, wording)) for comparison in compared], "cards")]


def _card(comparison: Comparison, wording: Wording) -> Grid:
    friedman, names, rows = comparison.friedman, wording.algorithms, []
    ranks = dict(zip(comparison.algorithms, friedman.ranks if friedman else np.full(len(names), np.inf)))
    for name in sorted(ranks, key=ranks.__getitem__):
        rank = (
            Entry(f"{ranks[name]:.2f}", is_best=bool(ranks[name] == min(ranks.values()))) if friedman else Entry("n/a")
        )
        rivals, side = (comparison.rivals, -1) if name == comparison.baseline else ([name], 1)
        counts = [str(sum(comparison.totals(rival)[side * sign] for rival in rivals)) for sign in (1, 0, -1)]
        rows.append([Entry(names[name]), rank, *map(Entry, counts)])
    title, note = comparison.title, ""
    if friedman:
        title, note = f"{title}: {_winner(comparison, friedman, names)}", _grounds(comparison, friedman, names)
    return Grid("", title, ["Algorithm", "Mean rank", "Wins", "Ties", "Losses"], rows, note, n_labels=1)


def _winner(comparison: Comparison, friedman: stats.Friedman, names: dict[str, str]) -> str:
    """On one problem the runs decide what is significant, and over several problems the ranks do."""
    ranks = dict(sorted(zip(comparison.algorithms, friedman.ranks), key=lambda item: item[1]))
    winners = [name for name, rank in ranks.items() if rank == friedman.ranks.min()]
    if len(winners) > 1:
        return f"{listed([names[name] for name in winners])} share the first place"
    winner, *others = ranks
    if len(comparison.ranked) > 1:
        behind = [name for name in others if ranks[name] - ranks[winner] > friedman.critical_difference]
    else:
        found = comparison.tested(comparison.ranked[0], others, winner)
        behind = [name for name in others if found[name].sign < 0]
    if not behind:
        return f"{names[winner]} ranks first, but not significantly"
    beaten = "all the others" if len(behind) == len(others) > 1 else listed([names[name] for name in behind])
    only = "" if len(behind) == len(others) else " only"
    return f"{names[winner]} ranks first, significantly ahead{only} of {beaten}"


def _grounds(comparison: Comparison, friedman: stats.Friedman, names: dict[str, str]) -> str:
    own = friedman.ranks[comparison.algorithms.index(comparison.baseline)]
    verb = "shares" if (friedman.ranks == own).sum() > 1 else "takes"
    place = f"{names[comparison.baseline]} {verb} place {1 + (friedman.ranks < own).sum()} of {len(friedman.ranks)}."
    if len(comparison.ranked) == 1:
        return f"{place} On one problem, significance is by the rank-sum test."
    first, second = (comparison.algorithms[k] for k in friedman.ranks.argsort(kind="stable")[:2])
    signs = [comparison.tested(row, [first], second)[first].sign for row in comparison.ranked]
    return (
        f"{place} Over {len(signs)} problems, two mean ranks differ significantly if they are more than "
        f"{friedman.critical_difference:.2f} apart. {names[first]} is significantly better than {names[second]} on "
        f"{signs.count(1)} of the problems, and worse on {signs.count(-1)}."
    )
