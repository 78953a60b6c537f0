import numpy as np
import pytest

import moea
from moea.operators import nearest_distances
from moea.problems.catalog import SUITES


def test_a_minus_problem_has_the_parameters_of_its_base(rng):
    sizes = {"n_obj": 4, "k": 6, "n_distance": 8}
    minus, base = moea.get_problem("Minus-WFG4", **sizes), moea.get_problem("wfg4", **sizes)
    X = rng.uniform(base.lower, base.upper, (5, 14))
    assert np.array_equal(minus.evaluate(X), -base.evaluate(X)) and minus.settings() != base.settings()


@pytest.mark.parametrize("name", [*SUITES["minus-dtlz"], *SUITES["minus-wfg"]])
def test_the_front_is_what_a_search_of_the_whole_box_finds(name):
    """With one position variable and the fewest distance variables, a grid holds nearly optimal solutions."""
    n_distance = 2 if name in ("minus-wfg2", "minus-wfg3") else 1
    problem = moea.get_problem(name, n_obj=2, n_var=1 + n_distance)
    even = np.linspace(0, 1, 201)
    near_turns = np.add.outer([0.349, 0.351], np.linspace(-0.001, 0.001, 41)).ravel()
    positions = np.r_[even, even**0.01, even**10, even**50, near_turns]
    distances = [0, 0.35, 1] if n_distance == 2 else np.r_[even, near_turns, 0.950228]
    X = np.stack(np.meshgrid(positions, *[distances] * n_distance), axis=-1).reshape(-1, problem.n_var)
    F, front = problem.evaluate(X * problem.upper), problem.pareto_front(2000)
    F, front = F[moea.rank(F) == 0] / np.ptp(front, axis=0), front / np.ptp(front, axis=0)
    assert nearest_distances(front, F).mean() < 0.02 and nearest_distances(F, front, "excess").max() < 0.002
