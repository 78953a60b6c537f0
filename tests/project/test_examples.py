import runpy

import numpy as np
import pytest
from helpers import ROOT

from moea.testing import check_algorithm

# The number that each prints last, and the range in which it must lie.
RANGES = {
    "one_hook": (0.75, 0.76),
    "whole_generation": (0, 0.09),
    "self_adaptive_de": (0, 0.01),
    "one_child": (0, 0.03),
    "custom_operator": (0, 0.02),
    "nsga3_with_cdos": (0, 0.056),
    "ask_tell": (0, 0.02),
    "tour": (6.23, 6.24),
    "mixed_design": (4.5e7, 4.79e7),
}


def run(name, capsys):
    variables = runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    return variables, float(capsys.readouterr().out.split()[-1])


def test_every_example_is_run():
    assert {path.stem for path in ROOT.glob("examples/*.py")} == {*RANGES, "knapsack", "simulator"}


@pytest.mark.parametrize("name", RANGES)
def test_an_example_reaches_its_optimum(name, capsys):
    assert RANGES[name][0] <= run(name, capsys)[1] <= RANGES[name][1]


def test_the_knapsack_example_finds_what_brute_force_does(capsys):
    variables, best = run("knapsack", capsys)
    every = (np.arange(2**16)[:, None] >> np.arange(16)) & 1
    assert (
        best == (every[every @ variables["WEIGHTS"] <= variables["CAPACITY"]] @ variables["PROFITS"]).sum(axis=1).max()
    )


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("one_hook", "LeastSum"),
        ("whole_generation", "Memetic"),
        ("self_adaptive_de", "SelfAdaptiveDE"),
        ("one_child", "OneChild"),
        ("nsga3_with_cdos", "AdaptiveNSGA3"),
    ],
)
def test_the_example_algorithms_keep_the_contract(file, name):
    kept = []
    check_algorithm(runpy.run_path(str(ROOT / "examples" / f"{file}.py"))[name], kept.append)
    assert len(kept) == 16
