"""What a run gives."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from moea.running.records.archive import RAW_CONSTRAINTS, Archive, Evaluations
from moea.running.records.history import History
from moea.running.records.ledger import NO_IDS
from moea.running.records.repeats import is_among
from moea.running.records.standard_form import StandardForm
from moea.running.results.assembling import archives, members_with_extras
from moea.running.results.convergence import convergence
from moea.running.results.estimates import Estimates, estimated_front
from moea.running.results.importance import importance
from moea.running.results.notebook import short_html
from moea.running.results.solution_table import solution_columns
from moea.running.storing import checkpoint
from moea.running.storing.saved import Saved, outline_in
from moea.running.storing.state import stored_members

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

FORMAT = Format("result", 3)

_FACTS = ("evaluations", "generations", "failures", "seconds", "seed", "stopped_by", "settings")
# The weight of the sum, which only decides between rows at the same distance.
_TIE_BREAK = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a run, with objectives in the user's signs.

    Attributes:
        X, F, G: The feasible, non-dominated members of the last population, each distinct solution once. If the
            problem is noisy they are the front of all the evaluations, and F and G hold estimates.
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
        evaluated: Every evaluation with its id, after any earlier results. It is None if there were over 2000 that took
            under a millisecond each and the run had no `archive`, or if an earlier release did not keep them.
        busy_share: The share of the time that the workers spent evaluating, or None if there were not several.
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
    evaluated: Archive | None = None
    busy_share: float | None = None
    _never_offered: Sequence[int] = ()  # The ids of evaluations that only inform the estimates.

    @cached_property
    def _estimates(self) -> Estimates | None:
        if not self.problem._is_noisy or self.evaluated is None:
            return None
        detects_penalties = self.settings.get("detect_penalties", True)
        return estimated_front(self.problem, self.evaluated, detects_penalties, self._never_offered)

    @cached_property
    def _front(self) -> Population:
        if self._estimates:
            front = self._estimates.front
            return Population(front.X, front.F, self.problem.as_inequalities(front.G))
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
    def standard_errors(self) -> Floats | None:
        """Those of the estimates in F, in its shape, or None if the problem is not noisy.

        They are NaN where there are too few evaluations to tell the noise.
        """
        return self._estimates.standard_errors if self._estimates else None

    @property
    def feasible(self) -> bool:
        """Whether there is a feasible solution. If not, X and F are empty."""
        return bool(len(self.X) if self._estimates else self.population.feasible.any())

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
        if self._estimates or self.archive is None:
            return self._front_solutions()
        return self.archive[StandardForm(self.problem).front_rows(Evaluations.of_archive(self.archive))]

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
        solutions = self._front_solutions() if solutions is None else solutions
        columns = solution_columns(self.problem, solutions, with_failures=bool(solutions.failed.any()))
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

    def convergence(self) -> tuple[Ints, Floats]:
        """Up to 101 numbers of evaluations, and the hypervolume of all found by then, as a share of the last.

        The last front of `evaluated` is scaled to [0, 1], without far outliers, and the reference point is 1.1. Earlier
        results count from 0 evaluations on. With more than three objectives, the shares are estimates. Of a
        noisy problem, each solution counts with its last estimate.
        """
        return convergence(self)

    def importance(self) -> dict[str, dict[str, float]]:
        """For each objective, the share of each variable in how it varies over the variables' whole ranges.

        The shares are the total Sobol' indices of a model of `evaluated`, scaled to a sum of 1, or 0 for a constant
        objective. It makes no new evaluation. A notice says so where the models predict poorly.
        """
        variables, shares, doubts = importance(self)
        for doubt in doubts:
            logging.getLogger("moea").warning(doubt)
        return {name: dict(zip(variables, own)) for name, own in zip(self.problem.objectives, shares.tolist())}

    def plot(self, ax: "Axes | None" = None, reference: ArrayLike | None = None) -> "Axes":
        """Draw F with the objectives' names, and return the axes. `ax` and `reference` are as for `plots.front`."""
        from moea.plots.fronts import front

        return front(self.F, ax, reference=reference, names=self.problem.objectives)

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
                "archive": None if self.archive is None or self.archive is self.evaluated else vars(self.archive),
                "evaluated": None if self.evaluated is None else vars(self.evaluated),
                "busy_share": self.busy_share,
                "estimates": self._estimates and [vars(self._estimates.front), *self._estimates[1:]],
                "member_extras": self._member_extras,
                **{name: getattr(self, name) for name in _FACTS},
            },
        )

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Result":
        """The result in the file at `path`, which `save` wrote, or the result so far of a checkpoint.

        Files of earlier releases open too. No code is run, and the problem and the algorithm are not needed.
        """
        if not FORMAT.is_kind_of(path) and checkpoint.is_checkpoint(path):
            return _result_so_far(checkpoint.read(path), path)
        data = FORMAT.load(path)
        archive, evaluated = (data.get(name) and Archive(**data[name]) for name in ("archive", "evaluated"))
        if data["settings"].get("archive") == "all":  # They are the same, and are stored once.
            whole = evaluated if archive is None else replace(archive, ids=np.arange(1, len(archive) + 1))
            archive = evaluated = whole
        result = Result(
            Problem.from_outline(data["problem"]),
            Population(**data["population"]),
            History(data["history"]),
            archive,
            **{name: data[name] for name in _FACTS},
            _member_extras=data.get("member_extras"),
            evaluated=evaluated,
            busy_share=data.get("busy_share"),
        )
        if stored := data.get("estimates"):  # Another release or machine might estimate otherwise.
            vars(result)["_estimates"] = Estimates(Archive(**stored[0]), *stored[1:])
        return result

    def __repr__(self) -> str:
        return f"<Result: {len(self.F)} solutions of {self.problem.name} after {self.evaluations} evaluations>"

    def _repr_html_(self) -> str:
        return short_html(self)

    def _front_solutions(self) -> Archive:
        """The rows of X and F, with their constraint values and extra outputs."""
        return self._estimates.front if self._estimates else self._members().take(self._front_rows).as_archive()

    def _every_evaluation(self) -> Archive:
        if self.evaluated is None:
            raise InputError(
                'the run did not keep every evaluation; run it with archive="all", or `archive: all` in a run file'
            )
        return self.evaluated

    def _members(self) -> Evaluations:
        members, G, extras = self.population, self.problem.from_inequalities(self.population.G), {}
        for row, kept in enumerate(self._member_extras or ()):
            G[row] = kept.get(RAW_CONSTRAINTS, G[row])
            extras[row] = {name: value for name, value in kept.items() if name != RAW_CONSTRAINTS}
        return Evaluations(members.X, Outcome(members.F, G, {row: own for row, own in extras.items() if own}))

    def _evaluations(self) -> Evaluations:
        """All that it holds: every evaluation, or else the archive and the members that are not in it."""
        if self.evaluated is not None:
            return Evaluations.of_archive(self.evaluated)
        members = self._members()
        if self.archive is None:
            return members
        others = members.take(np.flatnonzero(~is_among(members.X, self.archive.X)))
        return Evaluations.join([Evaluations.of_archive(self.archive), others])

    def _scaled_front(self) -> Floats:
        if not self.feasible:
            raise InputError("there is no feasible solution to pick; see least_violating")
        return normalize(self.F * self._signs)


def _result_so_far(saved: Saved, path: str | os.PathLike[str]) -> Result:
    """In a run that is under way, the population is that of the last whole generation, and all evaluated since."""
    if saved.has_gaps:  # A last record that is cut short may be one that a run is writing.
        logging.getLogger("moea").warning(f"The checkpoint {path} is damaged. This is its sound part.")
    settings, status, history, state = saved.head["settings"], saved.status, saved.history, saved.state
    problem = outline_in(saved.head)
    form, ledger = StandardForm(problem), saved.ledger(problem)
    if end := status.get("end"):
        population, extras = Population(**end["population"]), end["extras"]
        for row in (row for row in History(end["last_rows"]) if row["generation"] > len(history)):
            history.append(row)
    else:
        ids = ledger.finished_ids()
        members = stored_members(state["algorithm"]) if state else form.population(*ledger.take(NO_IDS))
        if state:
            ids = ids[(ids >= state["first_id"]) | np.isin(ids, state["late"])]
        population, extras = members_with_extras(members, ids, ledger, form)
    archive, evaluated = archives(ledger, form, settings["archive"])
    counts = np.add([ledger.evaluations, ledger.n_failed], status.get("unplaced", 0)).tolist()
    facts = counts[0], len(history), counts[1], status["seconds"], settings["seed"], status["stopped_by"], settings
    return Result(problem, population, history, archive, *facts, extras, None if "unplaced" in status else evaluated)
