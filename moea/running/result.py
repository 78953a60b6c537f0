"""What a run gives."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea._version import __version__
from moea.base.arrays import Floats, as_vector
from moea.base.errors import InputError
from moea.core.population import Population
from moea.files.store import Format
from moea.indicators.inputs import signs
from moea.operators.geometry.normalization import normalize
from moea.problems.problem import Problem
from moea.problems.variables import variable_from
from moea.running.archive import Archive
from moea.running.history import History

FORMAT = Format("result", 1)

_FACTS = ("evaluations", "generations", "failures", "seconds", "seed", "stopped_by", "settings")
_TIE_BREAK = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a run, with objectives in the user's signs.

    Attributes:
        X, F, G: The feasible, non-dominated members of the last population, each distinct solution once.
        population: The whole last population.
        problem: The problem's variables, objectives and constraints, without its code.
        failures: How many evaluations failed. They count among `evaluations`.
        stopped_by: evaluations, generations, seconds, stall, callback, exhausted or interrupt; None in mid-run.
        archive: What the run's `archive` setting kept, or None.
        settings: The problem's and the algorithm's settings, as plain data.
    """

    problem: Problem
    population: Population
    history: History
    archive: Archive | None
    evaluations: int
    generations: int
    failures: int
    seconds: float
    seed: int
    stopped_by: str | None
    settings: dict[str, Any]

    @cached_property
    def _front(self) -> Population:
        members = self.population
        return members[Population(members.X, members.F * self._signs, members.G).best()]

    @property
    def _signs(self) -> Floats:
        return signs(self.problem.maximize, self.problem.n_obj)

    @property
    def X(self) -> Floats:
        return self._front.X

    @property
    def F(self) -> Floats:
        return self._front.F

    @property
    def G(self) -> Floats:
        return self._front.G

    @property
    def feasible(self) -> bool:
        """Whether the last population holds a feasible solution. If not, X and F are empty."""
        return bool(self.population.feasible.any())

    @property
    def least_violating(self) -> Population:
        """The member that comes closest to feasible, as a population of one; of none if every evaluation failed."""
        return self.population[self.population.violation.argsort(kind="stable")[:1]]

    @cached_property
    def solutions(self) -> list[dict[str, Any]]:
        """The rows of X as dicts of typed values, by name."""
        return self.problem.decode(self.X)

    def pick(self, weights: ArrayLike) -> int:
        """The row of X and F that best fits the importance given to each objective.

        With the front scaled to [0, 1], it has the least weighted Tchebycheff distance from the ideal point.
        """
        importance = as_vector(weights, "weights", self.problem.n_obj)
        if not (np.isfinite(importance).all() and (importance >= 0).all() and importance.any()):
            raise InputError(f"weights must be non-negative and not all 0, got {weights!r}")
        scaled = self._scaled_front()
        return int(((scaled * importance / importance.sum()).max(axis=1) + _TIE_BREAK * scaled.sum(axis=1)).argmin())

    def knee(self) -> int:
        """The row of X and F that bulges most towards the ideal point: of least sum, with the front in [0, 1]."""
        return int(self._scaled_front().sum(axis=1).argmin())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to one file of arrays and JSON, atomically."""
        members = self.population
        outline = {key: self.settings["problem"][key] for key in self.problem.outline()}
        FORMAT.save(
            path,
            {
                "moea": __version__,
                "problem": outline,
                "population": {"X": members.X, "F": members.F, "G": members.G},
                "history": dict(self.history.items()),
                "archive": None if self.archive is None else vars(self.archive),
                **{name: getattr(self, name) for name in _FACTS},
            },
        )

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """A result that `save` wrote, in this release or an earlier one. It runs no code."""
        data = FORMAT.load(path)
        outline = data["problem"]
        if "variables" in outline:
            outline["variables"] = {name: variable_from(written) for name, written in outline["variables"].items()}
        archive = None if data["archive"] is None else Archive(**data["archive"])
        parts = Problem(**outline), Population(**data["population"]), History(data["history"]), archive
        return Result(*parts, **{name: data[name] for name in _FACTS})

    def __repr__(self) -> str:
        return f"<Result: {len(self.F)} solutions of {self.problem.name} after {self.evaluations} evaluations>"

    def _scaled_front(self) -> Floats:
        if not self.feasible:
            raise InputError("there is no feasible solution to pick; see least_violating")
        return normalize(self.F * self._signs)
