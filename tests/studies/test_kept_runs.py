"""Which changes make a study's runs anew, and which do not."""

import shutil
from pathlib import Path

import pytest
from helpers import ROOT, read_rows

import moea
from moea.config.used_source import used_source
from moea.studies.records import Record

COSTLY = """
import os, time

def slope(x):
    with open("calls", "a") as file:
        print(x[0], file=file)
    if os.path.exists("cut") and len(open("calls").readlines()) == int(open("cut").read()):
        raise RuntimeError("no licence")
    time.sleep(0.002)
    return [x[0], 1 - x[0] + x[1]]
"""
STUDY = """
problem: {name: costly.py:slope, n_obj: 2, lower: [0, 0], upper: [1, 1]}
algorithm: {name: nsga2, pop_size: 6}
stop: {evaluations: 20}
runs: 3
workers: 1
indicators: [spacing]
figures: false
"""
MINE = '''"""My method."""
import numpy as np
import moea
import tools
from tools import scaled

POWER = 1
SETTINGS = {"shift": 0}

def total(F):
    return scaled(F).sum(axis=1) ** POWER + SETTINGS["shift"] + tools.nothing()

class Base(moea.GeneticAlgorithm):
    pop_size: int = 4

class Mine(Base):
    def survive(self, pool, n):
        return np.argsort(total(pool.F))[:n]
'''
TOOLS = "def scaled(F):\n    return F\n\ndef nothing():\n    return 0\n"


def n_calls():
    return len(Path("calls").read_text().splitlines())


@pytest.fixture
def cut_off(cli, write):
    """Call 55 of 60 has raised."""
    write("costly.py", COSTLY), write("cut", "55")
    assert cli("run", write("s.yaml", STUDY)).status == 1 and n_calls() == 55


def test_the_handling_of_errors_remakes_no_finished_run(cut_off, cli):
    assert cli("run", "s.yaml", "--set", "on_error=fail").status == 0 and n_calls() == 61
    assert "0 to do" in cli("run", "s.yaml", "--set", "timeout=30", "--dry-run").out


@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
def test_quick_evaluations_before_an_error_are_not_made_again(algorithm, cli, write):
    write("costly.py", COSTLY.replace("time.sleep(0.002)", "")), write("cut", "290")
    write("s.yaml", STUDY.replace("20", "100").replace("nsga2", algorithm))
    assert cli("run", "s.yaml").status == 1
    assert cli("run", "s.yaml", "--set", "on_error=fail").status == 0 and n_calls() == 290 + 11
    assert cli("run", "s.yaml", "-o", "unbroken").status == 0
    assert Path("results/s/curves.csv").read_text() == Path("unbroken/curves.csv").read_text()
    assert {path.suffix for path in Path().glob("results/s/runs/*/*")} == {".npz"}


def test_resume_keeps_the_runs_of_changed_code_but_not_of_changed_settings(cut_off, cli, write):
    write("costly.py", COSTLY.replace("no licence", "mended"))
    listed = cli("run", "s.yaml", "--dry-run")
    assert "3 to do" in listed.out and "source code changed" in listed.err
    assert "3 to do" in cli("run", "s.yaml", "--resume", "--dry-run", "--set", "problem.upper=[1, 2]").out
    assert cli("run", "s.yaml", "--resume").status == 0 and n_calls() == 61
    assert "0 to do" in cli("run", "s.yaml", "--dry-run").out


@pytest.mark.parametrize("content", [b"", b"PK\3\4 damaged"])
def test_a_damaged_checkpoint_strands_no_run(content, cut_off, cli):
    next(Path().glob("results/s/runs/*/seed-3.ckpt")).write_bytes(content)
    done = cli("run", "s.yaml")
    assert done.status == 0 and "seed-3.ckpt" in done.err and n_calls() == 75


@pytest.mark.parametrize("settings", [[], ["timeout=7"], ["timeout=null", "on_error=raise"]])
def test_runs_that_version_2_stored_with_a_timeout_are_found(settings, cli, tmp_path):
    stored = shutil.copytree(ROOT / "tests/formats/2/timeout", tmp_path / "stored")
    command = "run", stored / "study.yaml", "-o", stored / "study", "--workers", 1
    assert "2 runs, 0 made now" in cli(*command, *(f"--set={setting}" for setting in settings)).out
    assert [row["members"] for row in read_rows(stored / "study/results.csv")] == ["", ""]
    assert "0 to do" in cli(*command, "--set=timeout=99", "--dry-run").out


def test_resume_keeps_the_runs_of_version_2(cli, tmp_path):
    stored = shutil.copytree(ROOT / "tests/formats/2/cut-off", tmp_path / "stored")
    (stored / "costly.py").write_text((stored / "costly.py").read_text().replace("cut off", "mended"))
    command = "run", stored / "study.yaml", "-o", stored / "study", "--dry-run"
    assert "2 to do" in cli(*command).out and "1 to do" in cli(*command, "--resume").out
    assert "2 to do" in cli(*command, "--resume", "--set", "stop.evaluations=31").out


def test_an_ablation_does_not_remake_its_parent(cli, write):
    text = "problem: zdt1\nalgorithms: [mine.py:Mine]\nstop: {evaluations: 8}\nfigures: false\nworkers: 1\n"
    write("mine.py", MINE), write("tools.py", TOOLS)
    assert cli("run", write("s.yaml", text)).status == 0
    write("mine.py", MINE + "class Less(Mine):\n    pop_size: int = 2\n")
    assert "2 runs, 1 to do" in cli("run", write("s.yaml", text.replace("]", ", mine.py:Less]")), "--dry-run").out
    write("tools.py", TOOLS.replace("return 0", "return 1"))
    assert "2 to do" in cli("run", "s.yaml", "--dry-run").out


@pytest.mark.parametrize(
    ("file", "old", "new", "matters"),
    [
        (
            "mine",
            "",
            "import math\nRATE = 2\n@dataclass\nclass Other(Mine):\n    rate = RATE\nsmall = Other()\n",
            False,
        ),
        ("mine", "", "if __name__ == '__main__':\n    print(Mine())\n", False),
        ("mine", "import scaled", "import scaled, more", False),
        ("tools", "", "def more():\n    return 1\n", False),
        ("mine", "POWER = 1", "POWER = 2", True),
        ("mine", "int = 4", "int = 5", True),
        ("mine", "import numpy as", "import cupy as", True),
        ("mine", "", "POWER += 1\n", True),
        ("mine", "", "SETTINGS['shift'] = 1\n", True),
        ("mine", "", "old = SETTINGS.pop('shift')\n", True),
        ("mine", "", "Mine.pop_size = 9\n", True),
        ("mine", "", "def total(F):\n    return 0\n", True),
        ("mine", "", "@total\ndef hooked():\n    pass\n", True),
        ("tools", "return F", "return 2 * F", True),
        ("tools", "return 0", "return 1", True),
    ],
)
def test_only_source_that_can_be_reached_counts(file, old, new, matters, write):
    texts = {"mine": MINE, "tools": TOOLS}
    before = used_source([write(f"{name}.py", text) for name, text in texts.items()], {"Mine"})
    texts[file] = texts[file].replace(old, new) if old else texts[file] + new
    after = used_source([write(f"{name}.py", text) for name, text in texts.items()], {"Mine"})
    assert before and after and (before != after) == matters


@pytest.mark.parametrize("call", ["globals()[name]", "getattr(tools, name)", "Base.__subclasses__()"])
def test_code_that_looks_names_up_depends_on_whole_files(call, write):
    assert used_source([write("mine.py", MINE.replace("tools.nothing()", call))], {"Mine"}) is None


def test_a_study_that_mixes_releases_of_auto_says_so(tmp_path, caplog):
    grid = {"problem": "zdt1", "algorithms": ["auto", "nsga2"], "pop_size": 8, "stop": {"generations": 1}}
    grid |= {"figures": False, "indicators": []}
    moea.run_study(grid, tmp_path, workers=1)
    for path in tmp_path.glob("runs/*/seed-1.npz"):
        record = Record.load(path)
        record.moea = "0.2.0"
        record.save(path)
    moea.run_study(grid, tmp_path, workers=1)
    assert "releases" not in caplog.text
    moea.run_study(grid | {"runs": 2}, tmp_path, workers=1)
    assert caplog.text.count("are from moea") == 1 and "runs of Auto are from moea 0.2.0 and 0.3" in caplog.text


def test_a_study_of_version_3_opens_whole_and_is_not_run_again(cli, tmp_path):
    stored = shutil.copytree(ROOT / "tests/formats/3/study", tmp_path / "study")
    expected = [(pytest.approx(float(row["hv"])), 4) for row in read_rows(stored / "results.csv")]
    assert [(row["hv"], row["members"]) for row in moea.load_study(stored).rows] == expected
    assert "2 runs, 0 to do" in cli("run", ROOT / "tests/formats/3/study.yaml", "-o", stored, "--dry-run").out
