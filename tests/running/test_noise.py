import numpy as np
import pytest
from helpers import read_rows

import moea
from moea.config.document import Document
from moea.config.identity import digest_of
from moea.config.plan import Plan


def line(X):
    """The front is f1 + f2 = 1, where the second variable is 0."""
    return np.column_stack([X[:, 0], 1 - X[:, 0]]) + X[:, 1:2]


def measured(function=line, deviation=0.1, noisy=True, **shape):
    rng = np.random.default_rng(5)

    def answer(X):
        values = rng.normal(function(X), deviation)
        return (values[:, :2], values[:, 2:]) if values.shape[1] > 2 else values

    return moea.Problem.from_function(answer, 2, [0, 0], [1, 1], vectorized=True, noisy=noisy, **shape)


def result_of(rows, noisy=True, **shape):
    """The result of some experiments alone, as dicts by name."""
    shape = {"objectives": ["yield", "cost"], "maximize": ["yield"], "variables": {"t": moea.Real(0, 100)}} | shape
    return moea.Run(moea.Problem(noisy=noisy, **shape), moea.NSGA2(), evaluations=1, evaluated=rows).result()


THRICE = [{"t": 50, "yield": value, "cost": 3} for value in (60, 70, 80)]


def test_replicates_are_averaged(caplog):
    result = result_of(THRICE)
    assert result.F.tolist() == [[70, 3]] and result.standard_errors[0] == pytest.approx([10 / 3**0.5, 0])
    assert result.best_found.extras[0]["replicates"] == 3 and result.best_found.ids.tolist() == [3]
    assert result.evaluated.F[:, 0].tolist() == [60, 70, 80] and not caplog.text


def test_without_noisy_different_answers_give_one_notice(caplog):
    assert result_of(THRICE, noisy=False).standard_errors is None
    assert caplog.text.count("yield, 60 and 70") == 1 and "set noisy to true" in caplog.text


@pytest.mark.parametrize("budget", [200, 5000])
@pytest.mark.parametrize("deviation", [0, 1e-14, 0.1])
def test_a_run_notices_noise_and_not_rounding(deviation, budget, caplog):
    rng = np.random.default_rng(0)
    problem = moea.Problem.from_function(
        lambda x: rng.normal([x["n"], -x["n"]], deviation), 2, variables={"n": moea.Integer(0, 9)}
    )
    moea.minimize(problem, moea.NSGA2(), evaluations=budget, seed=1)
    assert caplog.text.count("set noisy to true") == (deviation == 0.1)


@pytest.mark.parametrize(("name", "budget"), [("auto", 60), ("nsga2", 300), ("nsga2", 30_000), ("moead", 3000)])
def test_the_estimates_are_near_the_truth_and_know_how_near(name, budget):
    result = moea.minimize(measured(), moea.get_algorithm(name), evaluations=budget, seed=1)
    misses = result.F - line(result.X)
    assert len(result.evaluated) == budget and result.standard_errors.shape == result.F.shape
    assert abs(misses.mean()) < 0.03 and (np.abs(misses) <= 2 * result.standard_errors).mean() >= 0.8
    assert result.standard_errors.mean() < 0.05 and np.median(result.X[:, 1]) < 0.05


def test_a_published_algorithm_searches_as_published():
    plain, noisy = (moea.minimize(measured(noisy=own), moea.NSGA2(), evaluations=2500, seed=1) for own in (False, True))
    assert np.array_equal(plain.population.F, noisy.population.F) and plain.F.sum(axis=1).mean() < 0.8
    assert noisy.F.sum(axis=1).mean() == pytest.approx(1 + 2 * noisy.X[:, 1].mean(), abs=0.03)


@pytest.mark.parametrize("limit", [moea.AtLeast(0.3), moea.Between(0.3, 0.9)])
def test_a_solution_must_meet_its_limits_by_a_margin(limit):
    shares = []
    for noisy in (False, True):
        problem = measured(lambda X: np.hstack([line(X), X[:, 1:]]), noisy=noisy, constraints={"gap": limit})
        result = moea.minimize(problem, moea.NSGA2(pop_size=40), evaluations=400, seed=1)
        shares.append((result.X[:, 1] >= 0.3).mean())
    table = result.to_frame()
    assert shares[0] < 0.7 and shares[1] > 0.95 and np.median(result.X[:, 1]) < 0.4
    assert (table["gap margin"] >= 2 * table["gap standard error"]).all() and (result.G < 0).all()


def test_a_lucky_replicate_is_no_progress():
    run = moea.Run(moea.Problem(n_obj=2, lower=[0], upper=[1], noisy=True), moea.NSGA2(pop_size=4), evaluations=4)
    run.add(([[0.5], [0.5]], [[1, 1], [3, 3]]))
    run.ask()
    run.tell(np.full((4, 2), np.nan))
    run.add(([[0.5]], [[-1, -1]]))
    assert run.result().F.tolist() == [[1, 1]] and set(run.result().convergence()[1]) == {1}


def test_a_limit_that_is_met_only_by_luck_leaves_the_front_empty_and_says_why(caplog):
    result = result_of(THRICE, constraints={"yield": moea.AtLeast(65)})
    assert not result.feasible and result.standard_errors.shape == (0, 2) and "none by 2 standard" in caplog.text
    assert result_of(THRICE, constraints={"yield": moea.AtLeast(55)}).best_found.G.tolist() == [[70]]


def test_replicates_keep_a_rough_function_from_being_smoothed_away(rng):
    truth = rng.normal(0, 10, 40)
    rows = [{"t": t, "yield": rng.normal(truth[t], 0.1), "cost": truth[t]} for t in [*range(40), *range(8)]]
    result = result_of(rows)
    assert len(result.F) > 30 and np.abs(result.F - truth[result.X.astype(int)]).max() < 0.4


def test_failures_penalties_and_far_values_do_not_spoil_the_estimates():
    def unruly(X):
        F = line(X) + np.exp(40 * (X[:, 1:] - 0.6))
        F[X[:, 0] > 0.9], F[X[:, 0] < 0.05] = np.nan, 1e12
        return F

    result = moea.minimize(measured(unruly), moea.NSGA2(pop_size=50), evaluations=300, seed=1)
    assert len(result.F) > 10 and np.abs(result.F - unruly(result.X)).mean() < 0.04


@pytest.mark.parametrize("n", [0, 1, 2, 3])
def test_the_first_few_evaluations_give_a_result(n):
    result = result_of([{"t": t, "yield": t**2, "cost": t} for t in range(n)] or None)
    assert len(result.F) == len(result.standard_errors) == n and np.isnan(result.standard_errors).all() == (n < 3)


def test_auto_spends_what_is_left_of_its_budget_on_replicates(rng):
    problem = moea.Problem.from_function(
        lambda x: rng.normal([x["n"], -x["n"]], 0.2), 2, variables={"n": moea.Integer(0, 4)}, noisy=True
    )
    result = moea.minimize(problem, evaluations=60, seed=1)
    assert result.evaluations == 60 and np.abs(result.F - result.X * [1, -1]).max() < 0.2


def test_the_estimates_are_stored_and_a_checkpoint_gives_the_same(tmp_path, monkeypatch):
    result = moea.minimize(measured(), moea.NSGA2(pop_size=20), evaluations=60, seed=1, checkpoint=tmp_path / "run")
    result.save(tmp_path / "result")
    assert moea.Result.load(tmp_path / "run").to_frame().equals(result.to_frame())
    monkeypatch.delattr("moea.running.results.result.estimated_front")
    loaded = moea.Result.load(tmp_path / "result")
    assert loaded.to_frame().equals(result.to_frame())
    assert np.array_equal(loaded.standard_errors, result.standard_errors)


@pytest.mark.parametrize("name", ["auto", "nsga2"])
def test_a_run_can_be_called_noisy_later_if_it_has_kept_its_evaluations(name, tmp_path):
    options = {"algorithm": moea.get_algorithm(name, pop_size=12), "seed": 1, "checkpoint": tmp_path / "run"}
    before = moea.minimize(measured(noisy=False), evaluations=30, **options)
    after = moea.minimize(measured(), evaluations=40, **options)
    assert np.array_equal(after.evaluated.F[:30], before.evaluated.F) and after.standard_errors is not None
    assert np.array_equal(moea.Result.load(tmp_path / "run").F, after.F)


def test_a_run_that_has_forgotten_its_unlucky_evaluations_cannot(tmp_path):
    options = {"algorithm": moea.NSGA2(), "evaluations": 3000, "checkpoint": tmp_path / "run"}
    moea.minimize(measured(noisy=False), **options)
    with pytest.raises(moea.InputError, match="not every evaluation was kept"):
        moea.minimize(measured(), **options)


def test_a_subclass_keeps_a_noisy_of_its_own():
    class Own(moea.problems.ZDT1):
        def __init__(self, noisy=True):
            super().__init__(3)
            self.noisy = noisy

    assert moea.minimize(Own(), moea.NSGA2(), evaluations=100).standard_errors is None
    with pytest.raises(moea.InputError, match="noisy must be true or false"):
        measured(noisy=0.1)


@pytest.mark.parametrize("source", ["name: rig.py:measure", "command: ['{python}', -S, rig.py, '{a}']"])
def test_a_run_file_with_workers_writes_the_standard_errors(source, cli, write):
    code = "import random, sys\ndef measure(x):\n    return random.gauss(x['a'], 0.01), random.gauss(-x['a'], 0.01)\n"
    write("rig.py", code + "if __name__ == '__main__':\n    print(*measure({'a': float(sys.argv[1])}))\n")
    shape = "objectives: [mass, sag], variables: {a: {type: real, lower: 0, upper: 1}}, noisy: true"
    path = write("rig.yaml", f"problem: {{{source}, {shape}}}\nstop: {{evaluations: 20}}\nworkers: 2")
    assert cli("run", path, "-o", "out").status == 0
    rows, result = read_rows("out/front.csv"), moea.Result.load("out/result.npz")
    assert [float(row["mass"]) for row in rows] == result.F[:, 0].tolist()
    assert [float(row["sag standard error"]) for row in rows] == result.standard_errors[:, 1].tolist()


def test_a_laboratory_is_told_of_its_noise_and_goes_on_with_noisy(cli, write):
    shape = "objectives: [yield, cost], maximize: [yield], variables: {t: {type: real, lower: 0, upper: 100, step: 5}}"
    path = write("lab.yaml", f"problem: {{{shape}}}")
    write("first.csv", "t,yield,cost\n50,60,3\n50,70,3\n50,80,3\n")
    assert "set noisy to true" in cli("tell", path, "first.csv", "-o", "out").err
    write("lab.yaml", f"problem: {{{shape}, noisy: true}}")
    write("second.csv", "t,yield,cost\n52,99,1\n")  # It is off its step, and so is no design.
    done = cli("tell", path, "second.csv", "-o", "out")
    [row] = read_rows("out/front.csv")
    assert "noisy" not in done.err and [float(row[name]) for name in ("t", "yield", "replicates")] == [50, 70, 3]
    assert cli("ask", path, "-n", 3, "--to", "next.csv", "-o", "out").status == 0 and len(read_rows("next.csv")) == 3


def test_a_subclass_with_our_constructor_keeps_the_digest_that_version_2_gave_its_runs(write):
    write("own.py", "import moea\nclass Bare(moea.Problem):\n    def evaluate(self, X):\n        return X\n")
    study = "problem: {name: own.py:Bare, n_obj: 2, lower: [0, 0], upper: [1, 1]}\nruns: 1\nindicators: [spacing]\n"
    path = write("study.yaml", study + "algorithm: {name: nsga2, pop_size: 4}\nstop: {evaluations: 4}")
    assert digest_of(Plan(Document.read(path)).cases[0].cells[0].identity) == "4056aad5bec9"


def test_a_notebook_shows_the_estimates():
    result = moea.minimize(measured(), moea.NSGA2(pop_size=4), evaluations=60, seed=1)
    assert all(f"<td>{own:.6g}</td>" in result._repr_html_() for own in result.F[result.F[:, 0].argmin()])
