"""`moea pack`."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from helpers import read_rows

import moea

FILES = {
    "project/mine.py": """
import numpy as np
import moea
from kit.sums import total

class Mine(moea.GeneticAlgorithm):
    def survive(self, pool, n):
        if self.problem.name == "Loads":
            raise ValueError("no")
        return np.argsort(total(pool.F))[:n]
""",
    "project/kit/__init__.py": "",
    "project/kit/sums.py": "import yaml\ndef total(F):\n    return F.sum(axis=1)\n",
    "project/kit/cuts.py": "def size(F, reference):\n    return len(F)\n",
    "project/secret.txt": "not named",
    "project/data/loads.txt": "3",
    "project/solver.sh": "echo $1 -$1",
    "common/loads.py": """
from pathlib import Path
import moea

class Loads(moea.Problem):
    def __init__(self, table: Path):
        super().__init__(n_obj=2, lower=[0, 0], upper=[1, 1])
        self.table, self.load = table, float(table.read_text())

    def evaluate(self, X):
        return X * [1, self.load]
""",
    "common/reference.csv": "0,1\n1,0\n",
    **{f"rival runs/{name}_1.csv": f"0.{k},0.5\n" for k, name in enumerate(["zdt1", "Loads", "external"])},
    "project/s.yaml": """
problems:
  - {name: zdt1, n_var: 3}
  - {name: ../common/loads.py:Loads, table: data/loads.txt}
  - {command: [sh, solver.sh, "{x1}"], n_obj: 2, lower: [0], upper: [1]}
algorithms: [mine.py:Mine, spea2, {label: rival, fronts: "../rival runs/{problem}_{run}.csv"}]
indicators: [{name: igd, reference: ../common/reference.csv}, "kit.cuts:size"]
pop_size: 4
stop: {evaluations: 4*D}
figures: false
workers: 1
""",
}


def scores(folder):
    return [[row[key] for key in ("algorithm", "igd", "size")] for row in read_rows(Path(folder, "results.csv"))]


@pytest.fixture
def project(cli, write):
    for name, text in FILES.items():
        write(f"alice/{name}", text)
    assert cli("run", "alice/project/s.yaml", "-o", "out").status == 1
    yield Path("alice/project")
    for name in [name for name in sys.modules if name.partition(".")[0] == "kit"]:
        del sys.modules[name]


def test_a_pack_runs_elsewhere_gives_the_same_scores_and_names_no_folder(project, cli, tmp_path):
    cli("report", "out", "--algorithms", "spea2", "--name", "alone", "--workers", 1)
    assert cli("pack", "out", "--to", "paper.zip").status == 0
    shutil.rmtree("alice")
    with zipfile.ZipFile("paper.zip") as archive:
        texts = {name: archive.read(name) for name in archive.namelist()}
        archive.extractall("reviewer")
    assert [name for name, text in texts.items() if b"alice" in text or bytes(tmp_path) in text] == []
    assert "secret.txt" not in texts and b"mine.py, line 9" in texts["reported/results.csv"]
    assert {"reported/tables/igd-body.tex", "reported/reports/alone/tables/igd.csv"} < texts.keys()
    assert b"PyYAML==" in texts["requirements.txt"] and b"numpy==" in texts["requirements.txt"]
    done = subprocess.run([sys.executable, "-m", "moea", "run", "reviewer/study.yaml"], capture_output=True, text=True)
    assert "9 made now" in done.stdout, done.stderr
    assert scores("results/study") == scores("out") == scores("reviewer/reported")


def test_code_that_has_changed_or_gone_is_not_packed(project, cli, write):
    write(project / "notes.txt", f"see {project.resolve()}/data")
    done = cli("pack", "out", "--include", project / "notes.txt")
    assert done.status == 0 and "is written in notes.txt" in done.err and Path("out.zip").exists()
    write(project / "mine.py", FILES["project/mine.py"].replace("[:n]", "[-n:]"))
    assert "would not give Mine on zdt1" in cli("pack", "out", "--to", "new.zip").err
    (project / "mine.py").unlink()
    assert cli("pack", "out", "--to", "new.zip").status == 2 and not Path("new.zip").exists()


def test_objects_are_packed_by_their_parameters_or_refused(cli):
    grid = {"problem": moea.problems.DTLZ2(2, 4), "algorithm": moea.NSGA2(pop_size=4), "stop": {"generations": 1}}
    first = moea.run_study(grid | {"figures": False}, "out", workers=1)
    assert cli("pack", "out").status == 0
    shutil.unpack_archive("out.zip", "reviewer")
    assert moea.run_study("reviewer/study.yaml", "again", workers=1).front(0).tolist() == first.front(0).tolist()
    problem = moea.Problem.from_function(lambda x: x, 2, [0, 0], [1, 1])
    moea.run_study(grid | {"problem": problem, "figures": False}, "out", workers=1)
    done = cli("pack", "out")
    assert done.status == 2 and "from a run file" in done.err


def test_a_study_that_was_moved_with_its_files_is_packed(cli, write):
    write("old/mine.py", "import moea\nclass Mine(moea.NSGA2):\n    pop_size: int = 4\n")
    write("old/s.yaml", "problem: zdt1\nalgorithms: [mine.py:Mine]\nstop: {generations: 1}\nfigures: false\n")
    cli("run", "old/s.yaml", "-o", "old/results/s", "--workers", 1)
    Path("old").rename("new")
    assert cli("pack", "new/results/s").out.splitlines()[1:] == ["  mine.py"]
