import subprocess
import sys

import pytest

import moea
from moea.base.component import parameters_of

SCRIPT = """
import sys, moea
moea.minimize(moea.problems.ZDT1(), moea.NSGA2(pop_size=10, sampling="uniform"), generations=2)
print(*sys.modules)
"""


def test_a_script_imports_only_what_it_uses():
    loaded = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True).stdout.split()
    assert "moea.problems.suites.zdt" in loaded
    assert not {"pydantic", "matplotlib", "moea.problems.suites.wfg", "moea.algorithms.nsga3"} & set(loaded)


def test_every_public_problem_can_be_found():
    assert all(getattr(moea.problems, name).__name__ == name for name in moea.problems.__all__)
    with pytest.raises(AttributeError):
        moea.problems.ZDT5  # noqa: B018


@pytest.mark.parametrize("value", [None, True, -1, 0, 1, 2, 10**400, -0.5, 0.0, 0.5, 2.0, float("inf"), "pbi", "even"])
def test_a_value_that_skips_pydantic_is_one_that_it_would_leave_alone(value):
    for parameter in (*parameters_of(moea.MOEAD).values(), *parameters_of(moea.RVEA).values()):
        if moea.base.parameters._is_plainly(value, parameter.annotation):
            assert repr(parameter.adapter.validate_python(value)) == repr(value)
