"""A single run from its plan to its files."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moea import plots
from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.plan import Case, Plan
from moea.config.resolved import resolved_text
from moea.files.atomic import replacing, write_text
from moea.files.lock import locked
from moea.files.spreadsheet import write_csv
from moea.plots.style import literal, new_figure, rendered
from moea.problems.problem import Problem
from moea.problems.variables import Permutation
from moea.running.minimize import minimize
from moea.running.result import Result
from moea.workflows.run_folder import ADVICE, CHECKPOINT, RESULT, Restart, claim


class Finished(NamedTuple):
    result: Result
    scores: dict[str, float]
    references: list[dict[str, Any]]


def run_single(plan: Plan, folder: Path, workers: int | None, progress: bool, how: Restart) -> Finished:
    case, file = plan.cases[0], plan.file
    cell = case.cells[0]
    assert cell.algorithm is not None
    with locked(folder):
        marker = claim(folder, plan, how)
        try:
            result = minimize(
                case.problem,
                cell.algorithm,
                seed=marker.seed,
                archive=file.archive,
                checkpoint=folder / CHECKPOINT if file.checkpoint else None,
                retry_failed=how.retry_failed,
                workers=next(n for n in (workers, file.workers, 1) if n is not None),
                progress=progress,
                **plan.options(case),
            )
        except InputError as error:
            raise InputError(f"{error}; or {ADVICE}") if "is of another run" in str(error) else error from None
        write_text(folder / "resolved.yaml", resolved_text(plan, marker.seed))
        marker.fix_span(result)
        marker.save(folder)
        return _write(result, case, folder, marker.span)


def _write(result: Result, case: Case, folder: Path, span: Floats | None) -> Finished:
    problem, label, best = case.problem, case.cells[0].entry.label, result.best_found
    result.save(folder / RESULT)
    write_csv(folder / "front.csv", *_solution_table(problem, best.X, best.F))
    _write_history(result, folder)
    if (archive := result.archive) is not None:
        header, rows = _solution_table(problem, archive.X, archive.F)
        extras = list(dict.fromkeys(name for own in archive.extras for name in own))
        header += [
            *(f"g{k + 1}" for k in range(problem.n_constr)),
            *(f"h{k + 1}" for k in range(problem.n_eq)),
            *extras,
            "failure",
        ]
        for row, G, own, reason in zip(rows, archive.G.tolist(), archive.extras, archive.reasons):
            row += [*G, *map(own.get, extras), reason]
        write_csv(folder / "archive.csv", header, rows)

    scores, references = {}, []
    for measure in case.measures:
        scorer = measure.scorer(problem.maximize, best.F if span is None else span)
        estimate = scorer.estimate(best.F)
        scores[measure.label] = estimate.value
        used = scorer.description("the run's own front" if scorer.front is not measure.front else measure.against)
        error = {"relative_standard_error": estimate.standard_error / estimate.value} if estimate.standard_error else {}
        references.append({"column": measure.label, **used, "method": estimate.method, **error})
    facts = {"problem": case.entry.label, "n_obj": problem.n_obj, "algorithm": label, "seed": result.seed}
    facts |= {"evaluations": result.evaluations, "seconds": result.seconds, **scores}
    facts |= {"failures": result.failures} if result.failures else {}
    write_csv(folder / "results.csv", list(facts), [list(facts.values())])
    write_text(folder / "indicators.json", json.dumps(references, indent=1, ensure_ascii=False) + "\n")

    figure = new_figure(6.4 if problem.n_obj <= 3 else max(6.4, 0.7 * min(problem.n_obj, 30)), 4.8)
    axes = figure.add_subplot(projection="3d" if problem.n_obj == 3 else None)
    plots.front(best.F, axes, reference=case.front, names=problem.objectives)
    axes.set_title(literal(f"{label} on {case.entry.label}, {result.evaluations:,} evaluations"))
    if case.front is not None:
        figure.legend(loc="outside lower center", ncols=2, frameon=False, markerscale=1.5)
    with replacing(folder / "front.png") as picture:
        picture.write(rendered(figure, "png"))
    return Finished(result, scores, references)


def _solution_table(problem: Problem, X: Floats, F: Floats) -> tuple[list[str], list[list[Any]]]:
    rows, variables = F.tolist(), problem.variables or {}
    for row, solution in zip(rows, problem.decode(X)):
        for name, value in solution.items():
            row += value if isinstance(variables.get(name), Permutation) else [value]
    return [*problem.objectives, *problem.columns], rows


def _write_history(result: Result, folder: Path) -> None:
    columns: dict[str, list[float]] = {}
    for name, values in result.history.items():
        parts = values.reshape(len(values), int(np.prod(values.shape[1:]))).T.tolist()
        columns |= {name if values.ndim == 1 else f"{name}{k + 1}": part for k, part in enumerate(parts)}
    write_csv(folder / "history.csv", list(columns), zip(*columns.values()))
