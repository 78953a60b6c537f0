"""`auto` and `surrogate` when every answer comes late, as in a run whose generations overlap."""

import pytest

import moea
from moea.algorithms import auto
from moea.indicators import igd
from moea.problems import ZDT1


def overlapped(problem, algorithm, budget, workers=8):
    """The oldest solution in flight is answered whenever all the workers are busy."""
    run, out = moea.Run(problem, algorithm, evaluations=budget, parallel_evaluations=workers, seed=1), []
    while not run.done:
        out += zip(*run.request(workers - len(out)))
        number, x = out.pop(0)
        run.tell(problem.evaluate(x[None]), ids=[number])
    return run


@pytest.mark.parametrize("kind", [moea.Surrogate, moea.Auto])
def test_the_models_take_no_late_answer_for_a_failure(kind):
    run = overlapped(ZDT1(4), kind(), 80)
    assert not len(getattr(run._search.algorithm, "method", run._search.algorithm).failed)
    assert igd(run.result().F, ZDT1(4).pareto_front(200)) < 0.03


class Rounded(ZDT1):
    def repair(self, X):
        return X.round(7)


@pytest.mark.parametrize("problem", [ZDT1(3), Rounded(3)])
def test_late_answers_reach_the_sources_that_asked_for_them(problem, monkeypatch):
    monkeypatch.setattr(auto, "_MOST_MODELLED_EVALUATIONS", 30)
    method = overlapped(problem, moea.Auto(), 1500)._search.algorithm.method
    assert all(source.spent > 0 for source in method.sources) and len(method.awaited) < 100
    assert method.sources[-1].n_searches < 10 and igd(method.population.F, problem.pareto_front(200)) < 0.01
