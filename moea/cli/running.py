"""`moea run`."""

import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from moea.base.errors import InputError
from moea.cli import FAILED, INTERRUPTED
from moea.config.document import Document
from moea.config.plan import Plan
from moea.report.front_text import page_title
from moea.report.grid import Entry, Grid, as_text, one_line
from moea.running.results.convergence import last_quarter
from moea.studies.changes import find_stored_runs
from moea.studies.execution import count_unmade, missing_runs
from moea.studies.manifest import Manifest
from moea.studies.shards import Shard
from moea.workflows.run_folder import Restart, moved_inputs
from moea.workflows.single import PAGE, run_single
from moea.workflows.study import Manner, carry_out, notice_unequal_plans

_MOST_ERRORS_SHOWN = 5


def run(arguments: Namespace) -> int:
    document = Document.read(arguments.file)
    for assignment in arguments.set:
        document.set(assignment)
    arguments.output = (arguments.output or Path("results", arguments.file.stem)).expanduser()
    folder = arguments.output.absolute()  # The user's code may change the working folder, even as it is loaded.
    is_shard = arguments.shard is not None
    arguments.shard = Shard.of(arguments.shard) if is_shard else Shard()
    plan = Plan(document, moved=moved_inputs(folder, arguments.force))
    if is_shard and not plan.is_study:
        raise InputError("--shard is for studies; add `runs` to the file to make it one")
    return (_list_runs if arguments.dry_run else _study if plan.is_study else _single)(plan, folder, arguments)


def _list_runs(plan: Plan, folder: Path, arguments: Namespace) -> int:
    if plan.is_study:
        find_stored_runs(plan, folder, arguments.resume)
        notice_unequal_plans(Manifest.of(plan, None))
    missing, rows = missing_runs(plan, folder, arguments.shard), []
    for case, cell, seeds in missing:
        stop = ", ".join(
            f"{value:.10g} {key}" for key, value in case.stop.parameters().items() if value and key != "stall_tolerance"
        )
        names = case.entry.caption, case.problem.n_obj, cell.caption, cell.members or ""
        rows.append([Entry(str(text)) for text in (*names, stop, len(plan.seeds), len(seeds))])
    n_missing = sum(len(seeds) for *_, seeds in missing)
    title = f"{len(missing) * len(plan.seeds)} runs, {n_missing} to do, into {arguments.output}"
    print(as_text(Grid("", title, ["Problem", "M", "Algorithm", "N", "Stop", "Runs", "To do"], rows)), end="")
    return 0


def _single(plan: Plan, folder: Path, arguments: Namespace) -> int:
    if arguments.scheduler:
        raise InputError("--scheduler is for studies; add `runs: 1` to the file to make it one")
    how = Restart(arguments.force, arguments.resume, arguments.retry_failed)
    result, scores, references = run_single(plan, folder, arguments.workers, sys.stderr.isatty(), how)
    case = plan.cases[0]
    lines = {
        "evaluations": f"{result.evaluations} in {result.generations} generations and {result.seconds:.2f} s",
        "stopped by": result.stopped_by,
        **({"failed": result.failures} if result.failures else {}),
        **({} if result.busy_share is None else {"workers": f"busy {result.busy_share:.0%} of the time"}),
        "solutions": len(result.best_found) or "none is feasible",
    }
    for (label, score), used in zip(scores.items(), references):
        point = (
            f"the point ({', '.join(f'{value:.4g}' for value in used['point'])})"
            if "point" in used
            else used["reference"]
        )
        error = used.get("relative_standard_error")
        method = used["method"] + (f", with a standard error of {error:.2%}" if error else "")
        lines[label] = f"{score:.6g}" + (f"  ({method}, against {point})" if point else "")
    is_known = result.evaluated is not None
    with suppress(InputError):  # Nothing is feasible.
        lines["last quarter"] = last_quarter(*result.convergence()) if is_known else "not known without `archive: all`"
    title = page_title(case.cells[0].caption, case.problem, case.entry.caption, folder.name)
    print(one_line(f"{title}, seed {result.seed}"))
    lines |= {"written to": arguments.output, "to browse": arguments.output / PAGE}
    print(*(f"  {name:<12} {value}" for name, value in lines.items()), sep="\n")
    has_failed = result.stopped_by == "failures" or 0 < result.failures == result.evaluations
    return INTERRUPTED if result.stopped_by == "interrupt" else FAILED if has_failed else 0


def _study(plan: Plan, folder: Path, arguments: Namespace) -> int:
    if arguments.retry_failed:
        raise InputError("--retry-failed is for a single run; a study always makes its failed runs again")
    flags = arguments.force, arguments.resume, arguments.shard
    try:
        n_made, errors, results, tables = carry_out(
            plan, folder, Manner(arguments.workers, arguments.scheduler, sys.stderr.isatty(), *flags)
        )
    except KeyboardInterrupt:
        print(f"The finished runs are stored in {arguments.output}; the same command goes on.", file=sys.stderr)
        raise
    if results:
        print("\n".join(map(as_text, tables)))
        print(f"{len(results.rows)} runs, {n_made} made now. Report: {arguments.output / 'report.html'}")
    else:
        print(f"{n_made} made now, and {arguments.output} lacks {count_unmade(plan, folder)} runs of other shards.")
        print("The last shard to end there writes the report. If you copy folders together, run the study once more.")
    for error in errors[:_MOST_ERRORS_SHOWN]:
        print(f"moea: {error}", file=sys.stderr)
    if errors:
        print(f"moea: {len(errors)} runs failed{'; results.csv has their errors' * bool(results)}.", file=sys.stderr)
    return FAILED if errors else 0
