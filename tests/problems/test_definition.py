import sys
import time

import numpy as np
import pytest

import moea
from moea.problems import External

make = moea.Problem.from_function
BOX = {"n_obj": 2, "lower": [0, 0], "upper": [1, 1]}
VARIABLES = {
    "w": moea.Real(0, 1),
    "n": moea.Integer(1, 9),
    "s": moea.Choice(["S235", 7]),
    "b": moea.Binary(),
    "p": moea.Permutation(3),
}


def solve(problem, **options):
    return moea.minimize(problem, moea.NSGA2(pop_size=20), **{"evaluations": 200, "seed": 1} | options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lower": [0, 2]}, "x2: the lower bound 2.0 is above the upper bound 1.0"),
        ({"upper": [1, np.inf]}, "x2: the bounds must be finite"),
        ({"upper": None}, "upper bounds are missing"),
        ({"upper": [1, 1, 1]}, "one length"),
        ({"n_obj": 0}, "n_obj must be"),
        ({"objectives": ["a"]}, "objectives names 1"),
        ({"maximize": ["f3"]}, "unknown objective 'f3'"),
        ({"maximize": [True]}, "2 of those"),
        ({"variables": VARIABLES}, "not both"),
    ],
)
def test_a_bad_definition_is_named(arguments, message):
    with pytest.raises(moea.InputError, match=message):
        make(sum, **BOX | arguments)


@pytest.mark.parametrize(
    "variable",
    [
        lambda: moea.Real(0, 1, log=True),
        lambda: moea.Integer(0, 1.5),
        lambda: moea.Choice("abc"),
        lambda: moea.Choice([]),
    ],
)
def test_a_bad_variable_is_refused(variable):
    with pytest.raises(moea.InputError):
        variable()


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda x: [1, 2, 3], {}, "expected 2 numbers as its objectives, got 3"),
        (lambda x: 1.0, {}, "expected 2 numbers"),
        (lambda x: None, {}, "got None"),
        (lambda x: ([1, 2], [0]), {}, "set n_constr"),
        (lambda x: np.ones(2), {"n_constr": 1}, r"must return \(objectives, constraints\)"),
        (
            lambda X: X.T,
            {"vectorized": True},
            r"shape \(20, 2\), one row for each solution, got an array of shape \(2, 20\)",
        ),
    ],
)
def test_a_wrong_answer_is_named(function, options, message):
    with pytest.raises(moea.InputError, match=message):
        solve(make(function, **BOX, **options))


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_function_may_write_into_its_argument_and_reuse_its_answer(vectorized):
    answer = np.empty((20, 2) if vectorized else 2)

    def careless(x):
        answer[...] = x
        x[...] = 99
        return answer

    members = solve(make(careless, 2, [0, 0.5], [1, 0.5], vectorized=vectorized)).population
    assert np.array_equal(members.X, members.F) and (members.X[:, 1] == 0.5).all()


def test_the_function_sees_only_typed_legal_values():
    seen = []
    problem = make(lambda x: seen.append(x) or (x["w"], x["n"]), 2, variables=VARIABLES)
    result = solve(problem)
    assert {(type(x["w"]), type(x["n"]), type(x["b"])) for x in seen} == {(float, int, bool)}
    assert {x["s"] for x in seen} == {"S235", 7} and {tuple(sorted(x["p"])) for x in seen} == {(0, 1, 2)}
    assert all(solution in seen for solution in result.solutions)
    assert np.array_equal(problem.encode(result.solutions), result.X)
    by_columns = make(lambda x: np.column_stack([x["w"], x["n"]]), 2, variables=VARIABLES, vectorized=True)
    assert np.array_equal(solve(by_columns).X, result.X)


def test_equalities_hold_within_their_tolerance():
    problem = make(lambda x: (x, [0.2 - x[0]], [x.sum() - 1]), **BOX, n_constr=1, n_eq=1, tolerance=0.01)
    X = solve(problem, evaluations=3000).X
    assert X[:, 0].min() >= 0.2 and abs(X.sum(axis=1) - 1).max() <= 0.01 and np.median(X.sum(axis=1)) < 0.995
    run = moea.Run(problem, moea.NSGA2(pop_size=20), evaluations=3000, seed=1)
    while not run.done:
        run.tell(*problem.evaluate(run.ask()))
    assert np.array_equal(run.result().X, X)


def test_repaired_solutions_take_the_place_of_the_originals():
    members = solve(make(lambda x: x, **BOX, repair=lambda x: x.round(1))).population
    assert np.array_equal(members.X, members.X.round(1)) and np.array_equal(members.X, members.F)
    named = make(lambda x: (x["w"], x["n"]), 2, variables=VARIABLES, repair=lambda x: x | {"n": 4})
    assert {solution["n"] for solution in solve(named).solutions} == {4}
    assert {solution["n"] for solution in solve(moea.problems.Mirrored(named)).solutions} == {1 + 9 - 4}


def script(code, *arguments, **shape):
    return External([sys.executable, "-S", "-c", code, *arguments], **BOX | shape)


@pytest.mark.parametrize("line", ["1.5 2e0", "1.5, 2", "[1.5, 2]", "15D-1;2", '{"f1": 1.5, "f2": 2}'])
def test_an_external_programs_last_line_is_its_answer(line):
    assert script("import sys; print('log'); print(sys.argv[1]); print()", line).evaluate([0, 0]).tolist() == [[1.5, 2]]


def test_an_external_program_gets_its_arguments_with_no_shell(tmp_path):
    label = "a b; touch injected $(touch injected)"
    code = "import sys, json; print(len(sys.argv[1]), int(json.load(sys.stdin)['s'] == sys.argv[1]))"
    problem = External([sys.executable, "-c", code, "{s}"], 2, variables={"s": moea.Choice([label])}, folder=tmp_path)
    assert problem.evaluate([0]).tolist() == [[len(label), 1]] and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("import sys; sys.exit('diverged')", "exit status 1: diverged"),
        ("print(1)", "expected 2 numbers"),
        ("import time; time.sleep(60)", "no answer within 1 s"),
    ],
)
def test_an_external_failure_has_its_reason(code, reason):
    began = time.monotonic()
    result = solve(script(code), evaluations=2, archive="all", timeout=1 if "sleep" in code else None, workers=2)
    assert result.failures == 2 and reason in result.archive.reasons[0] and time.monotonic() - began < 50


def test_a_missing_program_or_placeholder_is_refused():
    with pytest.raises(moea.InputError, match="not found"):
        External(["no-such-program"], **BOX)
    with pytest.raises(moea.InputError, match="unknown placeholder 'x3'"):
        script("", "{x3}")
