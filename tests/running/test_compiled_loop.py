"""The compiled loop of the steady-state algorithms against the Python path, which ask and tell always take."""

import moocore
import numpy as np
import pytest
from helpers import fingerprint
from released import beam

import moea
from moea.operators import SBX, hv_contributions, kernel, non_dominated, normalize
from moea.problems import DTLZ2, WFG4, ZDT1
from moea.problems.compiled import compiled_objectives
from moea.running.compiled import accounting


@pytest.fixture
def compiled(monkeypatch):
    """The numbers of children that the compiled loop makes."""
    counts, enter = [], accounting.enter
    monkeypatch.setattr(accounting, "enter", lambda self, X, *rest: (counts.append(len(X)), enter(self, X, *rest)))
    # On a busy machine, quick evaluations could be taken for costly ones.
    monkeypatch.setattr("moea.running.compiled.loop.COSTLY_SECONDS", 1.0)
    monkeypatch.setattr("moea.running.compiled.loop.SECONDS_A_STRETCH", 1e3)
    return counts


def by_hand(problem, algorithm, **options):
    run = moea.Run(problem, algorithm, seed=1, **options)
    while not run.done:
        run.tell(problem.evaluate(run.ask()))
    return run.result()


def box(function, **options):
    return moea.Problem.from_function(function, 2, [0, 0, 0], [1, 1, 1], **options)


@kernel
def valley(x):
    if 0.5 < x[0] < 0.52:
        raise ValueError("too deep")
    return (x[0], np.nan if x[1] > 0.9 else -(1 + x[1] + x[2]) * (1 - x[0])), (0.2 - x[0],)


def awkward(x):
    return [x[0], np.nan if x[1] > 0.7 else x[1] + 1 - x[0]] if x[2] < 0.8 else [1e20, 1e20], {"sum": x.sum()}


class Gentle(SBX):
    def __call__(self, parents, lower, upper, rng):
        return (super().__call__(parents, lower, upper, rng) + rng.random()) / 2


CASES = {
    "own crossover": (ZDT1(5), moea.MOEAD(pop_size=15, crossover=Gentle())),
    "mixed variables and named constraints": (beam(), moea.MOEAD(pop_size=15)),
    "more children than between two looks": (DTLZ2(), moea.MOEAD(pop_size=45, crossover="de-rand-1-bin")),
    "moead": (DTLZ2(), moea.MOEAD(pop_size=15, neighbours=5)),
    "moea-dd": (box(awkward), moea.MOEADD(pop_size=15, neighbours=4)),
    "pps": (moea.problems.TNK(), moea.PPS(pop_size=15, window=3, normalize=True)),
    "moead-de": (ZDT1(5), moea.MOEADDE(pop_size=15, neighbours=5)),
    "normalised": (WFG4(), moea.MOEAD(pop_size=15, normalize=True, max_replacements=3)),
    "constrained": (moea.problems.TNK(), moea.MOEAD(pop_size=15, scalarizing="weighted-sum")),
    "failures and penalties": (box(awkward), moea.MOEAD(pop_size=15)),
    "sms-emoa, 2": (box(awkward), moea.SMSEMOA(pop_size=15)),
    "sms-emoa, 3": (DTLZ2(), moea.SMSEMOA(pop_size=15)),
    "sms-emoa, ties": (
        moea.Problem.from_function(lambda x: (4 * x).round(), 3, [0] * 3, [1] * 3),
        moea.SMSEMOA(pop_size=9),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_it_gives_the_bytes_of_the_python_path(case, compiled):
    problem, algorithm = CASES[case]
    result = moea.minimize(problem, algorithm, evaluations=1003, seed=1, archive="all")
    assert sum(compiled) > 950
    expected = by_hand(problem, algorithm, evaluations=1003, archive="all")
    assert fingerprint(result) == fingerprint(expected) and np.array_equal(result.archive.X, expected.archive.X)


def test_a_users_kernel_may_fail_be_maximised_and_have_constraints(compiled):
    problems = [box(function, n_constr=1, maximize=[False, True], name="v") for function in (valley, valley.py_func)]
    options = {"evaluations": 2000, "seed": 1, "archive": "all", "on_error": "fail"}
    fused, plain = (moea.minimize(problem, moea.MOEAD(pop_size=15), **options) for problem in problems)
    assert compiled_objectives(problems[0]).address and not compiled_objectives(problems[1]).address
    assert fingerprint(fused) == fingerprint(plain) and fused.archive.reasons == plain.archive.reasons
    assert "ValueError: too deep" in fused.archive.reasons[15:] and sum(compiled) == 2 * 1985
    with pytest.raises(moea.EvaluationError, match=r"too deep.*at x = "):
        moea.minimize(problems[0], moea.MOEAD(pop_size=15), evaluations=2000, seed=1)


def test_a_checkpoint_of_compiled_generations_is_extended_like_any_other(tmp_path, compiled):
    problem, algorithm = CASES["moead"]
    for budget in (200, 200, 300, 503):
        result = moea.minimize(problem, algorithm, evaluations=budget, seed=1, checkpoint=tmp_path / "c")
    assert compiled and fingerprint(result) == fingerprint(by_hand(problem, algorithm, evaluations=503))


class Shifted(ZDT1):
    def evaluate(self, X):
        return super().evaluate(X) + 1


def test_a_problem_that_overrides_evaluate_loses_the_kernel_of_its_base():
    assert moea.minimize(Shifted(5), moea.MOEAD(pop_size=9), evaluations=200, seed=1).F.min() >= 1


class Picky(moea.MOEAD):
    def replace(self, children, slots, is_local):
        super().replace(children[children.F[:, 0] > 0.5], slots, is_local)


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        (Picky(), {}),
        (moea.MOEAD(scalarizing="normalized-tchebycheff"), {}),
        (moea.MOEAD(), {"skip_repeats": True}),
        (moea.MOEAD(), {"failures_in_a_row": 3}),
        (moea.SMSEMOA(), {"sort_stats": True}),
        (moea.SMSEMOA(batch_size=2), {}),
    ],
)
def test_it_steps_aside(algorithm, options, compiled):
    assert moea.minimize(ZDT1(5), algorithm, evaluations=1100, seed=1, **options).evaluations == 1100 and not compiled


def test_ctrl_c_inside_it_returns_the_best_so_far():
    calls = []

    def function(x):
        if len(calls) == 33:
            raise KeyboardInterrupt
        calls.append(x)
        return x[:2]

    result = moea.minimize(box(function), moea.MOEAD(pop_size=10), evaluations=100, seed=1)
    assert result.stopped_by == "interrupt" and result.history["evaluations"].tolist() == [10, 20, 30, 33]


@pytest.mark.parametrize("levels", [3, 6, 1000])
def test_contributions_at_three_objectives_match_moocore(levels, rng):
    for _ in range(40):
        F = rng.integers(levels, size=(60, 3)).astype(float)
        F[:, 2] = rng.integers(2, size=60) - F[:, 0] - F[:, 1]
        F = F[non_dominated(F)]
        expected = moocore.hv_contributions(normalize(F), ref=np.full(3, 1.1))
        assert hv_contributions(F, rng) == pytest.approx(expected, abs=1e-12)
