"""`moea ask` and `moea tell`."""

import logging
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from moea.base.arrays import as_count
from moea.config.document import Document
from moea.config.plan import Plan
from moea.workflows import laboratory
from moea.workflows.run_folder import EVALUATED, moved_inputs
from moea.workflows.single import FRONT, PAGE

_log = logging.getLogger("moea")


def ask(arguments: Namespace) -> None:
    n, path = None if arguments.again else as_count(arguments.n, "-n"), arguments.to.expanduser().absolute()
    plan, folder = _plan(arguments, arguments.force)
    ids, waiting, shortfall = laboratory.ask(plan, folder, n, path, arguments.force)
    if shortfall:
        _log.warning(f"There are only {len(ids)} of the {n} experiments, since {shortfall}.")
    earlier = np.setdiff1d(waiting, ids)
    _show(
        f"Wrote {arguments.to}",
        {
            "experiments": _counted(ids.tolist()),
            **({"also out": _counted(earlier.tolist())} if len(earlier) else {}),
            "next": f"fill in the results, and give the sheet to `moea tell {arguments.file}`",
        },
    )


def tell(arguments: Namespace) -> None:
    path = arguments.sheet.expanduser().absolute()
    plan, folder = _plan(arguments, False)
    title = str(plan.cases[0].entry.own.get("label") or arguments.file.stem)
    news, further, waiting, faults, result = laboratory.tell(
        plan, folder, path, arguments.replace, arguments.decimal, title
    )
    every = result.evaluated
    assert every is not None and every.ids is not None
    taken = {*news.answers.values(), *news.corrections.values(), *further.tolist()}
    for own in sorted(taken & faults.keys()):
        _log.warning(f"The id {own} informs the search, but is not offered as a design: {faults[own]}.")
    kinds = {
        "further": further.tolist(),
        "replaced": news.corrections.values(),
        "changed": news.changed.values(),
        "failed": taken.intersection(every.ids[every.failed].tolist()),
        "told before": news.repeated.values(),
    }
    lines = {"answered": _counted(news.answers.values())} | {key: _counted(own) for key, own in kinds.items() if own}
    if news.changed:
        lines["changed"] += ", with other settings than were asked for"
    lines |= {
        "still out": _counted(waiting.tolist()),
        "front": f"{len(result.best_found)} of {len(every)} experiments",
        "written to": f"{arguments.output}: {FRONT}, {EVALUATED} and {PAGE}",
    }
    _show(f"Read {arguments.sheet}", lines)


def _plan(arguments: Namespace, force: bool) -> tuple[Plan, Path]:
    arguments.output = (arguments.output or Path("results", arguments.file.stem)).expanduser()
    folder = arguments.output.absolute()
    return Plan(Document.read(arguments.file), moved=moved_inputs(folder, force), by_sheets=True), folder


def _counted(ids: Iterable[int]) -> str:
    """Such as "4 (id 1-3, 7)"."""
    if not (ordered := sorted(ids)):
        return "0"
    spans = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return f"{len(ordered)} (id {', '.join(f'{own[0]}-{own[-1]}' if len(own) > 1 else str(own[0]) for own in spans)})"


def _show(heading: str, lines: dict[str, str]) -> None:
    print(heading, *(f"  {name:<12} {value}" for name, value in lines.items()), sep="\n")
