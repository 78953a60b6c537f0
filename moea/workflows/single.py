"""A single run from its plan to its files."""

import json
import secrets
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
from moea.files.store import Format
from moea.indicators.scoring import Scorer
from moea.plots.style import literal, new_figure, rendered
from moea.problems.problem import Problem
from moea.problems.variables import Permutation
from moea.running import checkpoint
from moea.running.differences import differences
from moea.running.minimize import minimize
from moea.running.result import Result
from moea.studies.results import described_reference
from moea.workflows.folders import require_no_other_results

FORMAT = Format("run", 1)

_MARKER, _CHECKPOINT, RESULT = "run.npz", "checkpoint.npz", "result.npz"
_ADVICE = "choose another --output, or start afresh with --force"


class Finished(NamedTuple):
    result: Result
    scores: dict[str, float]
    references: list[dict[str, Any]]


def run_single(plan: Plan, folder: Path, workers: int | None, progress: bool, force: bool, resume: bool) -> Finished:
    """`resume` goes on from the checkpoint even though the user's code has changed."""
    case, file = plan.cases[0], plan.file
    cell = case.cells[0]
    assert cell.algorithm is not None
    # A budget may grow, and a time limit or the handling of errors change, in a run that is under way.
    identity = cell.identity | {"run": {key: cell.identity["run"][key] for key in ("skip_repeats", "initial")}}
    with locked(folder):
        if force:
            for name in (_CHECKPOINT, _MARKER, "archive.csv", "study.npz"):
                (folder / name).unlink(missing_ok=True)
        else:
            require_no_other_results(folder, _MARKER)
        seed = _earlier_seed(folder, identity, plan, resume)
        seed = next(n for n in (file.seed, seed, secrets.randbits(32)) if n is not None)
        FORMAT.save(folder / _MARKER, {"identity": identity, "seed": seed, "stop": case.stop.parameters()})
        try:
            result = minimize(
                case.problem,
                cell.algorithm,
                seed=seed,
                archive=file.archive,
                checkpoint=folder / _CHECKPOINT if file.checkpoint else None,
                workers=next(n for n in (workers, file.workers, 1) if n is not None),
                progress=progress,
                **plan.options(case),
            )
        except InputError as error:
            raise InputError(f"{error}; or {_ADVICE}") if _CHECKPOINT in str(error) else error from None
        write_text(folder / "resolved.yaml", resolved_text(plan, seed))
        return _write(result, case, folder)


def _earlier_seed(folder: Path, identity: dict[str, Any], plan: Plan, resume: bool) -> int | None:
    """The seed of the run that the folder holds, which must be this one unless it never evaluated anything."""
    if not (folder / _MARKER).exists():
        return None
    try:
        earlier = FORMAT.load(folder / _MARKER)
        has_checkpoint = (folder / _CHECKPOINT).exists()
        has_spent = has_checkpoint and checkpoint.FORMAT.load(folder / _CHECKPOINT)["status"]["evaluations"] > 0
    except InputError as error:
        raise InputError(f"{error}. Nothing was changed; {_ADVICE}") from None
    if not has_spent and not (folder / RESULT).exists():
        (folder / _CHECKPOINT).unlink(missing_ok=True)
        return None
    old, new = earlier["identity"] | {"seed": earlier["seed"], "code": ""}, identity | {"code": ""}
    new |= {} if plan.file.seed is None else {"seed": plan.file.seed}
    if not (has_checkpoint and plan.file.checkpoint):  # Then the run starts again, and only the same one may.
        old, new = old | {"stop": earlier["stop"]}, new | {"stop": plan.cases[0].stop.parameters()}
    if found := differences(old, new):
        raise InputError(f"{folder} holds the results of another run: {found}. To keep them, {_ADVICE}")
    former = plan.cases[0].cells[0].former
    if not resume and earlier["identity"]["code"] not in (identity["code"], former and former()["code"]):
        raise InputError(
            f"your source code has changed since the run in {folder}: go on all the same with --resume, {_ADVICE}"
        )
    return earlier["seed"]


def _write(result: Result, case: Case, folder: Path) -> Finished:
    problem, label = case.problem, case.cells[0].entry.label
    result.save(folder / RESULT)
    write_csv(folder / "front.csv", *_solution_table(problem, result.X, result.F))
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
        scorer = Scorer(
            measure.name,
            result.F if measure.front is None and measure.point is None else measure.front,
            measure.point,
            problem.maximize,
        )
        scores[measure.label] = scorer(result.F)
        used = described_reference(
            scorer, "the run's own front" if scorer.front is not measure.front else measure.against
        )
        references.append({"column": measure.label, **used, "method": scorer.method(result.F)})
    facts = {"problem": case.entry.label, "n_obj": problem.n_obj, "algorithm": label, "seed": result.seed}
    facts |= {"evaluations": result.evaluations, "seconds": result.seconds, **scores}
    facts |= {"failures": result.failures} if result.failures else {}
    write_csv(folder / "results.csv", list(facts), [list(facts.values())])
    write_text(folder / "indicators.json", json.dumps(references, indent=1, ensure_ascii=False) + "\n")

    figure = new_figure(6.4 if problem.n_obj <= 3 else max(6.4, 0.7 * min(problem.n_obj, 30)), 4.8)
    axes = figure.add_subplot(projection="3d" if problem.n_obj == 3 else None)
    plots.front(result.F, axes, reference=case.front, names=problem.objectives)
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
