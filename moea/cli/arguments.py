"""The commands and their flags."""

from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Sequence
from pathlib import Path

from moea._version import __version__

_MAY_START_WITH_A_DASH = ("--point", "--columns", "--maximize")


def with_values_attached(words: Sequence[str]) -> list[str]:
    """The command line with `--point -1,-1` as `--point=-1,-1`, since argparse would take the value for a flag."""
    attached: list[str] = []
    for word in words:
        if attached and attached[-1] in _MAY_START_WITH_A_DASH and not word.startswith("--") and word != "-h":
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def parser() -> ArgumentParser:
    """The parser of all commands. Each sets `command` to the function that carries it out."""
    # Abbreviated flags would break whenever a release added a similar one.
    top = ArgumentParser(
        prog="moea", description="Multi- and many-objective evolutionary optimisation.", allow_abbrev=False
    )
    top.add_argument("--version", action="version", version=f"moea {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, function: str, purpose: str) -> ArgumentParser:
        own = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )
        own.add_argument("--traceback", action="store_true", help="show where an error came from")
        own.set_defaults(command=f"moea.cli.{function}")
        return own

    run = command("run", "running:run", "run a YAML file: a single run or a study")
    run.add_argument("file", type=Path, help="the run file; any Python code or program that it names is run")
    run.add_argument(
        "--output", "-o", type=Path, metavar="DIR", help="where to write (default: results/ and the file's name)"
    )
    run.add_argument("--workers", type=int, metavar="N", help="processes, for a run's evaluations or a study's runs")
    run.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler for a study's runs")
    run.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="such as algorithm.pop_size=200")
    run.add_argument("--dry-run", action="store_true", help="check the file and list its runs")
    run.add_argument("--force", action="store_true", help="start afresh; a single run moves the folder's results aside")
    run.add_argument("--resume", action="store_true", help="keep the stored work although your code has changed")
    run.add_argument("--shard", metavar="K/N", help="make only the K-th of N equal parts of a study's runs")
    run.add_argument(
        "--retry-failed", action="store_true", help="evaluate the failed solutions of a stored single run again"
    )

    ask = command("ask", "laboratory:ask", "write a sheet of experiments to carry out next")
    tell = command("tell", "laboratory:tell", "take in the results of a filled sheet")
    for own in (ask, tell):
        own.add_argument("file", type=Path, help="the run file, such as `moea init lab` writes")
        own.add_argument("--output", "-o", type=Path, metavar="DIR", help="the run's folder, as for `moea run`")
    amount = ask.add_mutually_exclusive_group()
    amount.add_argument("-n", type=int, default=1, metavar="N", help="how many new experiments (default: 1)")
    amount.add_argument("--again", action="store_true", help="list those that are still out, in the place of new ones")
    ask.add_argument("--to", type=Path, required=True, metavar="SHEET", help="a new .xlsx or .csv file")
    ask.add_argument("--force", action="store_true", help="start afresh, and move the folder's results aside")
    tell.add_argument("sheet", type=Path, help="a workbook or a text table")
    tell.add_argument("--replace", action="store_true", help="correct answers that were told before")
    tell.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, if in doubt")

    report = command("report", "reporting:report", "rebuild a study's report, or a single run's front.html")
    report.add_argument("folder", type=Path)
    report.add_argument("--workers", type=int, metavar="N", help="processes, for scores and figures")
    for flag, what in (("algorithms", "algorithms"), ("problems", "problems or suites"), ("n-obj", "objective counts")):
        report.add_argument(f"--{flag}", action="append", default=[], metavar="A,B", help=f"report only these {what}")
    report.add_argument("--baseline", metavar="NAME", help="the algorithm that the others are tested against")
    report.add_argument("--name", help="write into reports/NAME, with LaTeX labels such as tab:NAME-igd")

    pack = command("pack", "packing:pack", "write a study as one ZIP, which runs wherever it is unpacked")
    pack.add_argument("folder", type=Path, help="the study's results; the code that it names is loaded")
    pack.add_argument("--to", type=Path, metavar="FILE", help="the ZIP (default: beside the folder, with its name)")
    pack.add_argument(
        "--include", action="append", default=[], type=Path, metavar="PATH", help="data that only your code names"
    )

    listing = command("list", "catalog:list_names", "list the algorithms, problems, sorters, operators and indicators")
    listing.add_argument("kind", nargs="?", choices=("algorithms", "problems", "sorters", "operators", "indicators"))
    describe = command("describe", "catalog:describe", "show what something is, and its parameters")
    describe.add_argument("name", help="a listed name, or FILE.py:Class")
    command("schema", "catalog:schema", "print the JSON Schema of run files")

    init = command("init", "starters:init", "write a commented file to start from")
    init.add_argument("kind", nargs="?", default="run", help="run (the default), study, lab, problem or algorithm")
    init.add_argument("file", nargs="?", type=Path, help="its name")
    check = command("check", "checking:check", "test an algorithm against the rules that the built-in ones keep")
    check.add_argument("algorithm", help="FILE.py:Class, package.module:Class or a listed name")

    rank = command("rank", "points:rank", "print the front number, from 0, of each row of a table")
    rank.add_argument("--sorter", default="auto", metavar="NAME")
    rank.add_argument(
        "--duplicates", choices=("share", "demote"), default="share", help="whether repeats share a front"
    )
    score = command("score", "points:score", "print the indicators of a table of points")
    score.add_argument("--reference", type=Path, metavar="FILE", help="the reference front")
    score.add_argument("--indicators", metavar="NAMES", help="such as igd,hv,r2 or FILE.py:function")
    score.add_argument("--point", metavar="NUMBERS", help="the reference point of hv, such as 1.1,1.1")
    score.add_argument(
        "--normalize", action="store_true", help="first scale the objectives so that the reference spans 0 to 1"
    )
    for own in (rank, score):
        own.add_argument("file", type=Path, help="a table with one row for each point: text, a workbook, .npy or .mat")
        own.add_argument("--sets", action="store_true", help="take each set of points in the file on its own")
        own.add_argument(
            "--columns", metavar="NAMES", help="the objectives, by name or by number from 1, such as cost,mass"
        )
        own.add_argument("--maximize", metavar="NAMES", help="the columns in which more is better")
        own.add_argument(
            "--header", action=BooleanOptionalAction, help="whether the first row is a header, if in doubt"
        )
        own.add_argument("--ignore-constraints", action="store_true", help="take infeasible rows like the others")
        own.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, if in doubt")
    return top
