"""The tables of one comparison."""

import numpy as np

from moea import stats
from moea.report.comparison import Comparison, Sample
from moea.report.grid import Entry, Grid
from moea.report.references import reference_note
from moea.report.wording import Wording
from moea.studies.manifest import StoredCase

ENDINGS = ("effects", "ranks")
"""What follows an indicator's name in the names of its other tables."""


def score_forms(digits: int) -> tuple[str, str]:
    """The formats of a score with this many significant digits, and of its spread."""
    return f".{digits - 1}e", f".{min(digits, 3) - 1}e"


def summary_text(centre: float, spread: float, forms: tuple[str, str]) -> str:
    if not np.isfinite(centre):
        return "n/a"
    return f"{centre:{forms[0]}}" + (f" ({spread:{forms[1]}})" if np.isfinite(spread) else "")


def counted(n: int, noun: str) -> str:
    return f"{n} {noun}{'s' * (n != 1)}"


class Tables:
    """`name` is the name of their files. `error` is the largest relative standard error of an approximate score."""

    def __init__(
        self, comparison: Comparison, cases: list[StoredCase], wording: Wording, name: str, error: float
    ) -> None:
        self._comparison, self._wording, self._name, self._error = comparison, wording, name, error
        self._labels = [wording.problem_entries(case) for case in cases]
        self._reference = reference_note(comparison.label, cases, wording)
        self._baseline = wording.algorithms[comparison.baseline]

    def all(self) -> list[Grid]:
        """The scores come first."""
        comparison = self._comparison
        effects = [self._effects()] if comparison.rivals else []
        return [self._scores(), *effects, *([self._ranks(comparison.friedman)] if comparison.friedman else [])]

    def _by_problem(self, name: str, title: str, algorithms: list[str], cells: list[list[Entry]], note: str) -> Grid:
        header = self._wording.problem_header
        rows = [[*labels, *row] for labels, row in zip(self._labels, cells)]
        names = [self._wording.algorithms[algorithm] for algorithm in algorithms]
        return Grid(name, title, [*header, *names], rows, note, n_labels=len(header))

    def _scores(self) -> Grid:
        comparison, cells = self._comparison, []
        for row, verdicts in zip(comparison.samples, comparison.verdicts):
            best = comparison.best(row)
            cells.append([Entry(self._text(own), _mark(verdicts.get(name)), name in best) for name, own in row.items()])
        recorded = "" if comparison.label == "seconds" else " (mean over each run)"
        title = comparison.title + {1: " (lower is better)", -1: " (higher is better)", 0: recorded}[comparison.sign]
        is_partial = any("[" in entry.text for row in cells for entry in row)
        grid = self._by_problem(self._name, title, comparison.algorithms, cells, self._note(is_partial))
        if comparison.rivals:
            counts = {name: comparison.totals(name) for name in comparison.rivals}
            sums = {name: f"{own[1]}/{own[-1]}/{own[0]}" for name, own in counts.items()}
            totals = ["Total +/−/=", *[""] * (grid.n_labels - 1), *(sums.get(a, "") for a in comparison.algorithms)]
            grid.baseline = grid.n_labels + comparison.algorithms.index(comparison.baseline)
            grid.totals.append(list(map(Entry, totals)))
        return grid

    def _text(self, sample: Sample) -> str:
        comparison = self._comparison
        centre, spread = comparison.centre_and_spread(sample)
        if comparison.kind == "feasible":
            text, n_counted = summary_text(centre, np.nan, (".3f", "")), len(sample.values)
        else:
            forms = (".3g", ".2g") if comparison.label == "seconds" else score_forms(comparison.options["digits"])
            text, n_counted = summary_text(centre, spread, forms), sample.n_finite
        return text + (f" [{n_counted}/{comparison.n_runs}]" if n_counted < comparison.n_runs else "")

    def _note(self, is_partial: bool) -> str:
        comparison, options = self._comparison, self._comparison.options
        runs = counted(comparison.n_runs, "run")
        summary = "Median (interquartile range)" if comparison.summary == "median" else "Mean (standard deviation)"
        is_rate = comparison.kind == "feasible"
        notes = [f"The share of {runs} that end with a feasible solution." if is_rate else f"{summary} of {runs}."]
        notes.append(self._reference)
        if comparison.rivals:
            holm = ", with Holm's correction within each problem" if options["correction"] == "holm" else ""
            notes.append(
                f"The best is bold. The marks +, − and = mean better than, worse than and not different from "
                f"{self._baseline}, by the rank-sum test at the level {options['alpha']:g}{holm}."
            )
        if is_partial and comparison.sign and not is_rate:
            notes.append(
                "[k/n] means that only k of the n runs have a feasible solution and a score. The others count as the "
                "worst, unless they ended with an error."
            )
        elif is_partial:
            notes.append("[k/n] means that only k of the n runs have a value.")
        samples = (sample for row in comparison.samples for sample in row.values())
        if comparison.kind == "hv" and any((sample.values == 0).any() for sample in samples):
            notes.append("A hypervolume of 0 means that no feasible point is inside the reference point.")
        if self._error:
            notes.append(f"Some values are estimates, with a standard error of at most {self._error:.2%}.")
        return " ".join(filter(None, [*notes, *self._wording.cautions]))

    def _effects(self) -> Grid:
        comparison = self._comparison
        cells = [
            [Entry(f"{v.a12:.2f} (p = {v.p:.2g})" if _mark(v) else "n/a", _mark(v)) for v in row.values()]
            for row in comparison.verdicts
        ]
        title = f"{comparison.title}: effect sizes and p-values"
        note = f"The effect size A12 is the chance that a run beats a run of {self._baseline}; 0.5 means no effect."
        note = " ".join([note, *self._wording.cautions])
        return self._by_problem(f"{self._name}-effects", title, comparison.rivals, cells, note)

    def _ranks(self, friedman: stats.Friedman) -> Grid:
        comparison, rows = self._comparison, []
        base = comparison.algorithms.index(comparison.baseline)
        for k in friedman.ranks.argsort(kind="stable"):
            wins, losses, p = comparison.signed_rank(name := comparison.algorithms[k])
            tests = [f"{friedman.pairwise_p[k, base]:.2g}", f"{wins:g}", f"{losses:g}", f"{p:.2g}"]
            rank = Entry(f"{friedman.ranks[k]:.2f}", is_best=bool(friedman.ranks[k] == friedman.ranks.min()))
            rows.append([Entry(self._wording.algorithms[name]), rank, *map(Entry, [""] * 4 if k == base else tests)])
        n_left_out = len(comparison.samples) - len(comparison.ranked)
        notes = [
            f"The ranks are of the {comparison.summary}s on {counted(len(comparison.ranked), 'problem')}.",
            f"The tests are against {self._baseline}.",
            f"They leave out {counted(n_left_out, 'problem')} on which an algorithm has no finished run."
            * bool(n_left_out),
            "" if np.isnan(friedman.p) else f"Friedman's p is {friedman.p:.2g}.",
            f"Nemenyi's critical difference is {friedman.critical_difference:.2f}.",
            *self._wording.cautions,
        ]
        header = ["Algorithm", "Friedman rank", "Nemenyi p", "R+", "R−", "Signed-rank p"]
        title = f"{comparison.title}: ranks over all problems"
        return Grid(f"{self._name}-ranks", title, header, rows, " ".join(filter(None, notes)), n_labels=1)


def _mark(verdict: stats.Verdict | None) -> str:
    return "" if verdict is None or np.isnan(verdict.p) else {1: "+", -1: "−", 0: "="}[verdict.sign]
