"""`auto` and `surrogate` when every answer comes late, as in a run whose generations overlap."""

import numpy as np
import pytest

import moea
from moea.indicators import igd
from moea.problems import BNH, ZDT1


def overlapped(algorithm, problem, budget, workers=8):
    """Each batch comes back empty, and the oldest solution in flight is answered whenever all workers are busy."""

    def answered(X):
        outcome = problem.outcome(X)
        return moea.Population(X, outcome.F, outcome.G)

    def generation(steps, n_at_once):
        X = problem.domain.legal(next(steps))
        algorithm.in_flight = np.vstack([algorithm.in_flight, X[n_at_once:]])
        with pytest.raises(StopIteration):
            steps.send(answered(X)[:n_at_once])
        return X

    algorithm.parallel_evaluations = workers
    algorithm.attach(problem, np.random.default_rng(1), max_evaluations=budget)
    batches = [generation(algorithm.start(), algorithm.pop_size // 2)]
    while (n_asked := sum(map(len, batches))) < budget:
        n_done = max(1, len(algorithm.in_flight) - workers + 1)
        done, algorithm.in_flight = np.vsplit(algorithm.in_flight, [n_done])
        algorithm.n_wanted, algorithm.progress = 1, n_asked / budget
        algorithm.absorb(answered(done))
        batches.append(generation(algorithm.step(), 0))
    return batches


@pytest.mark.parametrize("kind", [moea.Surrogate, moea.Auto])
def test_models_propose_what_is_wanted_and_take_no_late_answer_for_a_failure(kind):
    algorithm, problem = kind(), ZDT1(4)
    batches = overlapped(algorithm, problem, 80)
    assert kind.supports_overlap() and {len(X) for X in batches[1:]} == {1}
    assert not len(getattr(algorithm, "method", algorithm).failed)
    assert igd(algorithm.population.F, problem.pareto_front(200)) < 0.03


def test_a_long_run_learns_from_late_answers_alone():
    algorithm, problem = moea.Auto(), BNH()
    overlapped(algorithm, problem, 4000)
    assert igd(algorithm.population.F, problem.pareto_front(200)) < 0.2
