"""An answer meets its own solution, however it comes back."""

import logging
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import fingerprint
from released import beam, counted_problem

import moea
from moea.problems import ZDT1
from moea.problems.outcome import Outcome


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def opened(path=None, algorithm=None, problem=None, **options):
    options = {"evaluations": 60, "seed": 1, "checkpoint": path} | options
    return moea.Run(problem or ZDT1(3), algorithm or moea.NSGA2(pop_size=8), **options)


def table_of(X, **columns):
    return pd.DataFrame(np.hstack([X, ZDT1(3).evaluate(X)]), columns=["x1", "x2", "x3", "f1", "f2"]).assign(**columns)


def is_true_to(problem, result):
    rows, members = result.evaluated, result.population
    return np.allclose(rows.F, problem.outcome(rows.X).F) and np.allclose(members.F, problem.outcome(members.X).F)


@pytest.mark.parametrize("name", moea.algorithm_names())
def test_every_algorithm_takes_late_answers_and_added_results_across_restarts(name, path, rng):
    problem, algorithm, out, told = ZDT1(3), moea.get_algorithm(name, pop_size=8), {}, {}
    added = rng.random((2, 3))
    while not (run := opened(path, algorithm, evaluations=26)).done:
        ids, X = run.request(5)
        assert len(ids) == min(5, 26 - len(out) - len(told)) or not algorithm.supports_overlap()
        out.update(zip(ids.tolist(), X))
        assert run.waiting.tolist() == sorted(out)
        chosen = rng.permutation(list(out))[:4].tolist()
        run = opened(path, algorithm, evaluations=26)
        run.tell(problem.evaluate(np.array([out[own] for own in chosen])), ids=chosen)
        told |= {own: out.pop(own) for own in chosen}
        if added is not None and len(told) > 10:
            run.add((added, problem.evaluate(added)))
            added = None
    result = run.result()
    assert (result.evaluations, len(result.evaluated)) == (26, 28) and is_true_to(problem, result)
    assert all(np.array_equal(result.evaluated.X[own - 1], x) for own, x in told.items())


@pytest.mark.parametrize("algorithm", [moea.NSGA2(pop_size=8), moea.MOEAD(pop_size=8), moea.NSGA2SDROLS(pop_size=8)])
def test_without_overlap_the_order_of_the_answers_changes_nothing(algorithm, rng):
    run = opened(algorithm=algorithm)
    while not run.done:
        X, ids = run.ask(), run.waiting
        for rows in np.array_split(rng.permutation(len(X)), min(3, len(X))):
            run.tell(ZDT1(3).evaluate(X[rows]), ids=ids[rows])
    assert fingerprint(run.result()) == fingerprint(moea.minimize(ZDT1(3), algorithm, evaluations=60, seed=1))


def test_another_process_brings_the_answers_and_an_open_run_catches_up(path):
    run = opened(path)
    ids, X = run.request(4)
    code = f"""import moea
run = moea.Run(moea.problems.ZDT1(3), moea.NSGA2(pop_size=8), evaluations=60, checkpoint={str(path)!r})
run.tell({ZDT1(3).evaluate(X[[3, 0, 1]]).tolist()}, ids={ids[[3, 0, 1]].tolist()})"""
    subprocess.run([sys.executable, "-c", code], check=True)
    assert run.waiting.tolist() == [3]
    run.tell(ZDT1(3).evaluate(X[2:3])[0], ids=3)
    assert np.array_equal(moea.Result.load(path).evaluated.F, ZDT1(3).evaluate(X))


@pytest.mark.parametrize("is_stored", [False, True])
@pytest.mark.parametrize(
    ("ids", "message"),
    [
        ([2, 3, 5], "id 5 has not been asked for"),
        ([2, 3, 0], "id 0 has not been asked for"),
        ([2, 3, -(2**63)], "has not been asked for|whole number"),
        ([2, 1, 3], "id 1 has been answered already"),
        ([2, 3, 2], "id 2 is answered twice"),
        ([2, 3, 3.5], "whole number .* 3.5"),
        ([2, 3], r"shape \(2, 2\)"),
        (None, "say which evaluations"),
    ],
)
def test_a_refused_answer_changes_nothing(ids, message, is_stored, path):
    run = opened(path if is_stored else None)
    F = ZDT1(3).evaluate(run.request(4)[1])
    run.tell(F[:1], ids=[1])
    before = is_stored and path.read_bytes()
    with pytest.raises(moea.InputError, match=message):
        run.tell(F[1:], ids=ids)
    assert (run.waiting.tolist(), run.evaluations) == ([2, 3, 4], 1) and before == (is_stored and path.read_bytes())


FORMS = {
    "frame": lambda table, _: table,
    "dicts": lambda table, _: table.to_dict("records"),
    "columns": lambda table, _: table.to_dict("list"),
    "csv": lambda table, folder: table.to_csv(folder / "told.csv", index=False) or folder / "told.csv",
    "six digits": lambda table, folder: (
        table.to_csv(folder / "told.csv", index=False, sep=";", decimal=",", float_format="%.6g") or folder / "told.csv"
    ),
    "workbook": lambda table, folder: table.to_excel(folder / "told.xlsx", index=False) or str(folder / "told.xlsx"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("how", "dropped"),
    [("ask", "id"), ("ask", "id x1 x3"), ("request", ""), ("request", "id"), ("request", "x1 x2 x3")],
)
def test_a_sorted_table_is_matched(how, dropped, form, tmp_path):
    run = opened()
    X = run.ask() if how == "ask" else run.request(8)[1]
    table = table_of(X, id=run.waiting, note=[f"row {k}" for k in range(8)]).drop(columns=dropped.split())
    run.tell(FORMS[form](table.sort_values("f2", ignore_index=True), tmp_path))
    rows = run.result().evaluated
    assert np.array_equal(rows.X, X) and np.allclose(rows.F, ZDT1(3).evaluate(X))
    assert rows.extras == [{"note": f"row {k}"} for k in range(8)]


def test_a_row_that_fits_no_solution_or_not_its_id_is_refused():
    run = opened()
    ids, X = run.request(4)
    with pytest.raises(moea.InputError, match=r"row 3 of the table.* matches no solution"):
        run.tell(table_of(X * [[1], [1], [0.99], [1]]))
    with pytest.raises(moea.InputError, match=r"row 2 of the table.* matches no solution"):
        run.tell(table_of(X[[0, 0]]))
    with pytest.raises(moea.InputError, match="row 1 of the table has the id 4, and other variables"):
        run.tell(table_of(X, id=ids[::-1]))
    assert run.evaluations == 0


def test_typed_variables_are_matched_and_a_doubtful_row_is_refused():
    run = opened(problem=(problem := beam()))
    solutions = problem.decode(X := run.ask())
    with pytest.raises(moea.InputError, match="matches several solutions"):
        run.tell([{"ribs": x["ribs"]} | problem.function(x) for x in solutions[::-1]])
    run.tell([x | problem.function(x) for x in solutions[::-1]])
    assert np.array_equal(run.result().evaluated.X, X) and is_true_to(problem, run.result())


def test_after_ask_an_id_of_the_users_own_is_an_extra(caplog):
    run = opened()
    run.tell(table_of(run.ask(), id=range(8, 0, -1))[["f1", "f2", "id"]])
    assert "is read in order" in caplog.text
    run.tell(table_of(run.ask(), id=range(8))[::-1])
    assert [own["id"] for own in run.result().evaluated.extras] == [*range(8, 0, -1), *range(8)]
    assert is_true_to(ZDT1(3), run.result())


def test_a_problem_with_an_id_of_its_own_is_told_by_evaluation_id():
    problem = moea.Problem(n_obj=2, variables={"id": moea.Integer(1, 4), "x": moea.Real(0, 1)})
    ids, X = (run := opened(problem=problem)).request(3)
    run.tell([{"evaluation_id": own, "id": x[0], "f1": x[1], "f2": x[0]} for own, x in zip(ids[::-1], X[::-1])])
    assert np.array_equal(run.result().evaluated.F, X[:, ::-1])


@pytest.mark.parametrize("archive", [None, "all", "front"])
@pytest.mark.parametrize(("name", "budget"), [("nsga2", 400), ("moead", 400), ("auto", 120), ("nsga2", 30_000)])
def test_a_repeat_keeps_its_own_extras(name, budget, archive, rng, path):
    def noisy(x):
        f1 = x["n"] + rng.normal(size=len(x["n"]))
        return {"f1": f1, "f2": rng.normal(size=len(f1)) - x["n"], "again": f1}

    problem = moea.Problem.from_function(noisy, 2, variables={"n": moea.Integer(0, 9)}, vectorized=True)
    result = moea.minimize(problem, moea.get_algorithm(name), evaluations=budget, archive=archive, checkpoint=path)
    for rows in (result.best_found, result.members, moea.Result.load(path).members):
        assert [own["again"] for own in rows.extras] == rows.F[:, 0].tolist()


def test_a_partly_filled_batch_keeps_its_extras_on_their_rows():
    problem = moea.Problem.from_function(lambda x: (x, {"first": x[0]}), 2, [0, 0], [1, 1])
    X = (run := opened(problem=problem)).pending()
    run.record(5, problem.outcome(X[5:]))
    run.record(1, problem.outcome(X[1:3]))
    run.interrupt()
    for rows in (run.result().members, run.result().evaluated):
        assert len(rows) == 5 and [own["first"] for own in rows.extras] == rows.X[:, 0].tolist()


def test_positions_that_have_shifted_are_right_or_refused():
    problem, run = ZDT1(3), opened()
    X = run.pending().copy()
    run.record(0, problem.outcome(X[:2]))
    with pytest.raises(moea.InputError, match="are not pending"):
        run.record(0, problem.outcome(X[:2]))
    assert np.array_equal(run.pending(), X[2:])
    with pytest.raises(moea.InputError, match="either of two calls"):
        run.record(2, problem.outcome(X[2:4]))
    run.record(0, problem.outcome(X[2:3]))  # Only the second numbering has this row open,
    run.record(3, problem.outcome(X[3:]))  # and only the first has so many rows.
    run.advance()
    assert (run.generations, run.failures) == (1, 0) and is_true_to(problem, run.result())


def test_a_resumed_run_remembers_that_answers_come_in_columns(path, caplog):
    X = (run := opened(path, moea.NSGA2(pop_size=10), evaluations=12)).ask()
    run.tell(tuple(ZDT1(3).evaluate(X).T.tolist()))
    X = (run := opened(path, moea.NSGA2(pop_size=10), evaluations=12)).ask()
    run.tell(tuple(ZDT1(3).evaluate(X).T.tolist()))
    assert len(X) == 2 and is_true_to(ZDT1(3), run.result()) and "is read as" not in caplog.text
    ids, _ = (run := opened()).request(2)
    run.tell(([1, 2], [3, 4]), ids=ids)
    assert "each of its 2 lists of objectives is read as a row" in caplog.text


@pytest.mark.parametrize("name", ["nsga2", "moead", "auto"])
def test_results_that_are_added_at_the_start_act_as_earlier_ones(name, rng):
    X = rng.random((30, 3))
    run, algorithm = opened(algorithm=moea.get_algorithm(name, pop_size=8)), moea.get_algorithm(name, pop_size=8)
    assert run.add((X, ZDT1(3).evaluate(X))).tolist() == list(range(1, 31))
    while not run.done:
        run.tell(ZDT1(3).evaluate(run.ask()))
    expected = moea.minimize(ZDT1(3), algorithm, evaluations=60, seed=1, evaluated=(X, ZDT1(3).evaluate(X)))
    assert fingerprint(run.result()) == fingerprint(expected) and len(expected.evaluated) == 90


@pytest.mark.parametrize("name", ["nsga2", "moead", "auto"])
@pytest.mark.parametrize("spent", [20, 60])
def test_an_added_result_and_a_correction_reach_the_front(name, spent, path):
    run = opened(path, algorithm := moea.get_algorithm(name, pop_size=8))
    while run.evaluations < spent:
        run.tell(ZDT1(3).evaluate(run.ask()))
    (own,) = run.add(([[0.25, 0, 0]], [[-5, -5]]))
    assert run.result().F.tolist() == opened(path, algorithm).result().F.tolist() == [[-5, -5]]
    with run._transaction():
        run._search.correct(np.array([own]), Outcome(np.array([[-1.0, -1]]), np.empty((1, 0))))
    result = moea.minimize(ZDT1(3), algorithm, evaluations=60, checkpoint=path)
    assert result.F.tolist() == [[-1, -1]] and result.evaluations == 60 and result.evaluated.F.min() == -1


@pytest.mark.parametrize(
    ("evaluations", "archive", "is_kept"), [(2000, None, True), (2300, None, False), (2300, "front", True)]
)
def test_every_evaluation_is_kept_unless_they_are_many_and_quick(evaluations, archive, is_kept, path):
    result = moea.minimize(ZDT1(3), moea.NSGA2(), evaluations=evaluations, archive=archive, checkpoint=path)
    result.save(path.with_name("result"))
    for own in (result, moea.Result.load(path), moea.Result.load(path.with_name("result"))):
        assert (own.evaluated is not None) == is_kept
        assert not is_kept or own.evaluated.ids.tolist() == list(range(1, evaluations + 1))


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_callback_may_add_results(is_stored, path):
    def add(run):
        if run.generations == 2:
            run.add(([[0.25, 0, 0]], [[0.25, 0.5]]))

    options = {"evaluations": 32, "seed": 1, "callback": add, "checkpoint": path if is_stored else None}
    result = moea.minimize(ZDT1(3), moea.NSGA2(pop_size=8), **options)
    assert result.evaluated.X[16].tolist() == [0.25, 0, 0] and [0.25, 0.5] in result.F.tolist()
    with pytest.raises(moea.InputError, match="a callback cannot request"):
        moea.minimize(ZDT1(3), moea.NSGA2(), evaluations=32, callback=lambda run: run.request(1))


def test_many_costly_evaluations_are_kept_too(monkeypatch):
    monkeypatch.setattr("moea.running.records.retention.COSTLY_SECONDS", 1e-12)
    assert len(moea.minimize(ZDT1(3), moea.NSGA2(), evaluations=2300).evaluated) == 2300


def test_an_error_brings_what_was_paid_for():
    with pytest.raises(moea.EvaluationError) as raised:
        moea.minimize(counted_problem(calls := [], 54), evaluations=60)
    so_far = raised.value.result
    assert so_far.evaluated.X.tolist() == calls and so_far.evaluations == 54
    assert len(so_far.F) == len(moea.operators.non_dominated(so_far.evaluated.F))
    result = moea.minimize(counted_problem(more := []), evaluations=6, evaluated=so_far)
    assert result.evaluated.X.tolist() == calls + more


@pytest.mark.parametrize(
    "extra", [os.fsdecode(b"caf\xe9"), {"$array": "mesh"}, {"$$array": 1, "b": [{"$array": None}]}]
)
def test_any_extra_is_stored_and_read_back(extra, cli, write):
    write("odd.py", f"def f(x):\n    return x, {{'meta': {extra!a}}}\n")
    file = write(
        "run.yaml", "problem: {name: odd.py:f, n_obj: 2, lower: [0, 0], upper: [1, 1]}\nstop: {evaluations: 9}"
    )
    assert cli("run", file, "-o", "out").status == 0 == cli("run", file, "-o", "out").status
    for name in ("result.npz", "checkpoint.npz"):
        result = moea.Result.load(f"out/{name}")
        assert [own["meta"] for own in (*result.evaluated.extras, *result.members.extras)][-10:] == [extra] * 10
    assert len(pd.read_csv("out/evaluated.csv")) == 9 and len(pd.read_csv("out/front.csv"))


def test_an_honest_constant_is_kept_if_penalties_are_not_sought(caplog):
    def step(x):
        return [50_000.0 * x["flag"] + (not x["flag"]) * x["a"], x["b"], 2 - x["a"] - x["b"] - x["flag"]]

    variables = {"a": moea.Real(0, 1), "b": moea.Real(0, 1), "flag": moea.Binary()}
    problem, counts = moea.Problem.from_function(step, 3, variables=variables), []
    for detects in (True, False):
        caplog.clear()
        with caplog.at_level(logging.WARNING):
            result = moea.minimize(problem, moea.NSGA2(), evaluations=2000, seed=1, detect_penalties=detects)
        assert ("detect_penalties" in caplog.text) == detects
        counts.append((result.F[:, 0] == 50_000).sum())
    assert counts[1] > 2 * counts[0]


@pytest.mark.parametrize("names", [["x1", "x2", "x3"], ["x0", "x1", "x2"], ["x_1", "x_2", "x_3"]])
@pytest.mark.parametrize(
    "form",
    [
        lambda table: table,
        lambda table: table.to_records(index=False),
        lambda table: list(table.itertuples(index=False)),
        lambda table: [row for _, row in table.iterrows()],
    ],
)
def test_any_sorted_table_with_the_variables_is_matched_by_them(names, form):
    table = table_of((run := opened()).ask()).set_axis([*names, "f1", "f2"], axis=1)
    run.tell(form(table.sort_values("f2", ignore_index=True)))
    assert run.evaluations == 8 and is_true_to(ZDT1(3), run.result()) and not any(run.result().evaluated.extras)


def test_the_random_solutions_of_a_long_first_request_are_not_repeated_after_a_restart(path):
    variables = dict.fromkeys("ab", moea.Integer(0, 4))
    problem = moea.Problem.from_function(lambda x: (x["a"], x["b"] - x["a"]), 2, variables=variables)
    ids, X = opened(path, problem=problem, skip_repeats=True).request(16)
    opened(path, problem=problem, skip_repeats=True).tell(problem.evaluate(X), ids=ids)
    rows = moea.minimize(problem, moea.NSGA2(pop_size=8), evaluations=60, skip_repeats=True, checkpoint=path).evaluated
    assert len(rows) == len(np.unique(rows.X, axis=0)) > 16


def test_results_are_added_from_a_list_of_them_and_from_a_damaged_checkpoint(path):
    result = moea.minimize(ZDT1(3), moea.NSGA2(pop_size=8), evaluations=8, checkpoint=path)
    path.write_bytes(b"\0" * 50 + path.read_bytes()[50:])
    assert [len(opened().add(own)) for own in ([], [result, result], path)] == [0, 16, 8]


@pytest.mark.parametrize("other", [{"seed": 2}, {"evaluations": 80}])
def test_a_run_that_cannot_catch_up_never_writes_over_the_file(other, path):
    F = ZDT1(3).evaluate((run := opened(path)).ask())
    path.unlink()
    moea.minimize(ZDT1(3), moea.NSGA2(pop_size=8), checkpoint=path, **{"evaluations": 60, "seed": 1} | other)
    before = path.read_bytes()
    for call in (lambda: run.tell(F), lambda: run.tell(F), run.ask, run.save):
        with pytest.raises(moea.InputError, match="the checkpoint"):
            call()
    assert path.read_bytes() == before


def test_a_callback_that_has_ended_a_run_is_asked_again_after_a_restart(path):
    options = {"evaluations": 400, "callback": lambda run: run.generations >= 3}
    while len(opened(path, **options).request(8)[0]):
        run = opened(path, **options)
        assert run.generations <= 3
        run.tell(ZDT1(3).evaluate(run._search.ledger.asked(ids := run.waiting[1:])), ids=ids)
    assert opened(path, **options).stopped_by == "callback" and len(opened(path).request(8)[0]) == 8
    for _ in range(2):  # The compiled loop, too, stores a state between two generations.
        result = moea.minimize(ZDT1(3), moea.NSGA2(pop_size=8), seed=1, checkpoint=path.with_name("b"), **options)
        assert (result.evaluations, result.stopped_by) == (24, "callback")


def test_solutions_beyond_the_first_sample_are_new_for_as_long_as_there_are_any():
    problem = moea.Problem.from_function(print, 2, variables=dict.fromkeys("ab", moea.Integer(0, 4)))
    run = opened(algorithm=moea.NSGA2(pop_size=4), problem=problem)
    X = np.vstack([run.request(n)[1] for n in (4, 15, 1, 5, 3)])
    assert (len(X), len(np.unique(X[:25], axis=0))) == (28, 25)


@pytest.mark.parametrize("is_undone", [False, True])
@pytest.mark.parametrize(
    "change", [{"rules": ["a <= 0.5"]}, {"variables": dict.fromkeys(["name", "a"], moea.Real(0, 1))}]
)
def test_a_first_rule_or_another_order_of_the_variables_makes_another_run(change, is_undone, path):
    plain = {"variables": dict.fromkeys(["a", "name"], moea.Real(0, 1))}
    problems = [moea.Problem.from_function(print, 2, **own) for own in (plain, plain | change)]
    opened(path, problem=problems[is_undone]).ask()
    with pytest.raises(moea.InputError, match=f"problem.{next(iter(change))} was"):
        opened(path, problem=problems[not is_undone])
