import os
import subprocess
import sys

import pytest

import moea


def test_list_and_describe_know_every_name(cli):
    names = [line.split()[0] for line in cli("list").out.splitlines() if line.startswith("  ")]
    assert {*moea.algorithm_names(), *moea.problem_names(), *moea.sorter_names(), "sbx", "hv"} <= set(names)
    assert all(cli("describe", name).status == 0 for name in [*names, "external"])
    assert "threshold: initial    [initial | tracking]" in cli("describe", "DCDG-EA").out
    assert "did you mean 'grea'" in cli("describe", "grae").err


def test_what_init_writes_works_and_overwrites_nothing(cli):
    assert all(cli("init", kind).status == 0 for kind in ("run", "study", "problem", "algorithm"))
    assert cli("init").status == 2
    own = [
        "--set",
        "problem=my_problem.py:MyProblem",
        "--set",
        "algorithm.name=my_algorithm.py:MyAlgorithm",
        "--set",
        "indicators=hv",
    ]
    assert cli("run", "run.yaml", *own).status == cli("run", "study.yaml", "--dry-run").status == 0
    assert "keeps the contract" in cli("check", "my_algorithm.py:MyAlgorithm").out


def test_check_names_the_broken_promise(cli, write):
    write("bad.py", "import moea\nclass Bad(moea.NSGA2):\n    def survive(self, pool, n):\n        return [0]")
    done = cli("check", "bad.py:Bad")
    assert done.status == 1 and "right number of survivors" in done.err


def test_rank_and_score(cli, write):
    write("points.csv", "cost;gain\n1;4\n2;2\n3;3\n1;4\n")
    write("reference.txt", "gain cost\n3 1\n1 2\n")
    assert cli("rank", "points.csv", "--sorter", "HNDS").out.split() == ["0", "0", "1", "0"]
    assert cli("rank", "points.csv", "--maximize", "gain", "--duplicates", "demote").out.split() == ["0", "2", "2", "1"]
    scores = dict(
        line.split(",")
        for line in cli("score", "points.csv", "--reference", "reference.txt", "--point", "5,5").out.split()
    )
    assert list(scores) == ["igd", "igd_plus", "gd", "gd_root", "hv", "dm", "spacing"]
    assert (float(scores["igd"]), float(scores["hv"])) == (1, 10)
    assert "needs --reference" in cli("score", "points.csv", "--indicators", "igd+").err
    assert cli("rank", "absent.csv").status == 2


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import moea.cli; moea.cli.parser().format_help()", "numba numpy"),
        (
            "import moea; moea.minimize(moea.problems.ZDT1(), moea.NSGA2(), generations=2)",
            "matplotlib scipy.stats dask",
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, absent):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    ).split()
    assert "moea" in loaded and not set(absent.split()) & set(loaded)


def test_an_installed_package_adds_an_algorithm_a_problem_and_a_sorter(write, tmp_path):
    write(
        "extras.py",
        "import moea\nclass A(moea.NSGA2): ...\nclass P(moea.problems.ZDT1): ...\ndef s(F): return moea.rank(F)",
    )
    write("extras-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: extras\nVersion: 1")
    write(
        "extras-1.dist-info/entry_points.txt",
        "[moea.algorithms]\nmine = extras:A\n[moea.problems]\nhard = extras:P\n[moea.sorters]\nquick = extras:s",
    )
    file = write("run.yaml", "problem: hard\nalgorithm: {name: MINE, sorter: quick}\nstop: {generations: 2}")
    output = subprocess.check_output(
        [sys.executable, "-m", "moea", "run", file],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        text=True,
    )
    assert output.startswith("mine on hard") and "name: mine" in (tmp_path / "results/run/resolved.yaml").read_text()
