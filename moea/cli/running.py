"""`moea run` and `moea report`."""

import sys
from argparse import Namespace
from pathlib import Path

from moea.base.errors import InputError
from moea.cli import FAILED, INTERRUPTED
from moea.config.document import Document
from moea.config.plan import Plan
from moea.report.grid import Entry, Grid, as_text, one_line
from moea.studies.execution import missing_runs
from moea.studies.folders import find_former_folders
from moea.workflows.single import run_single
from moea.workflows.study import carry_out, rebuild_report

_MOST_ERRORS_SHOWN = 5


def run(arguments: Namespace) -> int:
    document = Document.read(arguments.file)
    for assignment in arguments.set:
        document.set(assignment)
    plan = Plan(document)
    folder = (arguments.output or Path("results", arguments.file.stem)).expanduser()
    if arguments.dry_run:
        return _list_runs(plan, folder)
    return (_study if plan.is_study else _single)(plan, folder, arguments)


def report(arguments: Namespace) -> None:
    print("\n".join(map(as_text, rebuild_report(arguments.folder, arguments.workers))))
    print(f"Report: {arguments.folder / 'report.html'}")


def _list_runs(plan: Plan, folder: Path) -> int:
    find_former_folders(plan, folder, claim=False)
    missing, rows = missing_runs(plan, folder), []
    for case, cell, seeds in missing:
        stop = ", ".join(
            f"{value:.10g} {key}" for key, value in case.stop.parameters().items() if value and key != "stall_tolerance"
        )
        rows.append(
            [
                Entry(str(text))
                for text in (case.entry.caption, case.problem.n_obj, cell.caption, stop, len(plan.seeds), len(seeds))
            ]
        )
    title = f"{len(missing) * len(plan.seeds)} runs, {sum(len(seeds) for *_, seeds in missing)} to do, into {folder}"
    print(as_text(Grid("", title, ["Problem", "M", "Algorithm", "Stop", "Runs", "To do"], rows)), end="")
    return 0


def _single(plan: Plan, folder: Path, arguments: Namespace) -> int:
    if arguments.scheduler:
        raise InputError("--scheduler is for studies; add `runs: 1` to the file to make it one")
    result, scores, references = run_single(
        plan, folder, arguments.workers, sys.stderr.isatty(), arguments.force, arguments.resume
    )
    case = plan.cases[0]
    lines = {
        "evaluations": f"{result.evaluations} in {result.generations} generations and {result.seconds:.2f} s",
        "stopped by": result.stopped_by,
        **({"failed": result.failures} if result.failures else {}),
        "solutions": len(result.F) if result.feasible else "none is feasible",
    }
    for (label, score), used in zip(scores.items(), references):
        point = (
            f"the point ({', '.join(f'{value:.4g}' for value in used['point'])})"
            if "point" in used
            else used["reference"]
        )
        lines[label] = f"{score:.6g}" + (f"  ({used['method']}, against {point})" if point else "")
    print(one_line(f"{case.cells[0].caption} on {case.entry.caption}, seed {result.seed}"))
    print(*(f"  {name:<12} {value}" for name, value in (lines | {"written to": folder}).items()), sep="\n")
    return INTERRUPTED if result.stopped_by == "interrupt" else FAILED if result.failures == result.evaluations else 0


def _study(plan: Plan, folder: Path, arguments: Namespace) -> int:
    try:
        results, tables, n_made = carry_out(
            plan, folder, arguments.workers, arguments.scheduler, sys.stderr.isatty(), arguments.force
        )
    except KeyboardInterrupt:
        print(f"The finished runs are stored in {folder}; the same command goes on.", file=sys.stderr)
        raise
    print("\n".join(map(as_text, tables)))
    print(f"{len(results.rows)} runs, {n_made} made now. Report: {folder / 'report.html'}")
    failed = [row for row in results.rows if row.get("error")]
    for row in failed[:_MOST_ERRORS_SHOWN]:
        print(
            f"moea: {row['algorithm']} on {row['problem']}, seed {row['seed']}, failed: {row['error']}", file=sys.stderr
        )
    if failed:
        print(f"moea: {len(failed)} runs failed; results.csv has their errors.", file=sys.stderr)
    return FAILED if failed else 0
