import dataclasses
import datetime
import enum
import json
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import moea
from moea.problems.outcome import UnreadableAnswer

NAMES = ["mass", "cost"]
Swapped = namedtuple("Swapped", "cost mass")
Parts = namedtuple("Parts", "f g")


@dataclasses.dataclass
class Record:
    cost: float
    mass: float


def problem_of(function, **options):
    return moea.Problem.from_function(function, **{"objectives": NAMES, "lower": [0, 0], "upper": [9, 9]} | options)


def read(answer, **options):
    return problem_of(lambda x: answer, **options).outcome(np.zeros((1, 2)))


@pytest.mark.parametrize(
    "answer",
    [
        [1, 2],
        (1.0, np.float32(2)),
        np.array([1, 2]),
        {"cost": 2, "mass": 1},
        {"Cost ": 2, "MASS": 1},
        Swapped(2, 1),
        Record(2, 1),
        SimpleNamespace(cost=2, mass=1),
        pd.Series({"cost": 2, "mass": 1}),
        pd.Series([1, 2], index=[7, 3]),
        pd.DataFrame({"cost": [2], "mass": [1]}),
        np.array([(2, 1)], dtype=[("cost", "f8"), ("mass", "i4")]),
        np.array([(2, 1)], dtype=[("cost", "f8"), ("mass", "i4")])[0],
        [{"cost": 2, "mass": 1}],
        {"F": [1, 2]},
        (np.array([1.0]), np.array([2.0])),
        [np.array([[1.0]]), 2],
        {"mass": np.array([1.0]), "cost": pd.Series([2])},
        np.array([[1.0, 2.0]]),
        np.array([[1.0], [2.0]]),
        np.ma.array([1.0, 2.0]),
        np.array([1 + 0j, 2 + 1e-17j]),
        [Decimal(1), Fraction(2)],
        {"a": 1, "b": 2}.values(),
    ],
    ids=repr,
)
def test_every_form_of_one_answer_is_read_alike(answer, caplog):
    outcome = read(answer)
    assert outcome.F.tolist() == [[1, 2]] and not outcome.extras and not outcome.reasons and not caplog.text


def test_labels_that_name_no_objective_keep_their_order(caplog):
    assert read(pd.Series({"a": 1, "b": 2}), objectives=None, n_obj=2).F.tolist() == [[1, 2]]
    assert read({"f0": 1, "f1": 2}, objectives=None, n_obj=2).F.tolist() == [[1, 2]]
    assert read({"f": 1, "g": 2}, objectives=None, n_obj=2).F.tolist() == [[1, 2]] and not caplog.text
    problem = problem_of(lambda x: {"kg": 1, "eur": 2} if x[0] else {"eur": 2, "kg": 1})
    assert problem.evaluate([[1, 0], [0, 0]]).tolist() == [[1, 2], [1, 2]]
    assert caplog.text.count("read in order, as mass, cost") == 1


@pytest.mark.parametrize(
    "answer",
    [
        [1, np.ma.sqrt(-1)],
        np.ma.sqrt([1, -1]),
        [1, np.emath.sqrt(-1)],
        np.emath.sqrt([1, -1]),
        [1, (-1) ** 0.5],
        [1, None],
        [1, np.timedelta64("NaT")],
        [1, 10**400],
        pd.Series([1, pd.NA], dtype="Float64"),
        {"mass": 1, "cost": pd.NA},
        np.nan,
        np.ma.masked,
    ],
    ids=lambda answer: repr(answer)[:30],
)
def test_what_is_not_a_real_number_is_a_failure_with_no_reason(answer):
    outcome = read(answer)
    assert not np.isfinite(outcome.F[0, 1]) and not outcome.reasons


@pytest.mark.parametrize("root", [np.ma.sqrt, np.emath.sqrt])
@pytest.mark.parametrize("vectorized", [False, True])
def test_roots_of_negatives_never_reach_the_front(root, vectorized):
    problem = problem_of(lambda x: (x[..., 0], root(x[..., 1] - 4)), vectorized=vectorized)
    result = moea.minimize(problem, moea.NSGA2(pop_size=20), evaluations=100, seed=1, archive="all")
    assert result.failures == (result.archive.X[:, 1] < 4).sum() > 0 and result.X[:, 1].min() >= 4


@pytest.mark.parametrize(
    ("answer", "options", "message"),
    [
        (None, {}, "expected 2 numbers as its objectives, got None"),
        ([False], {}, r"got 1: \[False\]"),
        ("12", {}, "got '12'"),
        ({1.0, 2.0}, {}, "expected 2 numbers"),
        ([1, "diverged"], {}, "diverged"),
        (np.ones((2, 2)), {}, r"an array of shape \(2, 2\)"),
        ((np.ones(1), np.ones(3)), {}, r"shape \(1,\) and an array of shape \(3,\)"),
        ({"mass": 1, "price": 2}, {}, "'cost' is missing; got .'mass', 'price'."),
        (pd.Series({"cost": 1, "weight": 2}), {}, "'mass' is missing"),
        (pd.Series([1, 2, 3], index=["mass", "cost", "cost"]), {}, "'cost' is there twice"),
        ({"F": [1, 2], "G": [1]}, {}, "set n_constr"),
        ({"mass": 1, "cost": 2}, {"n_constr": 1}, "'g1' is missing"),
        ({"mass": 1, "cost": 2, "stres": 1}, {"constraints": {"stress": moea.AtMost(1)}}, "'stress' is missing"),
        (([1, 2], None), {"n_constr": 1}, "1 number as its constraints, got None"),
    ],
)
def test_an_unreadable_answer_says_what_was_expected_and_what_came(answer, options, message):
    with pytest.raises(UnreadableAnswer, match=message):
        read(answer, **options)


@pytest.mark.parametrize(
    "answer",
    [
        ([1, 2], [3, 4], {"note": "x"}),
        [Swapped(2, 1), np.array([[3, 4]]), {"note": "x"}],
        ({"cost": 2, "mass": 1, "note": "x"}, {"g2": 4, "g1": 3}),
        {"g": [3, 4], "note": "x", "cost": 2, "mass": 1},
        ({"g2": 4, "g1": 3, "cost": 2, "mass": 1}, {"note": "x"}),
        {"G": [3, 4], "F": [1, 2], "note": "x"},
        (Parts([1, 2], [3, 4]), {"note": "x"}),
        namedtuple("Answer", "values limits info")([1, 2], [3, 4], {"note": "x"}),
        namedtuple("Answer", "g cost mass info")([3, 4], 2, 1, {"note": "x"}),
    ],
    ids=repr,
)
def test_constraints_and_extras_are_found(answer):
    outcome = read(answer, n_constr=2)
    assert (outcome.F.tolist(), outcome.G.tolist(), outcome.extras) == ([[1, 2]], [[3, 4]], {0: {"note": "x"}})


def test_the_short_cut_for_dicts_still_screens_their_values():
    limits = {"constraints": {"stress": moea.AtMost(1)}}
    outcome = read({"stress": np.ma.sqrt(-1), "cost": 2.0, "mass": 1.0, "n": np.int8(3)}, **limits)
    assert outcome.F.tolist() == [[1, 2]] and np.isnan(outcome.G).all() and outcome.extras == {0: {"n": 3}}


@pytest.mark.parametrize("vectorized", [False, True])
def test_true_as_a_constraint_gives_one_warning(vectorized, caplog):
    problem = problem_of(lambda x: (x, [x[..., 0] - 9, x[..., 0] >= 5]), n_constr=2, vectorized=vectorized)
    for _ in range(2):
        assert problem.evaluate([[7, 0], [1, 0], [2, 0]])[1].tolist() == [[-2, 1], [-8, 0], [-7, 0]]
    assert caplog.text.count("counts as violated") == 1


BATCH_FORMS = {
    "matrix": lambda a, b: np.column_stack([a, b]),
    "list of columns": lambda a, b: [a, b],
    "tuple of columns": lambda a, b: (a, b),
    "predictions": lambda a, b: [a[:, None], b],
    "list of rows": lambda a, b: list(np.column_stack([a, b])),
    "tuple of rows": lambda a, b: tuple(np.column_stack([a, b])),
    "lists": lambda a, b: np.column_stack([a, b]).tolist(),
    "three axes": lambda a, b: np.column_stack([a, b])[:, :, None],
    "dict": lambda a, b: {"cost": b, "mass": a},
    "frame": lambda a, b: pd.DataFrame({"cost": b, "mass": a}),
    "unnamed frame": lambda a, b: pd.DataFrame(np.column_stack([a, b])),
    "series": lambda a, b: (pd.Series(a), pd.Series(b)),
    "dicts": lambda a, b: [{"cost": cost, "mass": mass} for mass, cost in zip(a, b)],
    "records": lambda a, b: list(map(Swapped, b, a)),
    "structured": lambda a, b: np.rec.fromarrays([b, a], names="cost,mass"),
}


@pytest.mark.parametrize("form", BATCH_FORMS)
@pytest.mark.parametrize("sizes", [(2, 2, 1, 3), (3, 2), (1, 2)])
def test_a_batch_is_never_transposed_even_when_it_is_square(form, sizes, caplog):
    seen = []
    problem = problem_of(lambda X: seen.append(len(X)) or BATCH_FORMS[form](X[:, 0], X[:, 1]), vectorized=True)
    for n in sizes:
        X = np.arange(2.0 * n).reshape(n, 2)
        assert np.array_equal(problem.evaluate(X), X)
    assert sum(seen) == sum(sizes) and not caplog.text


@pytest.mark.parametrize("pop_size", [2, 3, 5])
@pytest.mark.parametrize("answer", [lambda x: (x, -x), lambda x: {"cost": x[1], "mass": x[0], "g": -x}])
def test_tell_takes_a_list_of_single_answers(pop_size, answer):
    run = moea.Run(problem_of(answer, n_constr=2), moea.NSGA2(pop_size=pop_size), generations=2, seed=1)
    run.tell([answer(x) for x in run.ask()])
    run.tell([None, *map(answer, run.ask()[1:])])
    members = run.result().population
    assert np.array_equal(members.F, members.X) and np.array_equal(members.G, -members.X) and run.failures == 1


def test_extras_keep_their_values_as_plain_data():
    loop = []
    loop.append(loop)
    given_and_kept = [
        (pd.Timestamp("2024-05-06 07:08"), "2024-05-06T07:08:00"),
        (np.datetime64("2024-05-06"), "2024-05-06"),
        (datetime.timedelta(minutes=2), 120),
        (pd.Series({"a": 1.5}), {"a": 1.5}),
        (pd.Series([1, 2]), [1, 2]),
        (pd.Series([1], index=[0.5]), {"0.5": 1}),
        (pd.DataFrame({"a": [1, 2]}), {"a": [1, 2]}),
        (np.ma.sqrt([4, -1]), [2, None]),
        (np.array([1 + 2j]), ["(1+2j)"]),
        (np.bool_(True), True),
        (np.str_("a"), "a"),
        (np.longdouble(2), 2),
        (Decimal("1.5"), 1.5),
        (enum.Enum("Mode", {"FAST": "fast"}).FAST, "fast"),
        (Record(1, 2), {"cost": 1, "mass": 2}),
        (Path("run"), "run"),
        (b"log", "log"),
        (pd.NaT, None),
        (loop, ["..."]),
    ]
    extras = read(([1, 2], {str(k): given for k, (given, _) in enumerate(given_and_kept)})).extras[0]
    assert list(json.loads(json.dumps(extras)).values()) == [kept for _, kept in given_and_kept]


def test_the_extras_of_a_batch_are_split_by_row():
    def function(X):
        days = pd.to_datetime(["2024-01-01", "2024-01-02", None])
        return pd.DataFrame({"day": days, "cost": X[:, 1], "mass": X[:, 0]}), {"mesh": [[1], [1, 2], 3], "solver": "a"}

    extras = problem_of(function, vectorized=True).outcome(np.zeros((3, 2))).extras
    assert extras[1] == {"day": "2024-01-02T00:00:00", "mesh": [1, 2], "solver": "a"} and extras[2]["day"] is None
