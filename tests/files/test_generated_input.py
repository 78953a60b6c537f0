"""Whatever a file holds, its reader gives a result or an InputError. The input is generated, with a fixed seed."""

import random
import re
from contextlib import suppress

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from moea import InputError
from moea.config.document import Document
from moea.config.plan import Plan
from moea.files.spreadsheet import as_csv
from moea.files.tables import Table
from moea.running.results.result_table import ResultTable

TABLE_PIECES = [
    *"0 1 2 7 0.5 -1,5 1.234,5 1e3 1d-2 1e999 nan inf NA 1_0 ٣ ² f1 f2 f3 x1 cost Total run failure é 算".split(),  # noqa: SIM905
    *("CV", "g1", "status", "failed", "feasible", "trial_status", "system_attrs_constraints", "% instance = 1\n"),
    *("number", "values_0", "values_1", "state", "COMPLETE", "sep=", "#", "%", "//", '"', "'", "-", "[", "\ufeff"),
    *("# NumberOfVariables=1\n", "# NumberOfObjectives=2\n", "% function eval_number\n", "\r", "\x0c", "\u00a0", "\0"),
    *[",", ";", "\t", " ", "|", "\n", "\n"] * 4,
]
RUN_FILE = """problem: {name: dtlz2, n_obj: 3, n_var: 5}
algorithm:
  name: nsga2
  pop_size: 10
  crossover: {name: sbx, eta: 20}
stop: {evaluations: 100}
seed: 1
initial: [[0, 0, 0, 0, 0]]
indicators: [igd, {name: hv, point: [2, 2, 2]}]
"""
STUDY = """problems: [{name: [zdt1, zdt2], n_var: 4, label: a,
  stop: {generations: 2}, parameters: {all: {pop_size: 8}}}]
algorithms: [nsga2, {name: moead, label: b, divisions: 5}]
runs: 2
baseline: b
stop: {evaluations: 100}
"""
VALUES = [
    *"0 -1 1.5 1e400 .inf .nan null true text '' [] {} [[]] [1,a] {a:1} {name:} [null] &a *a ² 1e30".split(),  # noqa: SIM905
    *("!!set", "!!int"),
    *(
        "{name: 1}",
        "{name: []}",
        '"\\0"',
        '"\\U99999999"',
        '"\\ud800"',
        "9" * 5000,
        "a.py:b",
        "~nobody/x",
        "<<: 1",
        "? [a]",
    ),
]
YAML_PIECES = [*VALUES, *":,-#{}[]\"'|>%\t\n ", "\n  ", "---\n", "%YAML 9.9\n", "\x85", "\x07"]


def read_whole(path):
    results = ResultTable(Table(path))
    points = results.points(columns := results.objectives(), finite=False)
    assert points.F.shape[1] == len(columns) and sorted(np.concatenate(points.sets)) == list(range(len(points.F)))


def edited(text, pieces, generator):
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(text) + 1)
        text = text[:start] + generator.choice(pieces) + text[start + generator.choice([0, 0, 1, 5]) :]
    return text


def test_any_text_is_a_table_or_an_input_error(write):
    generator, n_read = random.Random(0), 0
    for trial in range(N_TABLES := 800):
        text = "".join(generator.choices(TABLE_PIECES, k=generator.randint(0, 25)))
        if trial % 2:
            text = edited(
                "f1,f2,x\n1,2,a\n3.5,4,b\n5,6,c\n".replace(",", generator.choice(",;\t ")), TABLE_PIECES, generator
            )
        with suppress(InputError):
            read_whole(write("table", text.encode(generator.choice(["utf-8", "utf-16", "cp1252"]), "replace")))
            n_read += 1
    assert 0.1 * N_TABLES < n_read < 0.9 * N_TABLES


def test_any_text_is_a_run_file_or_an_input_error(write):
    generator, n_read = random.Random(0), 0
    for trial in range(N_FILES := 300):
        text = generator.choice([RUN_FILE, STUDY])
        if trial % 2:
            text = edited(text, YAML_PIECES, generator)
        else:
            words = re.split(r"([\w.]+)", text)
            words[generator.randrange(1, len(words), 2)] = generator.choice(VALUES)
            text = "".join(words)
        with suppress(InputError):
            Plan(Document.read(write("run.yaml", text)))
            n_read += 1
    assert 0 < n_read < N_FILES


TEXTS = st.text(st.sampled_from(list("ab1 ,;\t\n\"'#%/=-@|é算")), max_size=6).map(lambda text: f"{text}a".strip())
NUMBERS = st.floats(allow_nan=True, allow_infinity=True)


@given(st.lists(TEXTS, min_size=4, max_size=4, unique=True), st.lists(st.tuples(TEXTS, NUMBERS, TEXTS), min_size=1))
def test_a_written_table_reads_back_equal(tmp_path, names, rows):
    path = tmp_path / "table.csv"
    path.write_bytes(as_csv(names, [(a, x, k + 0.5, b) for k, (a, x, b) in enumerate(rows)]).encode())
    table, (first, numbers, last) = Table(path), zip(*rows)
    assert (table.names, table.texts(0), table.texts(3)) == (names, list(first), list(last))
    assert np.array_equal(table.values([1])[:, 0], numbers, equal_nan=True)
