"""A single run from its plan to its files."""

import csv
import json
from contextlib import suppress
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
from moea.files.spreadsheet import unguarded, write_csv
from moea.plots.style import literal, new_figure, rendered
from moea.problems.adapters.external import with_calls_in
from moea.problems.outcome import UnreadableAnswer
from moea.report.front_page import write_front_page
from moea.report.front_text import page_title
from moea.running.evaluating.evaluator import EvaluationError
from moea.running.minimize import minimize
from moea.running.results.result import Result
from moea.running.results.solution_table import evaluation_columns, header_and_rows, solution_columns
from moea.workflows.live_page import live_page
from moea.workflows.run_folder import ADVICE, CHECKPOINT, EVALUATED, MARKER, RESULT, Restart, claim

FRONT, PAGE = "front.csv", "front.html"


class Finished(NamedTuple):
    result: Result
    scores: dict[str, float]
    references: list[dict[str, Any]]


def run_single(plan: Plan, folder: Path, workers: int | None, progress: bool, how: Restart) -> Finished:
    """Carry out the plan's one run, and write its files into the folder."""
    case, file = plan.cases[0], plan.file
    cell = case.cells[0]
    assert cell.algorithm is not None
    with locked(folder):
        marker = claim(folder, plan, how)
        checkpoint = folder / CHECKPOINT if file.checkpoint else None
        try:
            with live_page(folder / PAGE, _title(case, folder), checkpoint) as callback:
                result = minimize(
                    with_calls_in(case.problem, folder / "calls"),
                    cell.algorithm,
                    seed=marker.seed,
                    callback=callback,
                    archive=file.archive,
                    asynchronous=file.asynchronous,
                    checkpoint=checkpoint,
                    retry_failed=how.retry_failed,
                    workers=next(n for n in (workers, file.workers, 1) if n is not None),
                    progress=progress,
                    **plan.options(case),
                )
        except (EvaluationError, UnreadableAnswer) as error:
            if (so_far := getattr(error, "result", None)) and so_far.evaluations:
                write_evaluated(so_far, folder)
            raise
        except InputError as error:
            raise (
                InputError(f"{error}; or {ADVICE}") if str(error).startswith(f"the checkpoint {checkpoint}") else error
            ) from None
        write_text(folder / "resolved.yaml", resolved_text(plan, marker.seed))
        marker.fix_span(result)
        marker.save(folder)
        return _write(result, case, folder, marker.span)


def holds_single_run(folder: Path) -> bool:
    """Whether the folder is that of a single run, and not of a study."""
    return any((folder / name).exists() for name in (MARKER, RESULT)) and not (folder / "study.npz").exists()


def rebuild_page(folder: Path) -> Path:
    """Write front.html again from the newer of the result and the checkpoint. The run may still be going."""
    stored = [folder / name for name in (RESULT, CHECKPOINT) if (folder / name).exists()]
    if not stored:
        raise InputError(f"{folder} holds no result yet: it has neither {RESULT} nor {CHECKPOINT}")
    result = max(map(Result.load, stored), key=lambda own: own.evaluations)
    write_front_page(result, folder / PAGE, _stored_title(result, folder))
    return folder / PAGE


def write_solutions(result: Result, folder: Path) -> None:
    """Write the result, and the tables of its front and of its evaluations."""
    result.save(folder / RESULT)
    write_csv(folder / FRONT, *header_and_rows(solution_columns(result.problem, result.best_found)))
    write_evaluated(result, folder)


def write_evaluated(result: Result, folder: Path) -> None:
    """Write every evaluation as a table, if the run has kept them. An outdated table must not stay."""
    if result.evaluated is None:
        (folder / EVALUATED).unlink(missing_ok=True)
    else:
        write_csv(folder / EVALUATED, *header_and_rows(evaluation_columns(result.problem, result.evaluated)))


def _title(case: Case, folder: Path) -> str:
    return page_title(case.cells[0].entry.label, case.problem, case.entry.label, folder.name)


def _stored_title(result: Result, folder: Path) -> str:
    """A laboratory has no results.csv, and nor has a run that is under way."""
    with suppress(OSError, ValueError, KeyError, StopIteration, csv.Error):
        facts = next(csv.DictReader((folder / "results.csv").read_text(encoding="utf-8-sig").splitlines()))
        return page_title(unguarded(facts["algorithm"]), result.problem, unguarded(facts["problem"]), folder.name)
    return page_title(result.settings["algorithm"]["name"], result.problem, fallback=folder.resolve().name)


def _write(result: Result, case: Case, folder: Path, span: Floats | None) -> Finished:
    problem, label, best = case.problem, case.cells[0].entry.label, result.best_found
    write_solutions(result, folder)
    _write_history(result, folder)
    if result.archive is not None:
        columns = solution_columns(problem, result.archive, with_failures=True)
        write_csv(folder / "archive.csv", *header_and_rows([own for own in columns if own.role != "margin"]))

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
    axes.set_title(literal(f"{_title(case, folder)}, {result.evaluations:,} evaluations"))
    if case.front is not None:
        figure.legend(loc="outside lower center", ncols=2, frameon=False, markerscale=1.5)
    with replacing(folder / "front.png") as picture:
        picture.write(rendered(figure, "png"))
    write_front_page(result, folder / PAGE, _title(case, folder))
    return Finished(result, scores, references)


def _write_history(result: Result, folder: Path) -> None:
    columns: dict[str, list[float]] = {}
    for name, values in result.history.items():
        parts = values.reshape(len(values), int(np.prod(values.shape[1:]))).T.tolist()
        columns |= {name if values.ndim == 1 else f"{name}{k + 1}": part for k, part in enumerate(parts)}
    write_csv(folder / "history.csv", list(columns), zip(*columns.values()))
