"""Whole generations in the compiled loop against the Python path."""

import functools
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from released import beam

import moea
from moea.base.native_calls import KernelType
from moea.operators import PolynomialMutation, crowding_survival, kernel
from moea.problems import DTLZ2, TNK, ZDT1
from moea.running import run as run_module
from moea.running.compiled import accounting
from moea.running.compiled.generations import GenerationLoop


@pytest.fixture
def passed(monkeypatch):
    """The number of generations in each stretch."""
    counts, real = [], accounting.pass_generations

    def counted(search, n, ends, *others, **named):
        counts.append(len(ends))
        real(search, n, ends, *others, **named)

    monkeypatch.setattr(accounting, "pass_generations", counted)
    # On a busy machine, quick evaluations could be taken for costly ones.
    monkeypatch.setattr("moea.running.compiled.loop.COSTLY_SECONDS", 1.0)
    monkeypatch.setattr("moea.running.compiled.loop.SECONDS_A_STRETCH", 1e3)
    return counts


def in_python(*arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run_module, "loop_for", lambda *_: None)
        return moea.minimize(*arguments, seed=1, **options)


def facts(result):
    members, history = result.members, {name: column.tobytes() for name, column in result.history.items()}
    del history["seconds"]
    assert (np.diff(result.history["seconds"]) >= 0).all()
    kept = [(own.X.tobytes(), own.F.tobytes(), own.reasons, own.extras) for own in [result.archive] if own is not None]
    counts = result.evaluations, result.generations, result.failures, result.stopped_by
    return members.X.tobytes(), members.F.tobytes(), members.G.tobytes(), members.extras, history, counts, kept


def box(function, **options):
    return moea.Problem.from_function(function, 2, [0, 0, 0], [1, 1, 1], **options)


def awkward(x):
    if 0.3 < x[1] < 0.35:
        raise ValueError("no answer")
    return [x[0], np.nan if x[1] > 0.7 else x[1] + 1 - x[0]] if x[2] < 0.8 else [1e20, 1e20], {"sum": x.sum()}


@kernel
def valley(x):
    if 0.5 < x[0] < 0.505:
        raise ValueError("too deep")
    return (x[0], np.nan if x[1] > 0.9 else -(1 + x[1] + x[2]) * (1 - x[0])), (0.2 - x[0], x[2] - 0.02)


def rarely_failing(X):
    return np.column_stack([X[:, 0], np.where(np.abs(X[:, 0] - 0.5) < 2e-4, np.nan, X[:, 1] - X[:, 0])])


class Correcting(moea.Problem):
    """It evaluates some solutions at another place than it was asked to, as a pymoo problem may."""

    def __init__(self):
        super().__init__(n_obj=2, lower=[0, 0, 0], upper=[1, 1, 1])

    def evaluate(self, X):
        return np.column_stack([X[:, 0], X[:, 1] - X[:, 0]])

    def outcome(self, X):
        corrected = np.where(X[:, :1] < 0.2, X.round(2), X)
        outcome = super().outcome(corrected)
        outcome.moved = {row: corrected[row].tolist() for row in np.flatnonzero(X[:, 0] < 0.2).tolist()}
        return outcome


class OwnSurvival(moea.GeneticAlgorithm):
    best_first = True

    def survive(self, pool, n):
        return crowding_survival((pool.F - self.ideal) * [1, 1 + self.progress] + self.rng.random(pool.F.shape), n)


class Cooling(moea.NSGA2):
    def survive(self, pool, n):
        self.crossover.eta = 20 + 10 * int(4 * self.progress)
        return super().survive(pool, n)


class OwnMating(moea.NSGA3):
    def mate(self, population, n):
        return (population.F - self.ideal).sum(axis=1).argsort()[self.rng.integers(5 + int(5 * self.progress), size=n)]


class Drifting(PolynomialMutation):
    n_calls = 0

    def rate(self, n_var):
        self.n_calls += 1
        return 1 / (1 + self.n_calls % 3)


class OwnMates(moea.MOEAD):
    def mate(self):
        mates, is_local = super().mate()
        return mates[::-1].copy(), is_local


class Shrinking(moea.MOEAD):
    compiled_hooks = moea.MOEAD.compiled_hooks

    def step(self):
        yield from super().step()
        self.subproblems.theta *= 0.99


class MoreVectors(moea.RVEA):
    def setup(self):
        super().setup()
        self.pop_size = 10


# An odd number of members leaves a child without its twin.
NSGA2 = moea.NSGA2(pop_size=21)
CASES = {
    "nsga2": (ZDT1(5), NSGA2),
    "five objectives": (DTLZ2(5), NSGA2),
    "nsga3": (DTLZ2(), moea.NSGA3(pop_size=21)),
    "nsga3, normalised": (DTLZ2(), moea.NSGA3(pop_size=21, normalize=True)),
    "nsga3, constrained": (TNK(), moea.NSGA3(pop_size=21)),
    "rvea": (DTLZ2(), moea.RVEA(pop_size=21)),
    "rvea, constrained": (TNK(), moea.RVEA(pop_size=21)),
    "rvea, normalised": (TNK(), moea.RVEA(pop_size=21, normalize=True)),
    "rvea, more vectors than children": (DTLZ2(), MoreVectors(pop_size=21)),
    "differential evolution": (ZDT1(5), moea.NSGA2(pop_size=20, crossover="de")),
    "bounded crossover": (ZDT1(5), moea.NSGA2(pop_size=20, crossover={"name": "sbx", "bounded": True, "prob": 0.5})),
    "failures, penalties and extras": (box(awkward), NSGA2),
    "a late failure": (box(rarely_failing, vectorized=True), NSGA2),
    "a kernel that fails, is maximised and constrained": (box(valley, n_constr=2, maximize=[False, True]), NSGA2),
    "mixed variables and named constraints": (beam(), NSGA2),
    "equalities": (box(lambda x: (x[:2], [x.sum() - 1]), n_eq=1, tolerance=0.01), NSGA2),
    "corrected solutions": (Correcting(), NSGA2),
    "corrected solutions, own survival": (Correcting(), OwnSurvival(pop_size=21)),
    "repair": (box(lambda x: x[:2], repair=lambda x: x / 2 + 0.1), NSGA2),
    "own survival": (TNK(), OwnSurvival(pop_size=21)),
    "own survival, with failures": (box(awkward), OwnSurvival(pop_size=21)),
    "a survival that changes an operator": (ZDT1(5), Cooling(pop_size=21)),
    "own mating": (DTLZ2(), OwnMating(pop_size=21)),
    "own mutation": (ZDT1(5), moea.NSGA2(pop_size=21, mutation=Drifting())),
    "own sorter": (ZDT1(5), moea.NSGA2(pop_size=21, sorter=lambda F: moea.rank(F[:, :1]))),
}


@pytest.mark.parametrize("archive", [None, "all"])
@pytest.mark.parametrize("case", CASES)
def test_it_gives_the_bytes_of_the_python_path(case, archive, passed):
    options = {"evaluations": 1003 if archive else 4003, "archive": archive, "on_error": "fail"}
    result = moea.minimize(*CASES[case], seed=1, **options)
    assert facts(result) == facts(in_python(*CASES[case], **options))
    assert sum(passed) > 0.7 * result.generations


@pytest.mark.parametrize(
    "algorithm",
    [moea.MOEAD(pop_size=15), moea.MOEADDE(pop_size=15), OwnMates(pop_size=15), Shrinking(pop_size=15)],
    ids=type,
)
@pytest.mark.parametrize("problem", [DTLZ2(), TNK(), box(rarely_failing, vectorized=True)], ids=lambda own: own.name)
def test_moead_goes_on_for_generations_unless_a_subclass_has_work_in_each(algorithm, problem, passed):
    result = moea.minimize(problem, algorithm, evaluations=5003, seed=1)
    assert facts(result) == facts(in_python(problem, algorithm, evaluations=5003))
    assert not passed if isinstance(algorithm, OwnMates | Shrinking) else sum(passed) > 50


@pytest.mark.parametrize("algorithm", [moea.MOEAD(pop_size=15), moea.MOEADBatch(pop_size=15), NSGA2], ids=type)
@pytest.mark.parametrize("is_stored", [False, True])
def test_the_members_are_the_solutions_that_were_really_evaluated(algorithm, is_stored, tmp_path, caplog):
    for budget in (2507, 3003):
        result = moea.minimize(
            Correcting(), algorithm, evaluations=budget, seed=1, checkpoint=tmp_path / "c" if is_stored else None
        )
    assert np.array_equal(Correcting().evaluate(result.population.X), result.population.F)
    assert (
        facts(result) == facts(in_python(Correcting(), algorithm, evaluations=3003))
        and "earlier path" not in caplog.text
    )


@pytest.mark.parametrize("name", moea.algorithm_names())
def test_every_algorithm_that_can_use_it_gives_those_bytes(name, passed):
    algorithm = moea.get_algorithm(name, pop_size=10)
    if getattr(type(algorithm), "step", None) is moea.GeneticAlgorithm.step:
        result = moea.minimize(DTLZ2(), algorithm, evaluations=205, seed=1)
        assert passed and facts(result) == facts(in_python(DTLZ2(), algorithm, evaluations=205))


@pytest.mark.parametrize("sorter", moea.sorter_names())
def test_nsga2_uses_it_with_every_sorter(sorter, passed):
    result = moea.minimize(DTLZ2(), moea.NSGA2(pop_size=20, sorter=sorter), generations=20, seed=1)
    assert sum(passed) == 19 and facts(result) == facts(in_python(DTLZ2(), moea.NSGA2(pop_size=20), generations=20))


@pytest.mark.parametrize(
    "options",
    [
        {"stall": 7, "stall_tolerance": 0.01},
        {"generations": 150, "archive": "front"},
        {"generations": 150, "progress": True},
        {"generations": 150, "evaluations": 2100, "initial": [[0.5] * 5]},
    ],
    ids=lambda options: " ".join(options),
)
def test_it_ends_where_the_python_path_does(options, passed):
    result = moea.minimize(ZDT1(5), NSGA2, seed=1, **options)
    assert facts(result) == facts(in_python(ZDT1(5), NSGA2, **options)) and sum(passed) > 0.8 * result.generations


def test_all_of_a_short_run_is_kept(passed):
    result, expected = moea.minimize(ZDT1(5), NSGA2, generations=90, seed=1), in_python(ZDT1(5), NSGA2, generations=90)
    assert passed and np.array_equal(result.evaluated.X, expected.evaluated.X) and len(result.evaluated) == 1890


def test_a_callback_and_a_tracked_function_see_every_generation():
    seen, options = [], {"generations": 40, "track": {"size": len}}
    options["callback"] = lambda run: seen.append((run.generations, run.front.tobytes())) or run.generations == 30
    assert facts(moea.minimize(ZDT1(5), NSGA2, seed=1, **options)) == facts(in_python(ZDT1(5), NSGA2, **options))
    assert seen[:30] == seen[30:] and len(seen) == 60


class Recording(moea.NSGA2):
    def survive(self, pool, n):
        if 0.3 < self.progress < 0.5:
            self.record(spread=np.ptp(pool.F, axis=0))
        return super().survive(pool, n)


class Growing(moea.NSGA2):
    def vary(self, parents):
        return np.tile(super().vary(parents), (1 + (self.progress > 0.5), 1))


class OwnStep(moea.NSGA2):
    def step(self):
        yield from super().step()
        self.population = self.population[::-1]


@pytest.mark.parametrize("kind", [Recording, Growing, OwnStep])
def test_what_it_cannot_follow_goes_on_in_python(kind, passed):
    result = moea.minimize(ZDT1(5), kind(pop_size=10), evaluations=400, seed=1)
    assert facts(result) == facts(in_python(ZDT1(5), kind(pop_size=10), evaluations=400))
    assert bool(passed) != (kind is OwnStep)


@pytest.mark.parametrize("algorithm", [moea.MOEADBatch(pop_size=20), moea.MOEAD(pop_size=20), NSGA2], ids=type)
@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("fault", [KeyboardInterrupt, ValueError])
def test_rows_that_are_only_counted_end_as_others_do(algorithm, vectorized, fault):
    def cut_off(run, **options):
        sizes = []

        def function(X):
            if sum(sizes) > 4010:
                raise fault
            sizes.append(len(F := rarely_failing(np.atleast_2d(X))))
            return F if vectorized else F[0]

        try:
            return run(box(function, vectorized=vectorized), algorithm, evaluations=5000, **options)
        except moea.EvaluationError as error:
            return error.result

    result = cut_off(moea.minimize, seed=1)
    assert facts(result) == facts(cut_off(in_python)) and result.evaluated is None


@pytest.mark.parametrize("hook", ["step", "mate", "vary", "select", "survive"])
def test_a_patched_hook_is_called_in_every_generation(hook, monkeypatch):
    owner = moea.NSGA2 if hook == "survive" else moea.GeneticAlgorithm
    calls, real = [], getattr(owner, hook)
    monkeypatch.setattr(owner, hook, functools.wraps(real)(lambda *given: calls.append(0) or real(*given)))
    moea.minimize(ZDT1(5), NSGA2, generations=30, seed=1)
    assert len(calls) >= 29


def test_a_patched_problem_is_called_in_every_generation(monkeypatch):
    owner = next(base for base in ZDT1.__mro__ if "evaluate" in vars(base))
    calls, real = [], owner.evaluate
    monkeypatch.setattr(owner, "evaluate", lambda *given: calls.append(0) or real(*given))
    assert moea.minimize(ZDT1(5), NSGA2, generations=30, seed=1).generations == len(calls)


def test_a_budget_of_seconds_ends_it_and_moves_rveas_vectors(passed):
    moea.minimize(DTLZ2(), moea.RVEA(), generations=40)
    counts = []

    class Watched(moea.RVEA):
        def final_notices(self):
            return counts.append(self.n_adaptations) or ()

    result = moea.minimize(DTLZ2(), Watched(), seconds=0.5)
    assert result.stopped_by == "seconds" and counts[0] >= 5 and max(passed) > 1


def test_a_checkpoint_is_extended_like_any_other(tmp_path, passed):
    for budget in (420, 420, 3001, 5003):
        result = moea.minimize(TNK(), NSGA2, evaluations=budget, seed=1, checkpoint=tmp_path / "c")
    assert facts(result) == facts(in_python(TNK(), NSGA2, evaluations=5003)) and sum(passed) > 220


@pytest.mark.parametrize("algorithm", [NSGA2, moea.RVEA(pop_size=21), OwnSurvival(pop_size=21)], ids=type)
@pytest.mark.parametrize("fault", [KeyboardInterrupt, ValueError])
@pytest.mark.parametrize("cut", [21 * 30, 21 * 130 + 8])
def test_a_run_that_is_cut_off_inside_it_goes_on_with_nothing_repeated(algorithm, fault, cut, tmp_path, passed):
    calls, cuts = [], [cut]

    def function(x):
        if len(calls) in cuts:
            raise fault(cuts.pop())
        calls.append(x)
        return x[0], x[1] + 1 - x[0]

    def cut_off(run, **options):
        calls.clear()
        cuts[:] = [cut]
        try:
            return run(box(function), algorithm, evaluations=3500, **options)
        except moea.EvaluationError as error:
            return error.result

    expected, options = cut_off(in_python), {"seed": 1, "checkpoint": tmp_path / "c"}
    assert facts(cut_off(moea.minimize, **options)) == facts(expected) and expected.evaluations == cut
    result = moea.minimize(box(function), algorithm, evaluations=3500, **options)
    assert len(calls) == 3500 and sum(passed) > 130
    assert facts(result) == facts(in_python(box(function), algorithm, evaluations=3500))


class Brittle(moea.NSGA2):
    breaks = True

    def survive(self, pool, n):
        if Brittle.breaks and self.progress > 0.8:
            raise ZeroDivisionError
        return super().survive(pool, n)


def test_an_exception_in_survive_comes_out_and_leaves_a_sound_checkpoint(tmp_path, monkeypatch, passed):
    options = {"evaluations": 4000, "seed": 1, "checkpoint": tmp_path / "c"}
    with pytest.raises(ZeroDivisionError):
        moea.minimize(ZDT1(5), Brittle(pop_size=21), **options)
    monkeypatch.setattr(Brittle, "breaks", False)
    result = moea.minimize(ZDT1(5), Brittle(pop_size=21), **options)
    assert passed and facts(result) == facts(in_python(ZDT1(5), NSGA2, evaluations=4000))


def test_evaluations_that_turn_costly_are_saved_one_by_one(tmp_path):
    calls, stored = [], []

    def function(x):
        calls.append(x)
        if len(calls) > 305:
            time.sleep(0.02)
            stored.append(len(calls) - moea.Result.load(tmp_path / "c").evaluations)
        return x[:2]

    moea.minimize(box(function), moea.NSGA2(pop_size=10), evaluations=320, seed=1, checkpoint=tmp_path / "c")
    assert set(stored[1:]) == {1}


@pytest.mark.skipif(os.name == "nt", reason="a process cannot send itself Ctrl-C")
@pytest.mark.parametrize("algorithm", [moea.NSGA2(), OwnSurvival(), moea.MOEAD()], ids=type)
def test_ctrl_c_ends_it(algorithm):
    moea.minimize(ZDT1(), algorithm, generations=20)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    result = moea.minimize(ZDT1(), algorithm, seconds=60)
    assert result.stopped_by == "interrupt" and result.history[-1]["evaluations"] == result.evaluations


def test_a_studys_curves_leave_it_on(tmp_path, passed, monkeypatch):
    study = {"problem": "zdt1", "algorithm": "nsga2", "runs": 2, "stop": {"evaluations": 25_000}}
    curves = moea.run_study(study, tmp_path / "compiled", workers=1).curves("igd", "zdt1")
    assert sum(passed) > 480
    monkeypatch.setattr(GenerationLoop, "run_generations", lambda self: False)
    np.testing.assert_equal(curves, moea.run_study(study, tmp_path / "python", workers=1).curves("igd", "zdt1"))


def test_python_takes_over_where_numba_gives_no_address(passed, monkeypatch):
    expected = facts(in_python(ZDT1(5), NSGA2, generations=20))
    monkeypatch.setattr(KernelType, "address_of", lambda self, function: 0)
    assert facts(moea.minimize(ZDT1(5), NSGA2, generations=20, seed=1)) == expected and not passed


def test_a_short_script_does_not_load_it():
    code = "import sys, moea; moea.minimize(moea.problems.ZDT1(), moea.NSGA2(), generations=5); print(*sys.modules)"
    assert "moea.running.compiled.rounds" not in subprocess.check_output([sys.executable, "-c", code], text=True)
