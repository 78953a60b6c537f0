"""A run file, checked from end to end and laid out as problems × algorithms."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.component import parameters_of, plain
from moea.base.errors import InputError, unknown
from moea.base.identity import identity_of
from moea.base.parameters import respelled
from moea.base.registry import lookup_key
from moea.config.budgets import worked_out
from moea.config.document import Document, Keys, under
from moea.config.entries import Entry, algorithm_entries, make_algorithm, problem_entries, variants
from moea.config.foreign_runs import ForeignRun, read_foreign_runs, require_own_files
from moea.config.identity import digest_of, identities
from moea.config.inputs import read_published
from moea.config.keys import SINGLE_ONLY, STUDY_ONLY, RunFile, Stop
from moea.config.labels import caption_all, captioned, flattened
from moea.config.measures import Indicator, Measure, indicators_of, measure_of, true_front
from moea.config.user_code import UserCode, described
from moea.core.algorithm import Algorithm
from moea.core.directed import ReferenceDirections
from moea.operators.geometry.directions import reference_directions
from moea.problems.problem import Problem
from moea.running.loop.stopping import Budget
from moea.running.loop.validation import require_fit, require_overlap, require_problem, working_copy
from moea.running.records.archive import Archive
from moea.running.results.starting_points import earlier_results, initial_solutions

_MOST_RUNS = 10_000_000
_ENDLESS = 10**9


@dataclass
class Cell:
    """One algorithm on one problem. Runs from another tool stand in the place of an algorithm."""

    entry: Entry
    caption: str
    algorithm: Algorithm | None
    values: dict[str, Any]
    imported: list[ForeignRun] = field(default_factory=list)
    weights: Floats | None = None
    members: int | None = None
    """The size of its population, once it is set up for the problem."""
    identity: dict[str, Any] = field(default_factory=dict)
    """All that a run's result depends on but its seed."""
    former: Callable[[], dict[str, Any]] | None = None
    """Gives the identity that version 0.1 stored it under."""
    study_identity: dict[str, Any] = field(default_factory=dict)
    """The part of the identity that tells a study's finished runs apart."""
    folder: str = ""
    """Where a study has its runs, if that is not named by its fingerprint."""

    @property
    def fingerprint(self) -> str:
        return digest_of(self.study_identity or self.identity)

    @property
    def settings_digest(self) -> str:
        """As the fingerprint, but the same for any source code."""
        return digest_of((self.study_identity or self.identity) | {"code": ""})

    def contents_digest(self, case: "Case") -> str:
        """As the fingerprint, but the same whether the problem is given as an object or by its parameters."""
        return digest_of((self.study_identity or self.identity) | {"problem": case.problem.settings()})


@dataclass
class Case:
    """One problem, with all that is run on it."""

    entry: Entry
    stop: Stop
    initial: Floats | None
    evaluated: Archive | None
    front: Floats | None
    indicators: dict[str, Indicator]
    cells: list[Cell] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)

    @property
    def problem(self) -> Problem:
        return self.entry.made

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.entry.source, type) and self.entry.source.__module__.startswith("moea.problems.suites")


class Plan:
    """`by_sheets` is for `moea ask` and `moea tell`, whose problem needs no code, and whose run needs no budget."""

    def __init__(
        self, document: Document, as_study: bool = False, moved: dict[Path, Path] | None = None, by_sheets: bool = False
    ) -> None:
        self.code, self.by_sheets = UserCode(document.folder), by_sheets
        self.code.moved = moved or {}
        with document.locating():
            self._read(document.data, as_study)

    @property
    def seeds(self) -> range:
        first = 1 if self.file.seed is None else self.file.seed
        return range(first, first + (self.file.runs or 1))

    @property
    def cells(self) -> list[tuple[Case, Cell]]:
        return [(case, cell) for case in self.cases for cell in case.cells]

    def options(self, case: Case) -> dict[str, Any]:
        """The arguments of `minimize` that a single run and a study's run share."""
        shared = {
            name: getattr(self.file, name)
            for name in ("skip_repeats", "on_error", "timeout", "sort_stats", "detect_penalties")
        }
        return case.stop.parameters() | shared | {"initial": case.initial, "evaluated": case.evaluated}

    def _read(self, data: Any, as_study: bool) -> None:
        if not isinstance(data, dict):
            raise InputError("a run file is a mapping with the keys problem and stop; `moea init` writes one")
        given = respelled(data, parameters_of(RunFile))
        for key in (key for key in given if key not in parameters_of(RunFile)):
            raise InputError(unknown("key", key, parameters_of(RunFile)), (key,))
        self.file = RunFile(**{key: value for key, value in given.items() if value is not None})
        if self.file.algorithm is None and self.file.algorithms is None:
            self.file.algorithm = "auto"
        problems = list(problem_entries(*self._one_of("problem", "problems"), self.code))
        self.algorithms = list(algorithm_entries(*self._one_of("algorithm", "algorithms"), self.code))
        is_grid = len(problems) * len(self.algorithms) > 1 or self.algorithms[0].made is None
        self.is_study = as_study or is_grid or any(given.get(key) for key in ("problems", "algorithms", "runs"))
        for key in SINGLE_ONLY if self.is_study else STUDY_ONLY:
            if getattr(self.file, key) != parameters_of(RunFile)[key].default:
                raise InputError(f"{key} is for {'a single run' if self.is_study else 'a study'} only", (key,))
        caption_all(problems, "problem")
        caption_all(self.algorithms, "algorithm")
        if len(problems) * len(self.algorithms) * (self.file.runs or 1) > _MOST_RUNS:
            raise InputError(f"the study has more than {_MOST_RUNS} runs", ("runs",))
        self.indicators = indicators_of(
            ["igd", "hv"] if self.file.indicators is None else self.file.indicators, self.code
        )
        self.cases = [self._case(entry) for entry in problems]
        if not self.is_study and len(self.cases[0].cells) > 1:
            raise InputError("a list among the parameters makes this a study: add `runs`", problems[0].keys)
        for rival in (entry for entry in self.algorithms if entry.made is None):
            with under(*rival.keys, "fronts"):
                require_own_files([(case.entry, cell.imported) for case, cell in self.cells if cell.entry is rival])
        self.captions = list(dict.fromkeys(cell.caption for case in self.cases for cell in case.cells))
        self.baseline = self._baseline()
        with under("published"):
            self.published = read_published(self.code.path(self.file.published)) if self.file.published else []

    def _one_of(self, singular: str, plural: str) -> tuple[Any, str]:
        given = [key for key in (singular, plural) if getattr(self.file, key) is not None]
        if len(given) != 1:
            raise InputError(
                f"give {singular} or {plural}, not both" if given else f"the key {singular!r} is missing",
                tuple(given[1:]),
            )
        return getattr(self.file, given[0]), given[0]

    def _case(self, entry: Entry) -> Case:
        def owner(key: str) -> tuple[Keys, Any]:
            return ((*entry.keys, key), entry.own[key]) if key in entry.own else ((key,), getattr(self.file, key))

        if entry.source is Problem and not self.by_sheets:
            advice = "give it a `name` or a `command`, or evaluate it yourself with `moea ask` and `moea tell`"
            raise InputError(f"the problem has no code: {advice}", entry.keys)
        keys, written = owner("stop")
        written = {"generations": _ENDLESS} if written is None and self.by_sheets else written
        with under(*entry.keys):
            require_problem(entry.made)
        with under(*keys):
            stop = Stop.of(worked_out(written, entry.made))
        initial = self._starting_points(initial_solutions, entry.made, *owner("initial"))
        evaluated = self._starting_points(earlier_results, entry.made, *owner("evaluated"))
        with under(*entry.keys):
            own = indicators_of(entry.own.get("indicators", []), self.code)
            for label in own.keys() - self.indicators.keys():
                raise InputError(
                    f"{label!r} is not among the file's own indicators, which these only adjust", ("indicators",)
                )
            case = Case(entry, stop, initial, evaluated, true_front(entry.made), self.indicators | own)
        overrides = self._overrides(entry)
        case.cells = [cell for algorithm in self.algorithms for cell in self._cells(case, algorithm, overrides)]
        weights = next((cell.weights for cell in case.cells if cell.weights is not None), None)
        for label, indicator in case.indicators.items():
            with under(*(entry.keys if label in own else ()), "indicators"):
                measure = measure_of(indicator, case.problem, case.front, weights, self.code)
                if self.is_study or not measure.lacks_front:
                    case.measures.append(measure)
                elif self.file.indicators is not None:
                    raise InputError(
                        f"{label} needs a reference front, and {case.problem.name} has none: give it a `reference` file"
                    )
        return case

    def _starting_points(self, read: Callable[[Problem, Any], Any], problem: Problem, keys: Keys, written: Any) -> Any:
        try:
            if isinstance(written, list) and all(isinstance(own, str | Path) for own in written):
                written = list(map(self.code.path, written))
            return read(problem, self.code.path(written) if isinstance(written, str | Path) else written)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{keys[-1]}: "), keys) from None

    def _overrides(self, problem: Entry) -> dict[str, dict[str, Any]]:
        written = problem.own.get("parameters") or {}
        names = ["all", *(name for entry in self.algorithms for name in (entry.name, entry.label))]
        with under(*problem.keys, "parameters"):
            if not isinstance(written, dict) or not all(isinstance(values, dict) for values in written.values()):
                raise InputError("expected a mapping of parameters for `all`, or for an algorithm's name or label")
            for key, values in written.items():
                if lookup_key(key) not in map(lookup_key, names):
                    raise InputError(unknown("algorithm", key, names), (key,))
                if lookup_key(key) == "all":
                    known = {name for entry in self.algorithms if entry.made for name in entry.made.parameters()}
                    for name in respelled(values, known).keys() - known:
                        raise InputError(unknown("parameter", name, sorted(known)), (key, name))
            return self.code.resolved(written)

    def _cells(self, case: Case, entry: Entry, overrides: dict[str, dict[str, Any]]) -> Iterator[Cell]:
        if entry.made is None:
            with under(*entry.keys, "fronts"):
                runs = read_foreign_runs(str(entry.own["fronts"]), case.entry, len(self.seeds), self.code)
            identity = {"fronts": [hashlib.sha256(run.F.tobytes()).hexdigest() for run in runs], "seed": self.seeds[0]}
            if any(run.facts for run in runs):
                identity["facts"] = identity_of([run.facts for run in runs])
            yield Cell(entry, entry.caption, None, {}, runs, members=runs[0].facts.get("members"), identity=identity)
            return
        offered = entry.made.parameters()
        values = respelled(entry.values, offered)
        origins: dict[str, Keys] = defaultdict(lambda: entry.keys)
        for scope in dict.fromkeys(map(lookup_key, ("all", entry.name, entry.label))):
            for key in (key for key in overrides if lookup_key(key) == scope):
                taken = {n: v for n, v in respelled(overrides[key], offered).items() if scope != "all" or n in offered}
                values |= taken
                origins.update(dict.fromkeys(taken, (*case.entry.keys, "parameters", key)))
        try:
            for algorithm, chosen, swept in variants(partial(make_algorithm, entry.source), values):
                if self.file.pop_size and "pop_size" in offered and "pop_size" not in chosen:
                    origins["pop_size"] = ()
                    algorithm = self._with_common_size(case, algorithm, entry.source, chosen)
                working = self._tried_out(case, algorithm)
                cell = Cell(entry, captioned(entry.caption, flattened(plain(swept))), algorithm, chosen)
                cell.weights = working.weights if isinstance(working, ReferenceDirections) else None
                cell.members = working.pop_size
                found = identities(case.entry, entry, algorithm, self.options(case), self.code)
                cell.identity, cell.former, cell.study_identity = found
                yield cell
        except InputError as error:
            raise InputError(str(error), (*origins[str(error.path[0]) if error.path else ""], *error.path)) from None

    def _with_common_size(self, case: Case, algorithm: Algorithm, source: Any, values: dict[str, Any]) -> Algorithm:
        """The algorithm with the study's `pop_size`. One that takes that size by itself keeps its stored runs."""
        size = len(reference_directions(case.problem.n_obj)) if self.file.pop_size == "lattice" else self.file.pop_size
        is_directed = isinstance(algorithm, ReferenceDirections) and algorithm.pop_size is None
        if algorithm.pop_size == size or (is_directed and self._tried_out(case, algorithm).pop_size == size):
            return algorithm
        if source is type(algorithm):
            return make_algorithm(source, values | {"pop_size": size})
        return make_algorithm(algorithm, {"pop_size": size})

    def _tried_out(self, case: Case, algorithm: Algorithm) -> Algorithm:
        """A copy that is set up as a run's would be, so that a mistake shows now."""
        require_fit(case.problem, algorithm, case.stop.has_budget)
        if self.file.asynchronous:
            require_overlap(algorithm)
        if self.file.sort_stats and not self.is_study and not hasattr(algorithm, "sorter"):
            raise InputError(f"sort_stats is set, and {type(algorithm).__name__} has no sorter")
        try:
            return working_copy(
                case.problem,
                algorithm,
                np.random.default_rng(0),
                case.initial,
                Budget(case.stop.evaluations, case.stop.generations, case.stop.seconds),
            )
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{type(algorithm).__name__}.setup failed: {described(error)}") from None

    def _baseline(self) -> str:
        wanted = self.file.baseline
        if wanted is None:
            return self.captions[-1]
        cells = [cell for case in self.cases for cell in case.cells]
        for names in (
            lambda cell: cell.caption == wanted,
            lambda cell: lookup_key(wanted) in map(lookup_key, (cell.caption, cell.entry.name)),
        ):
            if len(found := {cell.caption for cell in cells if names(cell)}) == 1:
                return found.pop()
        raise InputError(unknown("algorithm", wanted, self.captions), ("baseline",))
