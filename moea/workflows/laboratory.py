"""A run whose evaluations people make: experiments go out in a sheet, and come back in it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from moea.algorithms._predictor import MOST_MODELLED_VARIABLES
from moea.algorithms.auto import Auto
from moea.algorithms.surrogate import Surrogate
from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.config.plan import Plan
from moea.core.algorithm import Algorithm
from moea.core.population import Population
from moea.files.atomic import replacing
from moea.files.forms import form_bytes
from moea.files.lock import locked
from moea.problems.problem import Problem
from moea.report.front_page import write_front_page
from moea.running.records.archive import RAW_CONSTRAINTS, Archive, Evaluations
from moea.running.records.standard_form import StandardForm
from moea.running.results.result import Result
from moea.running.results.solution_table import id_column_name, solution_columns
from moea.running.results.starting_points import legal_solutions
from moea.running.run import Run
from moea.running.storing.checkpoint import read
from moea.workflows.run_folder import ADVICE, CHECKPOINT, EVALUATED, RESULT, Restart, claim
from moea.workflows.sheets import News, Sheet
from moea.workflows.single import FRONT, PAGE, write_solutions

_NEVER = 10**9


class Told(NamedTuple):
    """What a sheet has brought, and how the run stands. `faults` says, by id, why an experiment is no design."""

    news: News
    further: Ints
    waiting: Ints
    faults: dict[int, str]
    result: Result


def ask(plan: Plan, folder: Path, n: int | None, path: Path, force: bool) -> tuple[Ints, Ints, str | None]:
    """Write n new experiments to a new file; or with None, those that are out.

    Gives their ids, the ids of all that are out, and why the run is ending, if it is.
    """
    problem = plan.cases[0].problem
    _require_own_file(path, folder)
    _form(problem, np.arange(0), np.empty((0, problem.n_var)), path)  # Its name may be at fault.
    if path.is_symlink() or path.exists():
        raise InputError(f"{path} exists, and a sheet is never written over; choose another name")
    with _opened(plan, folder, force) as run:
        is_written = False
        try:
            with run._transaction():
                ids = run.waiting if n is None else run.request(n)[0]
                if not len(ids):
                    raise InputError(f"there is nothing to ask: {_why_no_more(run, n)}")
                _write_new(path, _form(problem, ids, run._search.ledger.asked(ids), path))
                is_written = True
        except BaseException:
            if is_written:  # The run does not know these ids.
                path.unlink()
            raise
        return ids, run.waiting, None if n is None or len(ids) == n else _why_no_more(run, n)


def tell(plan: Plan, folder: Path, path: Path, replaces: bool, decimal: str | None, title: str) -> Told:
    """Take in all that is new in a sheet, or nothing of it, and renew the folder's tables and page."""
    _require_own_file(path, folder)
    sheet = Sheet(path, plan.cases[0].problem, decimal)
    if any(sheet.ids.values()) and not any((folder / name).exists() for name in (CHECKPOINT, RESULT)):
        raise InputError(f"{path} has ids, but nothing has been asked in {folder}; give the --output that `ask` had")
    with _opened(plan, folder, False) as run:
        with run._transaction():
            search = run._search
            news = sheet.compare(search.ledger, replaces)
            for rows, take in ((news.corrections, search.correct), (news.answers, run._take)):
                ids, (X, outcome) = np.array(list(rows.values()), np.int64), sheet.evaluations(list(rows))
                moved = np.flatnonzero((search.ledger.asked(ids) != X).any(axis=1)).tolist()
                outcome.moved = {row: X[row].tolist() for row in moved}
                if rows:
                    take(ids, outcome)
            further = search.add(sheet.evaluations(news.further)) if news.further else np.arange(0)
        result, faults = _with_designs_only(run.result(), run.problem)
        write_solutions(result, folder)
        write_front_page(result, folder / PAGE, title)
        return Told(news, further, run.waiting, faults, result)


@contextmanager
def _opened(plan: Plan, folder: Path, force: bool) -> Iterator[Run]:
    if plan.is_study or not plan.file.checkpoint:
        raise InputError("ask and tell need a single run that has a checkpoint")
    options = {key: own for key, own in plan.options(plan.cases[0]).items() if key not in ("on_error", "timeout")}
    options["failures_in_a_row"] = options["failures_in_a_row"] or _NEVER  # People see for themselves what fails.
    afresh = f"set `evaluated: {folder / EVALUATED}` in the run file, and use another --output or `moea ask --force`"
    with locked(folder):
        try:
            marker = claim(folder, plan, Restart(force, resume=True))
        except InputError as error:
            raise InputError(str(error).replace(ADVICE, f"put the run file back as it was. Or {afresh}")) from None
        problem, checkpoint = plan.cases[0].problem, folder / CHECKPOINT
        if (folder / RESULT).exists() and not checkpoint.exists():  # The next `tell` would write over the experiments.
            raise InputError(f"{checkpoint} is lost. To go on from the experiments that were told, {afresh}")
        run = Run(problem, _algorithm(plan), seed=marker.seed, archive="front", checkpoint=checkpoint, **options)
        if force and marker.earlier:
            _pass_earlier_ids(run, folder / marker.earlier / CHECKPOINT)
        yield run


def _pass_earlier_ids(run: Run, earlier: Path) -> None:
    """A sheet of the earlier run may still be out, and its rows must not answer for new experiments."""
    ledger = run._search.ledger
    with suppress(InputError):
        ledger.next_id = max(ledger.next_id, read(earlier).status["ledger"]["next_id"])


def _algorithm(plan: Plan) -> Algorithm:
    """Experiments are costly whatever the budget says, so `auto` stands for its models."""
    case = plan.cases[0]
    algorithm, n_var = case.cells[0].algorithm, case.problem.n_var
    assert algorithm is not None
    if type(algorithm) is not Auto or n_var > MOST_MODELLED_VARIABLES:
        return algorithm
    first_sample = algorithm.pop_size or int(np.clip(2 * n_var, 8, 20))
    return Surrogate(pop_size=first_sample, crossover=algorithm.crossover, mutation=algorithm.mutation)


def _with_designs_only(result: Result, problem: Problem) -> tuple[Result, dict[int, str]]:
    """The result among all experiments that the problem allows; and by id, what is wrong with the others."""
    every = result.evaluated
    assert every is not None and every.ids is not None
    faults = legal_solutions(problem, every.X, {})[1]
    designs = every[np.setdiff1d(np.flatnonzero(~every.failed), list(faults)).astype(np.int64)]
    members = Population(designs.X, designs.F, problem.as_inequalities(designs.G))
    extras = [own | {RAW_CONSTRAINTS: values} for own, values in zip(designs.extras, designs.G.tolist())]
    front = designs[StandardForm(problem).front_rows(Evaluations.of_archive(designs))]
    by_id = {int(every.ids[row]): fault for row, fault in faults.items() if not every.failed[row]}
    return replace(result, population=members, archive=front, _member_extras=extras, _never_offered=[*by_id]), by_id


def _form(problem: Problem, ids: Ints, X: Floats, path: Path) -> bytes:
    blank = problem.outputs.blank(len(X))
    columns = solution_columns(problem, Archive(X, blank.F, blank.G, [""] * len(X), [{}] * len(X)))
    settings = [own for own in columns if own.role == "variable"]
    rows = [
        [own, *("None" if value is None and is_on else value for value, is_on in zip(values, active))]
        for own, active, *values in zip(ids.tolist(), problem.domain.active(X), *(own.values for own in settings))
    ]
    header = [id_column_name(problem), *(own.name for own in settings)]
    results = dict.fromkeys([*problem.objectives, *problem.constraint_names])
    return form_bytes(path, header, rows, [name for name in results if name not in header])


def _write_new(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        with replacing(path) as file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise


def _require_own_file(path: Path, folder: Path) -> None:
    if path.resolve() in [(folder / name).resolve() for name in (FRONT, EVALUATED)]:
        raise InputError(f"`moea tell` renews {path}, so a sheet needs another name")


def _why_no_more(run: Run, n: int | None) -> str:
    if n is None:
        return "no experiment is out"
    if run.stopped_by == "exhausted":
        return "every setting has been tried"
    if run.stopped_by or run._search.room <= 0:
        return "the limit under `stop` in the run file is reached"
    return "the algorithm needs the results that are out first"
