import os
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import ExitStack
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
from helpers import brute_rank, read_rows

import moea

MINE = """
import os, time
import numpy as np
import moea

class Mine(moea.GeneticAlgorithm):
    fails: bool = False

    def survive(self, pool, n):
        time.sleep(float(os.environ.get("SLOW", 0)))
        if self.fails and self.rng.random() < 0.05:
            raise ValueError("bad <luck>")
        return np.argsort(pool.F.sum(axis=1))[:n]
"""
STUDY = """
problems:
  - {name: [dtlz1, dtlz2], n_obj: [2, 3]}
  - {name: zdt1, stop: {evaluations: 300}, parameters: {all: {pop_size: 10}, MOEA/D: {neighbours: 3}}}
algorithms: [{name: nsga2, pop_size: 15}, {name: mine.py:Mine, pop_size: 15},
  {name: moead-batch, label: MOEA/D, pop_size: 15}]
runs: 5
stop: {evaluations: 200}
figures: false
"""


@pytest.fixture
def study(write):
    write("project/mine.py", MINE)
    return write("project/study.yaml", STUDY)


def results(folder):
    return [
        {key: value for key, value in row.items() if key != "seconds"} for row in read_rows(f"{folder}/results.csv")
    ]


def start(*arguments, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **quiet | options)


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def stored(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("runs/*/seed-*.npz")}


def test_a_row_is_what_minimize_gives_and_the_statistics_are_scipys(cli, study):
    assert "75 runs, 75 to do" in cli("run", study, "--dry-run").out and not Path("results").exists()
    assert cli("run", study, "-o", "out", "--workers", 1).status == 0
    rows = results("out")
    assert list(rows[0]) == [
        "problem",
        "n_obj",
        "algorithm",
        "seed",
        "evaluations",
        "igd",
        "hv",
        "pop_size",
        "neighbours",
        "members",
    ]
    last = moea.minimize(moea.problems.ZDT1(), moea.MOEADBatch(pop_size=10, neighbours=3), evaluations=300, seed=5)
    assert float(rows[-1]["igd"]) == moea.indicators.igd(last.F, moea.problems.ZDT1().pareto_front())
    assert np.array_equal(moea.load_study("out").solutions(74), last.X)

    samples = defaultdict(lambda: defaultdict(list))
    for row in rows:
        samples[row["problem"], row["n_obj"]][row["algorithm"]].append(float(row["igd"]))
    marks = set()
    for line, by_algorithm in zip(read_rows("out/tables/igd.csv"), samples.values()):
        for name in ("nsga2", "Mine"):
            test = scipy.stats.mannwhitneyu(by_algorithm[name], by_algorithm["MOEA/D"])
            marks.add(mark := "=" if test.pvalue >= 0.05 else "+" if test.statistic < 12.5 else "−")
            assert line[name] == f"{np.mean(by_algorithm[name]):.4e} ({np.std(by_algorithm[name], ddof=1):.2e}) {mark}"
    assert len(marks) > 1
    means = [[np.mean(sample) for sample in by_algorithm.values()] for by_algorithm in samples.values()]
    ranks = dict(zip(("nsga2", "Mine", "MOEA/D"), scipy.stats.rankdata(means, axis=1).mean(axis=0)))
    assert {
        row["Algorithm"]: float(row["Friedman rank"]) for row in read_rows("out/tables/igd-ranks.csv")
    } == pytest.approx(ranks)


def test_only_what_is_missing_or_changed_is_run(cli, study, write):
    def made(*settings, file=study):
        done = cli("run", file, "-o", "out", "--workers", 1, *(f"--set={setting}" for setting in settings))
        return int(done.out.rpartition("runs, ")[2].split()[0]), done.err

    assert made("runs=2")[0] == 30 and made()[0] == 45
    before, first = stored("out"), results("out")
    assert made("indicators=[igd+, spacing]", "algorithms.0.label=renamed")[0] == 0 and "igd_plus" in results("out")[0]
    assert not Path("out/tables/hv.tex").exists()
    assert made()[0] == made(file="out/resolved.yaml")[0] == 0 and stored("out") == before
    next(iter(before)).write_bytes(b"damaged")
    assert made()[0] == 1 and results("out") == first

    n_made, notices = made("algorithms.0.crossover.eta=5")
    assert n_made == 25 and "changed for nsga2" in notices
    write("project/mine.py", MINE.replace("[:n]", "[-n:]"))
    assert made()[0] == 25
    assert [old == new for old, new in zip(first, results("out"))] == [row["algorithm"] != "Mine" for row in first]
    shutil.rmtree("project"), shutil.rmtree("out/tables")
    assert cli("report", "out", "--workers", 1).status == 0 and Path("out/tables/igd.md").exists()


def test_lists_sweep_parameters_unless_a_list_is_what_they_take(cli, write):
    text = """
problem: {name: dtlz2, n_var: [6, 7], mirrored: [false, true]}
algorithm: {name: nsga3, divisions: [2, 1], crossover: {eta: [5, 30]}}
stop: {generations: 2}
figures: false
"""
    assert cli("run", write("sweep.yaml", text), "-o", "out", "--workers", 1).status == 0
    rows = results("out")
    assert len({(row["n_var"], row["mirrored"], row["crossover.eta"]) for row in rows}) == len(rows) == 8
    assert {row["evaluations"] for row in rows} == {"18"}
    assert (
        "DTLZ2 (n_var=7, mirrored)" in (table := Path("out/tables/igd.txt").read_text())
        and "NSGA-III (crossover.eta=30.0)" in table
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("neighbours: 3", "neighbors: 3", "line 4: problems.1.parameters.MOEA/D.neighbors"),
        ("MOEA/D: {", "MOEA/E: {", "did you mean 'MOEA/D'"),
        ("n_obj: [2, 3]", "n_obj: [2, 1]", "line 3: problems.0.n_obj"),
        ("algorithms: [", "algorithms: [grea, GrEA, ", "listed twice"),
        ("runs: 5", "baseline: nsga4", "did you mean 'nsga2'"),
    ],
)
def test_all_of_a_study_is_checked_before_the_first_run(old, new, message, cli, study):
    study.write_text(STUDY.replace(old, new))
    done = cli("run", study, "-o", "out")
    assert done.status == 2 and message in done.err and not Path("out").exists()


def test_workers_a_kill_and_two_commands_at_once_all_give_the_same(cli, study, tmp_path):
    cli("run", study, "-o", "serial", "--workers", 1)
    command = "moea", "run", study, "-o", "killed", "--workers", 2
    with start(*command, env=os.environ | {"SLOW": "0.01"}) as process:
        wait_until(lambda: len(stored("killed")) >= 7)
        process.kill()
    before = stored("killed")
    assert len(before) < 75
    with start(*command) as first, start(*command) as second:
        assert (first.wait(), second.wait()) == (0, 0)
    assert results("killed") == results("serial") and before.items() <= stored("killed").items()


def test_a_dask_cluster_that_loses_a_worker_gives_the_same(cli, study, tmp_path):
    distributed = pytest.importorskip("distributed")
    cli("run", study, "-o", "serial", "--workers", 1)
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    local = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        elsewhere / "scheduler.json",
    )
    with ExitStack() as stack:
        processes = [start("dask", "scheduler", "--port", 0, *local)]
        processes += [
            start(
                "dask",
                "worker",
                "--nthreads",
                1,
                "--no-nanny",
                *local,
                cwd=elsewhere,
                env=os.environ | {"SLOW": "0.01"},
            )
            for _ in range(2)
        ]
        for process in processes:
            stack.enter_context(process)
            stack.callback(process.kill)
        client = stack.enter_context(distributed.Client(scheduler_file=str(elsewhere / "scheduler.json"), timeout=120))
        client.wait_for_workers(2, timeout=120)
        with start(
            "moea", "run", study, "-o", "dask", "--workers", 1, "--scheduler", client.scheduler.address
        ) as command:
            wait_until(lambda: stored("dask") or command.poll() is not None)
            study.with_name("mine.py").unlink()
            processes[1].kill()
            assert len(stored("dask")) < 75
        assert command.returncode == 0 and results("dask") == results("serial")

        problem = moea.Problem.from_function(lambda x: x, 2, [0, 0], [1, 1])
        here, there = (
            moea.minimize(problem, moea.NSGA2(pop_size=8), generations=3, seed=1, workers=w).X for w in (1, client)
        )
        assert np.array_equal(here, there)


def test_failed_runs_are_recorded_while_the_rest_go_on(cli, study):
    done = cli("run", study, "-o", "out", "--workers", 1, "--set", "algorithms.1.fails=true", "--set", "summary=median")
    failed = [row for row in results("out") if row["error"]]
    assert done.status == 1 and 0 < len(failed) < 25 and "/5]" in done.out
    assert all(row["algorithm"] == "Mine" and row["igd"] == "" and "mine.py, line 12" in row["error"] for row in failed)
    assert "bad &lt;luck&gt;" in Path("out/report.html").read_text()


def test_from_python_with_foreign_fronts_a_union_reference_and_published_figures(tmp_path, write):
    problem = moea.Problem.from_function(
        lambda x: [x[0], x[0] - x[1]], 2, [0, 0], [1, 1], maximize=[False, True], name="slope"
    )
    for run in (1, 2):
        write(f"other/slope_{run}.txt", f"0 0\n1 1\n0.5 0.{run}\n0.6 0\n")
    published = write(
        "published.csv",
        "problem,n_obj,algorithm,indicator,mean,std\nslope,2,NSGA-II,IGD,9,0.1\nSlope,2,other,igd,1e-5,0\nslope,2,other,HV,0.3,0.1\n",
    )
    algorithms = [moea.NSGA2(pop_size=10), {"label": "other", "fronts": str(tmp_path / "other/{problem}_{run}.txt")}]
    settings = {
        "problems": [problem],
        "algorithms": algorithms,
        "runs": 2,
        "stop": {"generations": 5},
        "published": str(published),
        "figures": False,
    }
    study = moea.run_study(settings, tmp_path / "out", workers=1)
    assert study.front(3).tolist() == [[0, 0], [1, 1], [0.5, 0.2]]
    union = np.unique(np.vstack([study.front(row) for row in range(4)]), axis=0)
    union = union[brute_rank(union * [1, -1]) == 0]
    assert study.scores("igd", "slope")["other"][1] == pytest.approx(moea.indicators.igd(study.front(3), union))
    cells = [(row["Verdict"], row["Margin"]) for row in read_rows(tmp_path / "out/tables/published.csv")]
    assert cells == [("better", "inside"), ("worse", "outside"), ("agrees", "inside")]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.add(data)


LABELS = ["MOEA/D", "a_b & <c>", "../x", "=1+1", r"$\input{x}%#~^|", "_θ-Größe [中]"]


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labels") / "out"
    settings = {
        "problems": [
            {"name": "zdt1", "label": LABELS[2]},
            {"name": "dtlz2", "n_obj": 5, "label": f"*[a]{LABELS[4]}"},
        ],
        "algorithms": [{"name": "nsga2", "label": label, "pop_size": 4 + k} for k, label in enumerate(LABELS)],
        "indicators": [{"name": "igd", "label": "../$x^"}],
        "title": "<script>alert(1)</script>",
        "correction": "holm",
        "runs": 2,
        "stop": {"generations": 3},
    }
    moea.run_study(settings, folder, workers=1)
    return folder


def test_labels_stay_text_and_the_report_stands_alone(labelled):
    page = Page((labelled / "report.html").read_text(encoding="utf-8"))
    assert set(LABELS) <= page.texts and not {"c", "script", "link"} & page.tags
    files = {labelled / link for link in page.links if not link.startswith("data:image/png")}
    assert files >= {*labelled.glob("tables/*"), *labelled.glob("figures/**/*.pdf")} and all(map(Path.is_file, files))
    assert sum(link.startswith("data:") for link in page.links) == len(list(labelled.glob("figures/panels/*"))) == 18
    assert list(labelled.parent.iterdir()) == [labelled] and "'=1+1" in {row["algorithm"] for row in results(labelled)}
    assert r"a\_b \& \textless{}c\textgreater{}" in (labelled / "tables/x.tex").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_tables_compile_as_they_are(labelled, tmp_path):
    for table in set(labelled.glob("tables/*.tex")) - set(labelled.glob("tables/*-body.tex")):
        subprocess.run(
            ["pdflatex", "-halt-on-error", table],
            cwd=tmp_path,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
        )
    assert len(list(tmp_path.glob("*.pdf"))) == 4
