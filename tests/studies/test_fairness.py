"""Equal populations and budgets, and what is said where they differ."""

import copy
from pathlib import Path

import pytest
from helpers import read_rows

import moea
from moea.config.document import Document
from moea.config.plan import Plan

STUDY = """
problems: [{name: dtlz2, n_obj: [2, 10]}]
algorithms: [nsga2, spea2, nsga3]
stop: {generations: 2}
indicators: [igd]
figures: false
workers: 1
"""
UNEQUAL = "Population sizes differ on 1 of the 2 problems: 100 for NSGA-II and SPEA2; 275 for NSGA-III."


def plan(**keys):
    return Plan(Document({"problem": "zdt1", "algorithm": "nsga2", "runs": 1, "stop": {"generations": 1}} | keys))


def test_unequal_populations_and_evaluations_are_noticed_stored_and_captioned(cli, write):
    assert UNEQUAL in cli("run", write("s.yaml", STUDY), "--dry-run").err
    done = cli("run", "s.yaml")
    assert done.err.count(UNEQUAL) == 1 and "200 for NSGA-II and SPEA2; 550 for NSGA-III" in done.err
    assert [row["members"] for row in read_rows("results/s/results.csv")] == ["100"] * 5 + ["275"]
    for name in ("report.html", "tables/igd-body.tex", "tables/igd-ranks.md", "tables/igd-effects.tex"):
        assert UNEQUAL in Path("results/s", name).read_text(encoding="utf-8")

    done = cli("run", "s.yaml", "--set", "pop_size=lattice")
    assert "differ" not in done.err and "sizes differ" not in done.out and "2 made now" in done.out
    assert [row["members"] for row in read_rows("results/s/results.csv")] == ["100"] * 3 + ["275"] * 3
    assert "0 to do" in cli("run", "results/s/resolved.yaml", "-o", "results/s", "--dry-run").out


def test_a_size_in_the_file_comes_before_the_common_one():
    algorithms = [moea.SPEA2(pop_size=7), {"name": "nsga2", "pop_size": 8}, "ibea", "nsga3"]
    problem = {"name": "zdt1", "parameters": {"ibea": {"pop_size": 9}}}
    cells = plan(problem=problem, algorithm=algorithms, pop_size=20).cases[0].cells
    assert [cell.members for cell in cells] == [20, 8, 9, 20] and algorithms[0].pop_size == 7


def test_the_true_size_is_that_of_the_population(tmp_path):
    class Five(moea.Algorithm):
        def step(self):
            self.population = yield self.sample(5)

    grid = {"problem": "zdt1", "algorithm": Five, "stop": {"generations": 2}, "figures": False, "indicators": []}
    assert moea.run_study(grid, tmp_path, workers=1).rows[0]["members"] == 5


@pytest.mark.parametrize(
    ("text", "budgets"),
    [
        ("100*D", [700, 3000]),
        ("11 * d - 1", [76, 329]),
        ("1e3×M", [2000, 2000]),
        ("10D+5M", [80, 310]),
        ("n_var*n_obj*2.5", [35, 150]),
    ],
)
def test_a_budget_may_grow_with_the_problem(text, budgets):
    cases = plan(problem={"name": "zdt1", "n_var": [7, 30]}, stop={"evaluations": text}).cases
    assert [case.stop.evaluations for case in cases] == budgets


@pytest.mark.parametrize("text", ["100*N", "D**9", "__import__('os').getpid()*D", "D-30", "1e999*D", "100 100*D"])
def test_a_formula_is_parsed_and_never_run(text):
    with pytest.raises(moea.InputError, match=r"stop\.evaluations"):
        plan(stop={"evaluations": text})


def test_a_formula_stays_in_the_resolved_file_and_digits_shorten_the_tables(cli, write):
    text = STUDY.replace("generations: 2", "evaluations: 10*D") + "digits: 2\n"
    assert cli("run", write("s.yaml", text)).status == 0
    rows, table = read_rows("results/s/results.csv"), read_rows("results/s/tables/igd.csv")
    assert [rows[0]["evaluations"], rows[-1]["evaluations"]] == ["110", "190"]
    assert table[0]["nsga3"] == f"{float(rows[2]['igd']):.1e}"
    assert "0 to do" in cli("run", "results/s/resolved.yaml", "-o", "results/s", "--dry-run").out


def test_evaluations_outside_the_budget_are_counted_and_captioned(tmp_path, caplog):
    class Stateful(moea.problems.ZDT1):
        phase = 0

    class Peeking(moea.NSGA2):
        def step(self):
            assert isinstance(self.problem, Stateful) and type(self.problem).__name__ == "Stateful"
            assert type(copy.deepcopy(self.problem)) is Stateful and len(self.problem.pareto_front(5)) == 5
            self.problem.phase += 1
            self.problem.evaluate(self.sample(7))
            self.problem.outcome(self.sample(3))
            yield from super().step()

    class Honest(moea.NSGA2):
        pass

    result = moea.minimize(problem := Stateful(), Peeking(pop_size=4), generations=4, checkpoint=tmp_path / "run")
    assert (result.evaluations, problem.phase) == (16, 3) and "30 evaluations are outside its budget" in caplog.text
    grid = {"problem": Stateful, "algorithms": [Peeking, Honest], "pop_size": 4, "stop": {"generations": 3}}
    moea.run_study(grid | {"figures": False, "indicators": ["igd"]}, tmp_path / "out", workers=1)
    table = (tmp_path / "out/tables/igd.md").read_text(encoding="utf-8")
    assert "Peeking calls the problem itself, for up to 20 evaluations" in table and "Honest calls" not in table
