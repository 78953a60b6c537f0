"""The numbers that compare a study's algorithms on one indicator."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from moea import stats
from moea.base.arrays import Floats
from moea.report.wording import label_text
from moea.studies.manifest import StoredCell
from moea.studies.results import StudyResults


class Sample(NamedTuple):
    """The finished runs of one algorithm on one problem.

    Attributes:
        values: Their scores.
        losses: The scores with lower as better. A run with no feasible solution or no score has an infinite loss.
        standing: What orders the algorithms on this problem.
    """

    values: Floats
    losses: Floats
    standing: tuple[float, float, float]

    @property
    def n_finite(self) -> int:
        return int(np.isfinite(self.losses).sum())


def standing(losses: Floats, summary: str) -> tuple[float, float, float]:
    """What orders algorithms: the mean or median loss, then the share of infinite losses, and then the other losses."""

    def centre(values: Floats) -> float:
        return float(values.mean() if summary == "mean" else stats.quartiles(values)[1]) if len(values) else np.inf

    is_worst = np.isinf(losses)
    return centre(losses), float(is_worst.mean()) if len(losses) else 1.0, centre(losses[~is_worst])


def ranked(standings: Sequence[Sequence[tuple[float, ...]]], alpha: float = 0.05) -> stats.Friedman:
    """The ranks over problems, from each problem's list of standings."""
    return stats.friedman([[sorted(row).index(own) for own in row] for row in standings], alpha)


class Comparison:
    """One column of the results. A run with no feasible solution is the worst, and one that failed is left out."""

    def __init__(self, study: StudyResults, label: str) -> None:
        manifest = study._manifest
        self.label, self.sign, self.options = label, study._signs.get(label, 0), manifest.options
        self.measure = next((m for m in manifest.cases[0].measures if m.label == label), None)
        self.kind = self.measure.name if self.measure else label
        title = self.measure.title if self.measure else "Run time in seconds" if label == "seconds" else label
        self.title = label_text(title, self.options)
        # The first run in a process also loads the kernels, which would distort a mean time.
        self.summary = {"feasible": "mean", "seconds": "median"}.get(self.kind, self.options["summary"])
        self.algorithms, self.baseline, self.n_runs = manifest.algorithms, self.options["baseline"], len(manifest.seeds)
        self.rivals = [algorithm for algorithm in self.algorithms if algorithm != self.baseline and self.sign]
        by_case = [{cell.caption: cell for cell in case.cells} for case in manifest.cases]
        self.samples = [{name: self._sample(study, cells.get(name)) for name in self.algorithms} for cells in by_case]
        self.ranked = [row for row in self.samples if all(len(sample.values) for sample in row.values())]

    @cached_property
    def verdicts(self) -> list[dict[str, stats.Verdict]]:
        """For each problem, how each rival compares with the baseline."""
        return [self.tested(row, self.rivals, self.baseline) for row in self.samples]

    def tested(self, row: dict[str, Sample], names: list[str], against: str) -> dict[str, stats.Verdict]:
        """How these algorithms compare with another on one problem."""
        settings: tuple[Any, Any] = self.options["alpha"], self.options["correction"] or "none"
        return dict(zip(names, stats.verdicts([row[name].losses for name in names], row[against].losses, *settings)))

    def totals(self, rival: str) -> Counter[int]:
        """On how many problems a rival is better than the baseline (1), worse (−1) and not different (0)."""
        return Counter(row[rival].sign for row in self.verdicts if not np.isnan(row[rival].p))

    @cached_property
    def friedman(self) -> stats.Friedman | None:
        if not (self.rivals and self.ranked):
            return None
        return ranked([[sample.standing for sample in row.values()] for row in self.ranked], self.options["alpha"])

    def signed_rank(self, rival: str) -> tuple[float, float, float]:
        """The test over problems. A gap that comes from runs with no feasible solution is larger than any other."""
        pairs = [(row[rival].standing, row[self.baseline].standing) for row in self.ranked]
        directions = np.array([(own < base) - (own > base) for own, base in pairs])
        # With equal shares of such runs, two infinite summaries differ by what the other runs scored.
        parts = [2 if own[:2] == base[:2] else 0 for own, base in pairs]
        gaps = np.array([abs(own[k] - base[k]) for k, (own, base) in zip(parts, pairs)])
        largest = 2 * gaps[np.isfinite(gaps)].max(initial=1)
        gaps = np.where(np.isfinite(gaps), np.maximum(gaps, np.finfo(float).tiny), largest)
        return stats.signed_rank(np.zeros(len(gaps)), directions * gaps)

    def best(self, row: dict[str, Sample]) -> list[str]:
        """The algorithms that stand first on one problem. There is none if no run has a feasible solution."""
        standings = {name: sample.standing for name, sample in row.items() if sample.n_finite and self.rivals}
        return [name for name, own in standings.items() if own == min(standings.values())]

    def centre_and_spread(self, sample: Sample) -> tuple[float, float]:
        """A median counts a missing score as the worst. A mean cannot, and is of the other runs."""
        values = sample.values[np.isfinite(sample.values)]
        if not len(values):
            return np.nan, np.nan
        if self.summary == "mean":
            return float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else np.nan
        counted = np.where(np.isnan(sample.values), self.sign * np.inf, sample.values) if self.sign else values
        low, middle, high = stats.quartiles(counted).tolist()
        return middle, high - low

    def _sample(self, study: StudyResults, cell: StoredCell | None) -> Sample:
        runs = study._scored(cell, self.label) if cell else []
        values = np.array([study._value(run, self.label) for run in runs], dtype=float)
        is_feasible = np.array([run["is_feasible"] or not self.sign for run in runs], dtype=bool)
        losses = np.where(is_feasible & np.isfinite(values), (self.sign or 1) * values, np.inf)
        return Sample(values, losses, standing(losses, self.summary))
