import re

from helpers import ROOT

import moea
from moea.problems.catalog import PROBLEMS, SUITES, expand_suite, published_name

NAMES = list(PROBLEMS.built_in)


def test_the_catalogue_and_the_exports_have_the_same_problems():
    listed = {PROBLEMS.get(name).__name__ for name in NAMES}
    exported = {name for name in moea.problems.__all__ if ".suites." in getattr(moea.problems, name).__module__}
    assert listed - exported == set(), "missing from moea.problems"
    assert exported - listed == set(), "missing from the catalogue"


def test_the_docs_name_every_problem():
    page = (ROOT / "docs" / "problems.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`([\w-]+)`", page))
    for prefix, first, last in re.findall(r"`([a-z-]+)(\d+)` to `\1(\d+)`", page):
        named |= {f"{prefix}{number}" for number in range(int(first), int(last) + 1)}
    assert [name for name in (*NAMES, *SUITES) if name not in named] == []


def test_each_problem_is_found_by_its_published_name():
    assert [PROBLEMS.canonical(published_name(name)) for name in NAMES] == NAMES
    assert all(published_name(moea.get_problem(name).name) == published_name(name) != name for name in NAMES)
    assert [published_name(name) for name in ("lir-cmop1", "maf1", "c1-dtlz1")] == ["LIR-CMOP1", "MaF1", "C1-DTLZ1"]
    assert [published_name(label) for label in ("mine", "zdt_1", "")] == ["mine", "zdt_1", ""]


def test_a_suite_stands_for_its_problems():
    sizes = {
        "zdt": 5,
        "dtlz": 7,
        "wfg": 9,
        "lsmop": 9,
        "MaF": 15,
        "uf": 10,
        "mw": 14,
        "LIRCMOP": 14,
        "re": 16,
        "cre": 8,
        "DAS-CMOP": 9,
        "dc-dtlz": 6,
        "cf": 10,
        "smop": 8,
        "imop": 8,
        "minus-dtlz": 4,
        "Minus WFG": 9,
    }
    assert {name: len(expand_suite(name)) for name in sizes} == sizes
    assert expand_suite("re21") == ["re21"] and expand_suite(print) == [print]
