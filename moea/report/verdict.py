"""The opening of report.html: who wins, ties and loses, and the ranks."""

import numpy as np

from moea import stats
from moea.report import page
from moea.report.comparison import Comparison
from moea.report.grid import Entry, Grid, as_html
from moea.report.tables import counted
from moea.report.wording import Wording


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
    title, note, own = comparison.title, "", ranks[comparison.baseline]
    if friedman:
        verb = "shares" if (friedman.ranks == own).sum() > 1 else "takes"
        title += f": {names[comparison.baseline]} {verb} place {1 + (friedman.ranks < own).sum()} of {len(ranks)}"
        note = (
            f"Over {counted(len(comparison.ranked), 'problem')}, two mean ranks differ significantly if they are more "
            f"than {friedman.critical_difference:.2f} apart."
        )
    return Grid("", title, ["Algorithm", "Mean rank", "Wins", "Ties", "Losses"], rows, note, n_labels=1)
