import numpy as np
import pytest
from helpers import oracle, oracle_input

import moea

ROWS = [row for kind in ("", "constrained-", "large-and-many-") for row in oracle(f"{kind}suites.csv")]


@pytest.mark.parametrize(("name", "n_obj"), dict.fromkeys((row["problem"], int(row["n_obj"])) for row in ROWS))
def test_values_match_platemo_and_the_authors_of_re(name, n_obj):
    rows = [row for row in ROWS if (row["problem"], int(row["n_obj"])) == (name, n_obj)]
    problem = moea.get_problem(name, n_obj=n_obj, **({"decimals": 4} if name == "minus-wfg1" else {}))
    assert (problem.n_obj, problem.n_var) == (n_obj, int(rows[0]["n_var"]))
    outcome = problem.outcome(problem.lower + oracle_input(3, problem.n_var) * (problem.upper - problem.lower))
    F, G = (np.array([row[column].split() for row in rows], dtype=float) for column in "fg")
    assert pytest.approx(F, rel=1e-9, abs=1e-9) == outcome.F
    assert (outcome.G.clip(0) if name.startswith("cre") else outcome.G) == pytest.approx(G, rel=1e-9, abs=1e-9)
