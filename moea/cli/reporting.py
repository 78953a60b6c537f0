"""`moea report`."""

from argparse import Namespace

from moea.base.errors import InputError
from moea.report.grid import as_text
from moea.studies.selection import Selection
from moea.workflows.single import holds_single_run, rebuild_page
from moea.workflows.study import rebuild_report

_DEFAULT_NAME = "selection"


def report(arguments: Namespace) -> None:
    selection = Selection(arguments.algorithms, arguments.problems, arguments.n_obj, arguments.baseline)
    is_part = any(selection) or arguments.name is not None
    if holds_single_run(arguments.folder):
        if is_part:
            raise InputError(f"{arguments.folder} holds a single run, and only a study has reports of its parts")
        print(f"Report: {rebuild_page(arguments.folder)}")
        return
    name = (arguments.name or _DEFAULT_NAME) if is_part else None
    tables, written = rebuild_report(arguments.folder, arguments.workers, selection if is_part else None, name)
    print("\n".join(map(as_text, tables)))
    print(f"Report: {written / 'report.html'}")
