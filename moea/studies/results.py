"""A study's folder, opened and scored."""

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.indicators.scoring import HIGHER_IS_BETTER, Scorer
from moea.studies.engines import Engine
from moea.studies.folders import run_path
from moea.studies.manifest import Manifest, StoredCase, StoredCell
from moea.studies.records import Record
from moea.studies.scores import score_cell, scorers_of


class StudyResults:
    """`rows` are those of results.csv, as dicts. `front(i)` and `solutions(i)` give the arrays behind row i."""

    def __init__(self, folder: Path, engine: Engine | None = None) -> None:
        self.folder, self._manifest = folder, Manifest.load(folder)
        self._runs: dict[int, list[dict[str, Any]]] = {}
        self._references: list[dict[str, Any]] = []
        for cell, runs in (engine or Engine()).results(score_cell, self._scoring_tasks()):
            if isinstance(runs, BaseException):
                raise runs
            self._runs[id(cell)] = runs
        self._places = [
            (case, cell, run) for case in self._manifest.cases for cell in case.cells for run in self._runs[id(cell)]
        ]
        optional = [name for name in ("failures", "error") if any(run[name] for *_, run in self._places)]
        self.rows = [self._row(*place, optional) for place in self._places]

    def front(self, row: int) -> Floats | None:
        """The final objectives of a run, or None if it failed."""
        return self._record(*self._places[row][1:]).F

    def solutions(self, row: int) -> Floats | None:
        """The decision vectors that go with `front(row)`, if the study stored them."""
        return self._record(*self._places[row][1:]).X

    def scores(self, indicator: str, problem: str, n_obj: int | None = None) -> dict[str, Floats]:
        """By algorithm, the scores of the runs that did not fail. `problem` is named as in the report's tables."""
        cases = [case for case in self._manifest.cases if case.caption == problem and n_obj in (None, case.n_obj)]
        if len(cases) != 1:
            captions = [case.caption for case in self._manifest.cases]
            raise InputError(
                f"say which n_obj of {problem}" if problem in captions else unknown("problem", problem, captions)
            )
        if indicator not in self._signs:
            raise InputError(unknown("indicator", indicator, self._signs))
        return self._samples(cases[0], indicator)

    @property
    def _signs(self) -> dict[str, int]:
        """By column: 1 where lower is better, −1 where higher is, and 0 for a recorded value."""
        signs = {m.label: -1 if m.name in HIGHER_IS_BETTER else 1 for m in self._manifest.cases[0].measures}
        return signs | {name: 0 for name in self._manifest.options["recorded"] if name not in signs}

    def _finished(self, cell: StoredCell) -> list[dict[str, Any]]:
        return [run for run in self._runs[id(cell)] if not run["error"]]

    def _samples(self, case: StoredCase, label: str) -> dict[str, Floats]:
        return {cell.caption: np.array([_value(run, label) for run in self._finished(cell)]) for cell in case.cells}

    def _record(self, cell: StoredCell, run: dict[str, Any]) -> Record:
        return Record.load(run_path(self.folder, cell, run["seed"])) or Record()

    def _row(self, case: StoredCase, cell: StoredCell, run: dict[str, Any], optional: list[str]) -> dict[str, Any]:
        row = {"problem": case.label, "n_obj": case.n_obj, "algorithm": cell.label}
        row |= {name: run[name] for name in ("seed", "evaluations", "seconds")}
        return (
            row
            | {label: _value(run, label) for label in self._signs}
            | cell.columns
            | {name: run[name] for name in optional}
        )

    def _scoring_tasks(self) -> Iterator[tuple[StoredCell, Any, StoredCell]]:
        for case in self._manifest.cases:
            scorers = scorers_of(case, self._manifest.seeds, self.folder)
            self._references.append({m.label: described_reference(scorers[m.label], m.against) for m in case.measures})
            shared = (self.folder.resolve(), scorers, self._manifest.seeds)
            yield from ((cell, shared, cell) for cell in case.cells)

    def _references_used(self) -> list[dict[str, Any]]:
        found = []
        for case, references in zip(self._manifest.cases, self._references):
            methods = defaultdict(set)
            for run in (run for cell in case.cells for run in self._finished(cell)):
                for label, score in run["scores"].items():
                    methods[label].add(score["method"])
            found += [
                {
                    "problem": case.caption,
                    "n_obj": case.n_obj,
                    "column": label,
                    **used,
                    "method": " or ".join(sorted(methods[label])),
                }
                for label, used in references.items()
            ]
        return found


def load_study(folder: str | os.PathLike[str]) -> StudyResults:
    """The study stored in a folder, by this release or an earlier one. It runs none of the study's code."""
    return StudyResults(Path(folder))


def described_reference(scorer: Scorer, against: str) -> dict[str, Any]:
    size = {} if scorer.front is None else {"reference_size": len(scorer.front)}
    point = {} if scorer.point is None else {"point": scorer.point.tolist()}
    return {"indicator": scorer.name, "reference": against, **size, **point}


def _value(run: dict[str, Any], label: str) -> float:
    return run["scores"][label]["curve"][-1] if label in run["scores"] else run["recorded"].get(label, np.nan)
