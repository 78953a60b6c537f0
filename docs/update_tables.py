"""Rewrites the tables of the docs that are made from the code: `python -m docs.update_tables`."""

import moea
from benchmarks.harness import publish
from moea.base.component import parameters_of
from moea.cli.catalog import supported
from moea.config.keys import RunFile
from moea.config.measures import Indicator


def algorithm_row(name: str) -> list[str]:
    algorithm = type(moea.get_algorithm(name))
    abilities = supported(algorithm)
    types = [ability for ability in abilities if ability != "constraints"]
    flags = ["yes" if flag else "no" for flag in ("constraints" in abilities, algorithm.needs_budget)]
    variables = "all" if len(types) == len(moea.Algorithm.variable_types) else ", ".join(types)
    return [f"`{name}`", f"`{algorithm.__name__}`", algorithm.good_for, variables, *flags, algorithm.citation]


def key_rows(owner: type) -> list[list[str]]:
    def default(value: object) -> str:
        return "" if value in (None, (), "") else f"`{str(value).lower()}`"

    return [[f"`{name}`", default(key.default), key.doc] for name, key in parameters_of(owner).items()]


TABLES = [
    (
        "algorithms.md",
        "algorithms",
        ["Name", "Class", "Good for", "Variables", "Constraints", "Schedules", "Source"],
        [algorithm_row(name) for name in moea.algorithm_names()],
    ),
    ("run-files.md", "keys", ["Key", "Default", "Meaning"], key_rows(RunFile)),
    ("run-files.md", "indicator-keys", ["Key", "Default", "Meaning"], key_rows(Indicator)),
]

if __name__ == "__main__":
    for table in TABLES:
        publish(*table)
