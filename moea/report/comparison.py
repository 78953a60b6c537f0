"""The tables that compare a study's algorithms on one indicator."""

from collections import Counter
from functools import cached_property

import numpy as np

from moea import stats
from moea.base.arrays import Floats
from moea.report.grid import Entry, Grid
from moea.studies.results import StudyResults


class Comparison:
    """A run with no score, for want of a feasible solution, is left out of summaries and counts as worst in tests."""

    def __init__(self, study: StudyResults, label: str, name: str) -> None:
        manifest = study._manifest
        self.label, self._name, self._sign = label, name, study._signs[label]
        self._options, self._algorithms, self._n_runs = manifest.options, manifest.algorithms, len(manifest.seeds)
        self._is_hv = any((m.label, m.name) == (label, "hv") for m in manifest.cases[0].measures)
        self._baseline = self._options["baseline"]
        self._rivals = [algorithm for algorithm in self._algorithms if algorithm != self._baseline and self._sign]
        self._row_labels = [[Entry(case.caption), Entry(str(case.n_obj))] for case in manifest.cases]
        found = [study._samples(case, label) for case in manifest.cases]
        self._samples = [
            {algorithm: own.get(algorithm, np.empty(0)) for algorithm in self._algorithms} for own in found
        ]
        self._summaries = np.array([[self._summary(sample) for sample in row.values()] for row in self._samples])
        losses = self._sign * self._summaries[:, :, 0]
        self._complete = losses[np.isfinite(losses).all(axis=1)]

    def tables(self) -> list[Grid]:
        over_problems = [self._over_problems(self.friedman)] if self.friedman else []
        return [self._scores(), *([self._details()] if self._rivals else []), *over_problems]

    @cached_property
    def friedman(self) -> stats.Friedman | None:
        return stats.friedman(self._complete, self._options["alpha"]) if self._rivals and len(self._complete) else None

    @cached_property
    def _tests(self) -> list[dict[str, tuple[float, float, str]]]:
        """For each problem and rival: p, A12 and the mark."""
        rows = []
        for samples in self._samples:
            losses = {name: np.where(np.isnan(sample), np.inf, self._sign * sample) for name, sample in samples.items()}
            p_values = np.array([stats.rank_sum(losses[name], losses[self._baseline]) for name in self._rivals])
            row = {}
            for name, p in zip(
                self._rivals, stats.holm(p_values) if self._options["correction"] == "holm" else p_values
            ):
                effect = stats.a12(losses[name], losses[self._baseline])
                row[name] = (
                    p,
                    effect,
                    "" if np.isnan(p) else "=" if p >= self._options["alpha"] else "+" if effect > 0.5 else "−",
                )
            rows.append(row)
        return rows

    def _summary(self, sample: Floats) -> tuple[float, float]:
        values = sample[~np.isnan(sample)]
        if not len(values):
            return np.nan, np.nan
        if self._options["summary"] == "median":
            return float(np.median(values)), float(np.ptp(np.percentile(values, [25, 75])))
        return float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else np.nan

    def _scores(self) -> Grid:
        rows = []
        for labels, samples, summaries, tests in zip(self._row_labels, self._samples, self._summaries, self._tests):
            best = np.nan_to_num(self._sign * summaries[:, 0], nan=np.inf).min() if self._rivals else np.nan
            row = list(labels)
            for (name, sample), (centre, spread) in zip(samples.items(), summaries):
                n_scored = np.count_nonzero(~np.isnan(sample))
                text = summary_text(centre, spread) + (
                    f" [{n_scored}/{self._n_runs}]" if n_scored < self._n_runs else ""
                )
                row.append(Entry(text, tests[name][2] if name in tests else "", bool(self._sign * centre == best)))
            rows.append(row)
        kind = "Median (interquartile range)" if self._options["summary"] == "median" else "Mean (standard deviation)"
        notes, totals = [f"{kind} of {self._n_runs} run{'s' * (self._n_runs > 1)}."], []
        if self._rivals:
            counts = {name: Counter(tests[name][2] for tests in self._tests) for name in self._rivals}
            sums = [
                "/".join(str(counts[name][mark]) for mark in "+−=") if name in counts else ""
                for name in self._algorithms
            ]
            totals = [[Entry("Total +/−/="), Entry(""), *map(Entry, sums)]]
            holm = ", with Holm's correction within each problem" if self._options["correction"] == "holm" else ""
            notes.append(
                f"The best is bold. The marks +, − and = mean better than, worse than and not different from "
                f"{self._baseline}, by the rank-sum test at {self._options['alpha']:g}{holm}."
            )
        if any("[" in entry.text for row in rows for entry in row[2:]):
            notes.append("[k/n]: only k runs have a value; the others failed or found no feasible solution.")
        if self._is_hv and any((sample == 0).any() for samples in self._samples for sample in samples.values()):
            notes.append("A hypervolume of 0 means that no point is inside the reference point.")
        direction = {1: "lower is better", -1: "higher is better", 0: "mean over each run"}[self._sign]
        return Grid(
            self._name,
            f"{self.label} ({direction})",
            ["Problem", "M", *self._algorithms],
            rows,
            " ".join(notes),
            totals,
        )

    def _details(self) -> Grid:
        rows = [
            [
                *labels,
                *(Entry(f"{effect:.2f} (p = {p:.2g})" if mark else "n/a", mark) for p, effect, mark in tests.values()),
            ]
            for labels, tests in zip(self._row_labels, self._tests)
        ]
        note = f"A12 is the chance that a run beats a run of {self._baseline}; 0.5 is no effect."
        return Grid(
            f"{self._name}-effects",
            f"{self.label}: effect sizes and p-values",
            ["Problem", "M", *self._rivals],
            rows,
            note,
        )

    def _over_problems(self, friedman: stats.Friedman) -> Grid:
        base, rows = self._algorithms.index(self._baseline), []
        for k in friedman.ranks.argsort(kind="stable"):
            wins, losses, p = stats.signed_rank(self._complete[:, k], self._complete[:, base])
            tests = (
                [f"{friedman.pairwise_p[k, base]:.2g}", f"{wins:g}", f"{losses:g}", f"{p:.2g}"]
                if k != base
                else [""] * 4
            )
            rank = Entry(f"{friedman.ranks[k]:.2f}", is_best=bool(friedman.ranks[k] == friedman.ranks.min()))
            rows.append([Entry(self._algorithms[k]), rank, *map(Entry, tests)])
        n, n_left_out = len(self._complete), len(self._samples) - len(self._complete)
        notes = [
            f"Over the {self._options['summary']}s of {n} problem{'s' * (n > 1)}, against {self._baseline}.",
            f"{n_left_out} that lack a value are left out." if n_left_out else "",
            "" if np.isnan(friedman.p) else f"Friedman's p is {friedman.p:.2g}.",
            f"Nemenyi's critical difference is {friedman.critical_difference:.2f}.",
        ]
        header = ["Algorithm", "Friedman rank", "Nemenyi p", "R+", "R−", "Signed-rank p"]
        return Grid(
            f"{self._name}-ranks",
            f"{self.label}: ranks over all problems",
            header,
            rows,
            " ".join(filter(None, notes)),
            n_labels=1,
        )


def summary_text(centre: float, spread: float) -> str:
    return "n/a" if np.isnan(centre) else f"{centre:.4e}" + ("" if np.isnan(spread) else f" ({spread:.2e})")
