import pytest

import moea

DTLZ2 = moea.problems.DTLZ2(3, 5)


@pytest.mark.parametrize("name", ["moea-dd", "c-taea"])
def test_a_front_away_from_the_origin_is_found_or_gives_a_notice(name, caplog):
    def igd(shift, **parameters):
        problem = moea.Problem.from_function(lambda X: DTLZ2.evaluate(X) + shift, 3, [0] * 5, [1] * 5, vectorized=True)
        result = moea.minimize(problem, moea.get_algorithm(name, pop_size=28, **parameters), evaluations=2500, seed=1)
        return moea.indicators.igd(result.F - shift, DTLZ2.pareto_front(500))

    assert max(igd(0), igd(-100), igd(100, normalize=True)) < 0.13 and not caplog.text
    igd(100)
    assert "normalize" in caplog.text
