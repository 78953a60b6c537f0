"""What a run gives."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moea._version import __version__
from moea.base.arrays import Floats, Ints, as_vector
from moea.base.errors import InputError
from moea.core.population import Population
from moea.files.store import Format
from moea.indicators.inputs import signs
from moea.operators.geometry.normalization import normalize
from moea.operators.survival.representatives import representatives
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.records.archive import Archive, Evaluations, has_failed
from moea.running.records.history import History
from moea.running.records.ledger import RAW_CONSTRAINTS, digests, extras_by_digest, front_of, is_among
from moea.running.records.standard_form import StandardForm
from moea.running.results.solution_table import solution_columns
from moea.running.storing import checkpoint
from moea.running.storing.state import stored_members

if TYPE_CHECKING:
    import pandas

FORMAT = Format("result", 2)

_FACTS = ("evaluations", "generations", "failures", "seconds", "seed", "stopped_by", "settings")
_TIE_BREAK = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a run, with objectives in the user's signs.

    Attributes:
        X, F, G: The feasible, non-dominated members of the last population, each distinct solution once.
        population: The whole last population.
        history: A row for each generation.
        evaluations, generations, seconds: What the run has spent.
        seed: The seed, which was given or drawn.
        problem: The problem's variables, objectives and constraints, without its code.
        failures: How many evaluations failed. They count among `evaluations`.
        stopped_by: evaluations, generations, seconds, stall, callback, exhausted, failures or interrupt. It is None
            while the run goes on.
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
    _member_extras: list[dict[str, Any]] | None = None

    @cached_property
    def _front(self) -> Population:
        return self.population[self._front_rows]

    @cached_property
    def _front_rows(self) -> Ints:
        members = self.population
        return Population(members.X, members.F * self._signs, members.G).best()

    @property
    def _signs(self) -> Floats:
        return signs(self.problem.maximize, self.problem.n_obj)

    @property
    def X(self) -> Floats:
        """The decision vectors of the front, of shape (solutions, variables)."""
        return self._front.X

    @property
    def F(self) -> Floats:
        """The objectives of the front, of shape (solutions, objectives)."""
        return self._front.F

    @property
    def G(self) -> Floats:
        """The constraints of the front, of shape (solutions, constraints). They are met where G <= 0."""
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

    @cached_property
    def members(self) -> Archive:
        """The whole last population, with the constraint values as the problem gave them and the extra outputs."""
        return self._members().as_archive()

    @cached_property
    def best_found(self) -> Archive:
        """The front with its constraint values and extra outputs. With an archive, it is the front of the archive."""
        if self.archive is None:
            return self._members().take(self._front_rows).as_archive()
        return front_of(Evaluations.of_archive(self.archive), StandardForm(self.problem)).as_archive()

    def to_frame(self, solutions: Archive | None = None) -> "pandas.DataFrame":
        """A pandas table with the columns of `front.csv`: objectives, variables, constraints, margins and extras.

        Args:
            solutions: What to list, such as `best_found` or `archive`. By default they are the rows of X and F, so
                that `knee`, `pick` and `representatives` give rows of the table.
        """
        try:
            import pandas
        except ImportError:
            raise ImportError("Result.to_frame needs pandas: install it with `pip install pandas`") from None
        listed = self.members[self._front_rows] if solutions is None else solutions
        columns = solution_columns(self.problem, listed, with_failures=bool(listed.failed.any()))
        return pandas.DataFrame({column.name: column.values for column in columns})

    def representatives(self, k: int) -> Ints:
        """The indices of the `k` rows of X and F that best stand for the front, or of all if there are fewer.

        They are chosen one by one for the hypervolume that they add, with the front scaled to its own range.
        """
        return representatives(self.F * self._signs, k)

    def pick(self, weights: ArrayLike) -> int:
        """The row of X and F that best fits `weights`, the importance given to each objective.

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
        """Write everything to the file at `path`, as arrays and JSON. A crash leaves any earlier file whole."""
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
                "member_extras": self._member_extras,
                **{name: getattr(self, name) for name in _FACTS},
            },
        )

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """The result in the file at `path`, which `save` wrote, or the result so far of a checkpoint.

        Files of earlier releases open too. No code is run, and the problem and the algorithm are not needed.
        """
        if checkpoint.FORMAT.is_kind_of(path):
            return _result_so_far(checkpoint.Saved.read(path))
        data = FORMAT.load(path)
        archive = None if data["archive"] is None else Archive(**data["archive"])
        parts = (
            Problem.from_outline(data["problem"]),
            Population(**data["population"]),
            History(data["history"]),
            archive,
        )
        return Result(*parts, **{name: data[name] for name in _FACTS}, _member_extras=data.get("member_extras"))

    def __repr__(self) -> str:
        return f"<Result: {len(self.F)} solutions of {self.problem.name} after {self.evaluations} evaluations>"

    def _members(self) -> Evaluations:
        members, G, extras = self.population, self.problem.from_inequalities(self.population.G), {}
        for row, kept in enumerate(self._member_extras or ()):
            G[row] = kept.get(RAW_CONSTRAINTS, G[row])
            extras[row] = {name: value for name, value in kept.items() if name != RAW_CONSTRAINTS}
        return Evaluations(members.X, Outcome(members.F, G, {row: own for row, own in extras.items() if own}))

    def _evaluations(self) -> Evaluations:
        """All that it holds: the archive, and the members that are not in it."""
        members = self._members()
        if self.archive is None:
            return members
        others = members.take(np.flatnonzero(~is_among(members.X, self.archive.X)))
        return Evaluations.join([Evaluations.of_archive(self.archive), others])

    def _scaled_front(self) -> Floats:
        if not self.feasible:
            raise InputError("there is no feasible solution to pick; see least_violating")
        return normalize(self.F * self._signs)


def _result_so_far(saved: checkpoint.Saved) -> Result:
    """In a run that is under way, the population is that of the last whole generation, and all evaluated since."""
    settings, status, history = saved.settings, saved.status, saved.history
    problem = Problem.from_outline({key: settings["problem"][key] for key in saved.outline_keys})
    form, page = StandardForm(problem), saved.finished()[1] or Evaluations.none(problem)
    _, generations, failures, _ = saved.state["counters"]
    failures += int(page.failed.sum()) + sum(int(has_failed(told.outcome).sum()) for told in saved.unplaced or ())
    if end := status.get("end"):
        population, extras = Population(**end["population"]), end["extras"]
        for row in (row for row in History(end["last_row"]) if row["generation"] > generations):
            history.append(row)
    else:
        born = form.population(*page)
        population = stored_members(saved.state["algorithm"]) + born
        population.F = population.F * form.signs
        by_digest = {bytes.fromhex(digest): extra for digest, extra in saved.state.get("extras", ())}
        by_digest |= extras_by_digest(problem, *page)
        extras = [by_digest.get(digest, {}) for digest in digests(population.X)] if by_digest else None
    archive, every = None, Evaluations.join([*saved.archived, page])
    if settings["archive"]:
        archive = (every if settings["archive"] == "all" else front_of(every, form)).as_archive()
    facts = status["evaluations"], len(history), failures, status["seconds"], settings["seed"], status["stopped_by"]
    return Result(problem, population, history, archive, *facts, settings, extras)
