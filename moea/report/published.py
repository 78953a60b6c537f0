"""A study's results beside published figures."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from moea import stats
from moea.base.registry import lookup_key
from moea.report.comparison import Comparison, ranked, standing
from moea.report.grid import Entry, Grid
from moea.report.tables import score_forms, summary_text
from moea.report.wording import Wording
from moea.studies.results import StudyResults

_MOST_FACTOR, _LEAST_SHARE = 2.0, 0.95
_NAMES = ("problem", "algorithm", "indicator")
_RULE = (
    "A cell agrees if the two means are no farther apart than the sum of their standard deviations; otherwise ours is "
    "better or worse. It is outside the margin if it is more than twice the published value where lower is better, or "
    "less than 95% of it where higher is. A cell in which a run has no feasible solution is worse, and outside."
)


class Match(NamedTuple):
    """A published row with our figures. `standing` is as in `Sample`, and so infinite if a run was infeasible."""

    row: dict[str, Any]
    mean: float
    std: float
    sign: int
    standing: tuple[float, ...]

    @property
    def verdict(self) -> str:
        gap = self.standing[0] - self.sign * self.row["mean"]
        return "agrees" if abs(gap) <= self.std + self.row["std"] else "better" if gap < 0 else "worse"

    @property
    def is_inside_margin(self) -> bool:
        return self.standing[0] <= (_MOST_FACTOR if self.sign > 0 else -_LEAST_SHARE) * self.row["mean"]

    @property
    def ratio(self) -> float:
        return self.mean / self.row["mean"] if self.row["mean"] else np.nan


def _matches(study: StudyResults, comparisons: Iterable[Comparison], wording: Wording) -> list[Match]:
    """The published rows for which the study has the problem, algorithm and indicator, whatever their spelling."""
    ours, found = {}, []
    for comparison in (comparison for comparison in comparisons if comparison.sign):
        for case, samples in zip(study._manifest.cases, comparison.samples):
            for caption, sample in samples.items():
                names = wording.problem(case), wording.algorithms[caption], comparison.title
                key = case.n_obj, *map(lookup_key, (case.caption, caption, comparison.label))
                ours[key] = sample, comparison.sign, dict(zip(_NAMES, names)) if wording.for_people else {}
    for row in study._manifest.published:
        key = row["n_obj"], *(lookup_key(row[name]) for name in _NAMES)
        if key in ours and len(ours[key][0].values):
            sample, sign, renamed = ours[key]
            values = sample.values[np.isfinite(sample.values)]
            mean, std = values.mean() if len(values) else np.nan, values.std(ddof=1) if len(values) > 1 else 0.0
            found.append(Match(row | renamed, mean, std, sign, standing(sample.losses, "mean")))
    return found


def published_tables(study: StudyResults, comparisons: Iterable[Comparison], wording: Wording) -> list[Grid]:
    """The summary comes first. There are none if the study names no published figures."""
    if not study._manifest.published:
        return []
    found = _matches(study, comparisons, wording)
    coverage = f" The study has {len(found)} of the {len(study._manifest.published)} published cells."
    forms = score_forms(study._manifest.options["digits"])
    return [_summary(found, coverage), *([_ranks(found)] if found else []), _cells(found, forms)]


def _summary(found: list[Match], coverage: str) -> Grid:
    def counted(group: list[Match]) -> list[Entry]:
        verdicts = Counter(match.verdict for match in group)
        logs = [abs(np.log(match.ratio)) for match in group if match.ratio > 0]
        counts = [
            len(group),
            *(verdicts[v] for v in ("agrees", "better", "worse")),
            sum(m.is_inside_margin for m in group),
        ]
        return [*(Entry(str(count)) for count in counts), Entry(f"{np.exp(np.mean(logs)):.2f}" if logs else "n/a")]

    groups, indicators = defaultdict(list), defaultdict(list)
    # A cell that several tables print counts once, with the figures of the first.
    for match in {(m.row["n_obj"], *(lookup_key(m.row[name]) for name in _NAMES)): m for m in found[::-1]}.values():
        groups[match.row["indicator"], match.row["algorithm"]].append(match)
        indicators[match.row["indicator"], "all"].append(match)
    rows, totals = (
        [[*map(Entry, key), *counted(group)] for key, group in sorted(own.items())] for own in (groups, indicators)
    )
    header = ["Indicator", "Algorithm", "Cells", "Agree", "Better", "Worse", "Inside the margin", "Typical factor"]
    note = f"{_RULE} The typical factor is exp(mean |ln(ours/published)|).{coverage}"
    note += " One that several tables print counts once." * (sum(map(len, groups.values())) < len(found))
    return Grid("published-summary", "Agreement with the published figures", header, rows, note, totals)


def _ranks(found: list[Match]) -> Grid:
    tables: dict[Any, Any] = defaultdict(lambda: defaultdict(dict))
    for match in found:
        row = match.row
        tables[row["table"], row["indicator"]][row["problem"], row["n_obj"]][row["algorithm"]] = match
    rows = []
    for (table, indicator), problems in tables.items():
        algorithms = list(dict.fromkeys(name for own in problems.values() for name in own))
        whole = [[own[name] for name in algorithms] for own in problems.values() if len(own) == len(algorithms)]
        if whole and len(algorithms) > 1:
            ours = ranked([[m.standing for m in line] for line in whole]).ranks
            theirs = stats.friedman([[m.sign * m.row["mean"] for m in line] for line in whole]).ranks
            for name, a, b in zip(algorithms, ours, theirs):
                ranks = (
                    Entry(f"{a:.2f}", is_best=bool(a == ours.min())),
                    Entry(f"{b:.2f}", is_best=bool(b == theirs.min())),
                )
                rows.append([Entry(table), Entry(indicator), Entry(name), *ranks])
    header, note = (
        ["Table", "Indicator", "Algorithm", "Our rank", "Published rank"],
        "Both are computed from the means.",
    )
    return Grid("published-ranks", "Friedman ranks within each published table", header, rows, note, n_labels=3)


def _cells(found: list[Match], forms: tuple[str, str]) -> Grid:
    keys, rows = ("table", "problem", "n_obj", "algorithm", "indicator"), []
    for match in found:
        figures = (
            summary_text(match.mean, match.std, forms),
            summary_text(match.row["mean"], match.row["std"], forms),
            f"{match.ratio:.3g}",
        )
        verdicts = match.verdict, "inside" if match.is_inside_margin else "outside"
        rows.append([Entry(str(text)) for text in (*(match.row[key] for key in keys), *figures, *verdicts)])
    header = ["Table", "Problem", "M", "Algorithm", "Indicator", "Ours", "Published", "Ratio", "Verdict", "Margin"]
    return Grid("published", "Each cell beside the published one", header, rows, _RULE, n_labels=5)
