import psutil
import pytest

import moea
from moea.base import memory


def never_called(x):
    raise AssertionError("nothing may be evaluated")


PROBLEM = moea.Problem.from_function(never_called, 3, [0] * 4, [1] * 4)


@pytest.mark.parametrize("name", ["spea2", "ibea", "prea", "moead", "dea-gng"])
def test_quadratic_memory_is_refused_before_any_evaluation(name):
    with pytest.raises(moea.InputError, match="GB of memory"):
        moea.minimize(PROBLEM, moea.get_algorithm(name, pop_size=500_000), generations=2)


def test_the_limit_of_the_process_counts():
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**29, before[1]))
    try:
        with pytest.raises(moea.InputError, match=r"IBEA with 4000 members would need 0.477 GB .* of the 0\.[45]"):
            moea.minimize(PROBLEM, moea.IBEA(pop_size=4000), generations=2)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def test_the_limits_of_a_container_and_of_its_parents_are_read(tmp_path, write):
    write("jobs/memory.max", "4096\n")
    write("jobs/7/memory.max", "max\n")
    write("memory/old/memory.limit_in_bytes", "8192\n")
    assert memory._group_limits("0::/jobs/7\n3:cpu:/jobs\n4:memory:/old\n", tmp_path) == [4096, 8192]
