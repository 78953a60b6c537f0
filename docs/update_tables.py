"""Rewrites the tables of the docs that are made from the code: `python -m docs.update_tables`."""

import moea
from benchmarks.harness import publish
from moea.base.component import parameters_of
from moea.cli.catalog import supported
from moea.config.keys import RunFile
from moea.config.measures import Indicator


def algorithm_row(name: str) -> list[str]:
    """What the table of all algorithms says about one of them."""
    algorithm = type(moea.get_algorithm(name))
    abilities = supported(algorithm)
    types = [ability for ability in abilities if ability != "constraints"]
    units = "any" if algorithm.scale_free else "`normalize`"
    notes = {"plans": algorithm.needs_budget, "serial": algorithm.batch_variant, "N²": algorithm.bytes_per_pair}
    variables = "all" if len(types) == len(moea.Algorithm.variable_types) else ", ".join(types)
    noted = ", ".join(note for note, holds in notes.items() if holds)
    return [f"`{name}`", f"`{algorithm.__name__}`", algorithm.good_for, variables, units, noted, algorithm.citation]


def key_rows(owner: type) -> list[list[str]]:
    """The name, the default and the meaning of each key of a part of a run file."""

    def default(value: object) -> str:
        return "" if value in (None, (), "") else f"`{str(value).lower()}`"

    return [[f"`{name}`", default(key.default), key.doc] for name, key in parameters_of(owner).items()]


TABLES = [
    (
        "algorithms.md",
        "algorithms",
        ["Name", "Class", "Good for", "Variables", "Units", "Notes", "Source"],
        [algorithm_row(name) for name in moea.algorithm_names()],
    ),
    ("run-files.md", "keys", ["Key", "Default", "Meaning"], key_rows(RunFile)),
    ("run-files.md", "indicator-keys", ["Key", "Default", "Meaning"], key_rows(Indicator)),
]

if __name__ == "__main__":
    for table in TABLES:
        publish(*table)
