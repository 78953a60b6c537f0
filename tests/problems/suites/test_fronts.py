import numpy as np
import pytest

import moea
from moea.problems.catalog import SUITES

# The size of PlatEMO 4.15's reference front for 10 000 points, and the mean of all its coordinates.
MAF = {
    1: ((9870, 0.66667), (6435, 0.875)), 2: ((1838, 0.54823), (6435, 0.32603)), 3: ((9870, 0.22227), (6435, 0.047012)),
    4: ((9870, 2.4245), (6435, 49.139)), 5: ((9870, 2.2422), (6435, 14.611)), 6: ((10000, 0.50152), (10000, 0.2522)),
    7: ((10000, 1.8233), (16384, 1.7359)), 8: ((3206, 1.0534), (6924, 1.1177)), 9: ((3206, 0.5), (6924, 0.92388)),
    12: ((9870, 1.9219), (6435, 2.0627)), 13: ((9870, 0.48047), (9870, 0.54084)), 14: ((9870, 0.33333), (6435, 0.125)),
    15: ((9870, 0.51953), (6435, 0.77081)),
}  # fmt: skip
OTHERS = {
    "uf": [
        (10000, 0.41668), (10000, 0.41668), (10000, 0.41668), (10000, 0.58332), (21, 0.5), (5001, 0.5), (10000, 0.5),
        (9870, 0.48047), (5023, 0.33333), (9870, 0.48047),
    ],
    "mw": [
        (4504, 0.53114), (10000, 0.5), (10000, 0.52141), (9834, 0.33333), (16, 0.66816), (5592, 0.6664),
        (7368, 0.66518), (5026, 0.4759), (4731, 0.60913), (6169, 0.59116), (3184, 1.0967), (10000, 0.56256),
        (4853, 1.5148), (10000, 1.4706),
    ],
    "lir-cmop": [
        (10000, 1.0833), (10000, 0.91668), (3333, 1.0834), (3333, 0.91544), (10000, 1.1224), (10000, 1.289),
        (10000, 1.6085), (10000, 1.6085), (3216, 0.99112), (4749, 0.70696), (7, 0.84991), (8, 1.0978), (9870, 0.81955),
        (9870, 0.84083),
    ],
    "imop": [
        (10000, 0.2684), (10000, 0.69605), (2966, 0.44958), (10000, 0.5), (10024, 0.16667), (2944, 0.5),
        (3660, 0.48139), (625, 0.7739),
    ],
    # CF9 and CF10 have 5073 points in PlatEMO, which loses 36 of those on the edge f1 = f2 to rounding.
    "cf": [
        (21, 0.5), (6251, 0.43023), (3412, 0.58351), (10000, 0.52344), (10000, 0.52344), (10000, 0.42969),
        (10000, 0.42969), (10000, 0.47301), (5073 + 36, 0.47872), (5073 + 36, 0.47872),
    ],
    "dc-dtlz": [(3050, 0.16667), (3956, 0.46004), (9870, 0.16667), (9870, 0.48047), (1027, 0.16667), (1352, 0.45588)],
    # PlatEMO's sets are rougher here, and it has no minus problems. Those figures are of a separate implementation.
    "das-cmop": [
        (5299, 1.0583), (10001, 0.92579), (155, 0.94536), (2583, 1.0563), (5011, 0.92479), (155, 0.94536),
        (2621, 0.83333), (2661, 0.97399), (2661, 0.97399),
    ],
}  # fmt: skip
CASES = [
    ("das-cmop1", {"difficulty": 3}, 9122, 0.60334),
    ("das-cmop8", {"difficulty": 3}, 9684, 0.48053),
    ("das-cmop3", {"difficulty": 16}, 50, 0.98669),
    ("minus-wfg2", {"n_obj": 3}, 8591, -2.1863),
    ("smop4", {"n_obj": 2}, 10000, 0.32534),
    ("smop6", {"n_obj": 3}, 9870, 0.16491),
    *((f"maf{k}", {"n_obj": m}, *own) for k, both in MAF.items() for m, own in zip((3, 8), both)),
    *((name, {}, *own) for suite, figures in OTHERS.items() for name, own in zip(SUITES[suite], figures, strict=True)),
]


@pytest.mark.parametrize(("name", "sizes", "n_points", "mean"), CASES, ids=str)
def test_fronts_have_platemos_size_and_mean(name, sizes, n_points, mean):
    front = moea.get_problem(name, **sizes).pareto_front()
    assert len(front) == pytest.approx(n_points, rel=0.005) and front.mean() == pytest.approx(mean, rel=0.001)


@pytest.mark.parametrize("name", [name for suite in (*OTHERS, "maf", "smop") for name in SUITES[suite]])
def test_a_small_front_can_be_asked_for_and_no_random_solution_passes_it(name, rng):
    problem = moea.get_problem(name)
    front = problem.pareto_front(60)
    outcome = problem.outcome(problem.repair(rng.uniform(problem.lower, problem.upper, (300, problem.n_var))))
    assert front.shape[1] == problem.n_obj and len(front) and np.isfinite(front).all()
    assert not (outcome.F[(outcome.G <= 0).all(axis=1), None] < front - 1e-9).all(axis=2).any()
