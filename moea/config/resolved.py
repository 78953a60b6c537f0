"""The run file again, with every default filled in and the library versions, fit to be run from anywhere."""

import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from moea._version import __version__
from moea.base.arrays import Floats
from moea.base.component import Component, plain
from moea.base.parameters import key_form
from moea.config.budgets import formulas, worked_out
from moea.config.entries import Entry, kept_parameters, problem_values
from moea.config.keys import SINGLE_ONLY, STUDY_ONLY, Stop
from moea.config.measures import Indicator
from moea.config.plan import Case, Plan
from moea.core.algorithm import ALGORITHMS
from moea.problems.adapters.external import External
from moea.problems.catalog import PROBLEMS
from moea.problems.problem import Problem
from moea.problems.variables import Variable
from moea.running.records.archive import Archive


class _Dumper(yaml.SafeDumper):
    """Quotes text such as 1e4, which PyYAML takes for text and a run file for a number."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if data[:1].isalpha() else '"')


_Dumper.add_representer(str, _Dumper.represent_str)


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "numba", "moocore")}
    return {"moea": __version__, "python": platform.python_version(), **libraries}


def resolved_text(plan: Plan, seed: int) -> str:
    left_out = (
        "problem",
        "problems",
        "algorithm",
        "algorithms",
        "initial",
        "evaluated",
        *(SINGLE_ONLY if plan.is_study else STUDY_ONLY),
    )
    problems = [_problem(plan, case) for case in plan.cases]
    algorithms = [_algorithm(plan, entry) for entry in plan.algorithms]
    data: dict[str, Any] = {"problems": problems, "algorithms": algorithms}
    if not plan.is_study:
        data = {"problem": problems[0], "algorithm": algorithms[0]}
    data |= {key: value for key, value in plan.file.parameters().items() if key not in left_out}
    used = {measure.label for case in plan.cases for measure in case.measures}
    data |= {
        "stop": plan.file.stop and _stop(plan),
        "seed": seed,
        "indicators": [indicator for label, indicator in plan.indicators.items() if label in used],
        "versions": versions(),
    }
    if plan.is_study:
        data |= {"runs": len(plan.seeds), "baseline": plan.baseline}
        data["published"] = plan.file.published and plan.code.path(plan.file.published)
    return as_yaml(_written(data, plan))


def as_yaml(data: dict[str, Any]) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)


def _stop(plan: Plan) -> dict[str, Any]:
    scaled = {key_form(key): text for key, text in formulas(plan.file.stop).items()}
    return Stop.of(worked_out(plan.file.stop, plan.cases[0].problem)).parameters() | scaled


def _problem(plan: Plan, case: Case) -> dict[str, Any]:
    entry = case.entry
    name = "external" if entry.source is External else _name(plan, entry.source)
    kept = {} if plan.code.known_reference(entry.source) else kept_parameters(entry)
    written = {"name": name, **kept, **problem_values(entry), **entry.own}
    if "n_var" in written and not written.get("n_distance"):
        written["n_var"] = case.problem.n_var
    if entry.source is External:
        written["folder"] = written["folder"] or plan.code.folder
    if "indicators" in written:
        written["indicators"] = [own for label, own in case.indicators.items() if own is not plan.indicators[label]]
    if case.initial is not None:
        written["initial"] = _solutions(case.problem, case.initial) if case.problem.variables else case.initial
    if case.evaluated is not None:
        source = entry.own.get("evaluated", plan.file.evaluated)
        written["evaluated"] = (
            Path(source) if isinstance(source, str | Path) else _results(case.problem, case.evaluated)
        )
    return written


def _solutions(problem: Problem, X: Floats) -> list[dict[str, Any]]:
    """By name, since a bare row holds a choice's index. An option that is an object is written as its label."""

    def as_data(value: Any) -> Any:
        is_data = value is None or isinstance(value, int | float | str | list | tuple | dict | np.generic)
        return plain(value) if is_data else str(value)

    return [{name: as_data(value) for name, value in solution.items()} for solution in problem.decode(X)]


def _results(problem: Problem, archive: Archive) -> list[dict[str, Any]]:
    names, values = [*problem.objectives, *problem.constraint_names], np.hstack([archive.F, archive.G])
    rows = np.where(np.isnan(values), np.array(None), values).tolist()
    return [solution | dict(zip(names, row)) for solution, row in zip(_solutions(problem, archive.X), rows)]


def _algorithm(plan: Plan, entry: Entry) -> dict[str, Any]:
    if entry.made is None:
        return {"label": entry.label, "fronts": str(plan.code.folder / entry.own["fronts"])}
    values = entry.made.parameters() if entry.source in (entry.made, type(entry.made)) else entry.values
    if plan.file.pop_size and "pop_size" not in map(key_form, entry.values):
        values = {key: value for key, value in values.items() if key != "pop_size"}
    return {"name": _name(plan, entry.source), **entry.own, **values}


def _name(plan: Plan, source: Any) -> str:
    kind = source if callable(source) else type(source)
    registries = (PROBLEMS, ALGORITHMS, getattr(kind, "registry", None))
    registered = next(filter(None, (registry.name_of(kind) for registry in registries if registry)), None)
    return plan.code.known_reference(source) or registered or plan.code.reference_to(kind)


def _written(value: Any, plan: Plan) -> Any:
    if isinstance(value, Stop | Indicator):
        return _written(value.parameters(), plan)
    if isinstance(value, Component):
        return {"name": _name(plan, type(value)), **_written(value.parameters(), plan)}
    if isinstance(value, Variable):
        return plain(value.written())
    if isinstance(value, Mapping):
        return {key: _written(item, plan) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_written(item, plan) for item in value]
    if isinstance(value, Path):
        return str(plan.code.path(value))
    return _name(plan, value) if callable(value) else plain(value)
