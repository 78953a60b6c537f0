"""A study's folder, opened and scored."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.config.plan import Plan
from moea.plots.comparisons import on_one_grid
from moea.studies.engines import Engine
from moea.studies.folders import run_path
from moea.studies.manifest import Manifest, StoredCase, StoredCell, heading
from moea.studies.records import Record
from moea.studies.scores import score_cell, scorers_of
from moea.studies.selection import Selection


class StudyResults:
    """A stored study with its scores. `run_study` and `load_study` return one.

    Attributes:
        folder: The folder that holds the study.
        rows: The rows of results.csv as dicts, with one row for each run.
    """

    def __init__(
        self, folder: Path, engine: Engine | None = None, plan: Plan | None = None, selection: Selection | None = None
    ) -> None:
        """Score the runs in `folder`, or a `selection`, on `engine`. A user's own indicators need the `plan`."""
        self.folder, whole = folder, Manifest.load(folder)
        self._manifest = selection.of(whole) if selection else whole
        self._runs: dict[int, list[dict[str, Any]]] = {}
        self._references: list[dict[str, Any]] = []
        for cell, runs in (engine or Engine()).results(score_cell, self._scoring_tasks(whole, plan)):
            if isinstance(runs, BaseException):
                raise runs
            self._runs[id(cell)] = runs
        self._places = [
            (case, cell, run) for case in self._manifest.cases for cell in case.cells for run in self._runs[id(cell)]
        ]
        optional = [name for name in ("failures", "error") if any(run[name] for *_, run in self._places)]
        self.rows = [self._row(*place, optional) for place in self._places]
        for measure in self._manifest.cases[0].measures:
            if any(not run["error"] and measure.label not in run["scores"] for *_, run in self._places):
                logging.getLogger("moea").warning(
                    f"Some runs have no stored score for your indicator {measure.label}, and are left out of it. "
                    "Run the study again to score them; the finished runs are kept."
                )

    def front(self, row: int) -> Floats | None:
        """The final front of one run.

        Args:
            row: The run's position in `rows`.

        Returns:
            Its objective values, of shape (N, M), or None if the run failed. N is 0 if no solution was feasible.
        """
        return self._record(*self._places[row][1:]).F

    def solutions(self, row: int) -> Floats | None:
        """The decision vectors that go with `front(row)`.

        Args:
            row: The run's position in `rows`.

        Returns:
            An array of shape (N, D), or None if the run failed or the study did not store them.
        """
        return self._record(*self._places[row][1:]).X

    def scores(self, indicator: str, problem: str, n_obj: int | None = None) -> dict[str, Floats]:
        """The scores of each algorithm on one problem.

        Args:
            indicator: The indicator's column in results.csv, or `seconds` for the run times.
            problem: The problem's name as a table gives it, such as `dtlz2` or `DTLZ2`.
            n_obj: Its number of objectives, if the study has several.

        Returns:
            For each algorithm, the scores of its runs that did not fail. A run with no feasible solution scores NaN,
            or 0 in `hv` and `feasible`.
        """
        return self._samples(self._case(problem, n_obj, indicator, "seconds"), indicator)

    def curves(self, indicator: str, problem: str, n_obj: int | None = None) -> dict[str, tuple[Floats, Floats]]:
        """The scores of each algorithm along its runs on one problem, as the convergence plots have them.

        Args:
            indicator: The indicator's column in results.csv.
            problem: The problem's name as a table gives it.
            n_obj: Its number of objectives, if the study has several.

        Returns:
            For each algorithm, the evaluations, and the scores at them, of shape (runs, points). The last point is the
            end of the longest run. A run that kept its fronts at other evaluations is interpolated. Failed runs are
            left out, and so are imported ones whose evaluations are not known.
        """
        case, found = self._case(problem, n_obj, indicator), {}
        if not self._signs[indicator]:
            raise InputError(f"{indicator} is recorded as its mean over each run, so it has no curve")
        for cell in case.cells:
            runs = [curve for run in self._scored(cell, indicator) if (curve := self._curve(run, indicator))[0]]
            found[cell.caption] = on_one_grid(runs) if runs else (np.empty(0), np.empty((0, 0)))
        return found

    @staticmethod
    def _curve(run: dict[str, Any], label: str) -> tuple[list[int], list[float]]:
        marks = [] if run["evaluations"] is None else [*run["marks"], run["evaluations"]]
        return marks, run["scores"][label]["curve"] if label in run["scores"] else [np.nan] * len(marks)

    def _curve_rows(self) -> Iterator[dict[str, Any]]:
        """The rows of curves.csv."""
        labels = [measure.label for measure in self._manifest.cases[0].measures]
        for case, cell, run in (place for place in self._places if place[2]["marks"] and not place[2]["error"]):
            names = {"problem": case.label, "n_obj": case.n_obj, "algorithm": cell.label, "seed": run["seed"]}
            curves = [self._curve(run, label)[1] for label in labels]
            for spent, *scores in zip([*run["marks"], run["evaluations"]], *curves):
                yield names | {"evaluations": spent} | dict(zip(labels, scores)) | cell.columns

    def _case(self, problem: str, n_obj: int | None, indicator: str, *other_columns: str) -> StoredCase:
        sized = [case for case in self._manifest.cases if n_obj in (None, case.n_obj)]
        cases = [case for case in sized if case.caption == problem] or [c for c in sized if heading(c) == problem]
        if len(cases) != 1:
            captions = [case.caption for case in self._manifest.cases]
            raise InputError(
                f"say which n_obj of {problem}" if problem in captions else unknown("problem", problem, captions)
            )
        if indicator not in (*self._signs, *other_columns):
            raise InputError(unknown("indicator", indicator, self._signs))
        return cases[0]

    @property
    def _signs(self) -> dict[str, int]:
        """By column: 1 where lower is better, −1 where higher is, and 0 for a recorded value."""
        signs = {m.label: -1 if m.better == "higher" else 1 for m in self._manifest.cases[0].measures}
        return signs | {name: 0 for name in self._manifest.options["recorded"] if name not in signs}

    def _finished(self, cell: StoredCell) -> list[dict[str, Any]]:
        return [run for run in self._runs[id(cell)] if not run["error"]]

    def _scored(self, cell: StoredCell, label: str) -> list[dict[str, Any]]:
        return [run for run in self._finished(cell) if label in run["scores"] or not self._signs.get(label)]

    def _samples(self, case: StoredCase, label: str) -> dict[str, Floats]:
        return {
            c.caption: np.array([self._value(run, label) for run in self._scored(c, label)], float) for c in case.cells
        }

    @staticmethod
    def _value(run: dict[str, Any], label: str) -> float:
        if label == "seconds":
            return run["seconds"]
        return run["scores"][label]["curve"][-1] if label in run["scores"] else run["recorded"].get(label, np.nan)

    def _record(self, cell: StoredCell, run: dict[str, Any]) -> Record:
        return Record.load(run_path(self.folder, cell, run["seed"])) or Record()

    def _row(self, case: StoredCase, cell: StoredCell, run: dict[str, Any], optional: list[str]) -> dict[str, Any]:
        row = {"problem": case.label, "n_obj": case.n_obj, "algorithm": cell.label}
        row |= {name: run[name] for name in ("seed", "evaluations", "seconds")}
        size = "run.members" if "members" in (*self._signs, *cell.columns) else "members"
        return (
            row
            | {label: self._value(run, label) for label in self._signs}
            | cell.columns
            | {size: run["members"]}
            | {name: run[name] for name in optional}
        )

    def _scoring_tasks(self, whole: Manifest, plan: Plan | None) -> Iterator[tuple[StoredCell, Any, StoredCell]]:
        numbers = {(case.caption, case.n_obj): number for number, case in enumerate(whole.cases)}
        for case in self._manifest.cases:
            number = numbers[case.caption, case.n_obj]
            functions = {m.label: m.function for m in plan.cases[number].measures} if plan else {}
            # A union of fronts is of all algorithms, so that a run has the same score in every report.
            scorers = scorers_of(whole.cases[number], self._manifest.seeds, self.folder, functions)
            self._references.append({m.label: scorer.description(m.against) for m, scorer in scorers})
            shared = (self.folder.resolve(), scorers, self._manifest.seeds)
            yield from ((cell, shared, cell) for cell in case.cells)

    def _references_used(self) -> list[dict[str, Any]]:
        found = []
        for case, references in zip(self._manifest.cases, self._references):
            for label, used in references.items():
                scores = [run["scores"][label] for cell in case.cells for run in self._scored(cell, label)]
                method = " or ".join(sorted({score["method"] for score in scores}))
                error = max((score.get("error", 0) for score in scores), default=0)
                found.append(
                    {"problem": case.caption, "n_obj": case.n_obj, "column": label, **used, "method": method}
                    | ({"relative_standard_error": error} if error else {})
                )
        return found


def load_study(folder: str | os.PathLike[str]) -> StudyResults:
    """Open a study that this release or an earlier one stored. None of the study's own code is run.

    Args:
        folder: The study's output folder.

    Returns:
        Its runs and their scores.
    """
    return StudyResults(Path(folder).absolute())
