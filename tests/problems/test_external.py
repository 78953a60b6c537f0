import os
import sys

import numpy as np
import psutil
import pytest
from helpers import has_ended, wait_until

import moea
from moea.problems import External

LIMITS = {"sum": moea.Equal(1), "stress": moea.AtMost(9)}
ANSWER = '{"f2": 2, "stress": 4, "sum": 3, "f1": 1, "note": "Größe"}'


def printing(output, **options):
    code = f"import sys; sys.stdout.buffer.write({output!r})"
    return External([sys.executable, "-S", "-c", code], 2, 0, 1, **options).outcome(np.zeros((1, 1)))


@pytest.mark.parametrize(
    "output",
    [
        *(f"± log\r\n{ANSWER}\r\n".encode(encoding) for encoding in ("utf-8", "cp1252", "utf-16", "utf-16-le")),
        b"\xb1 log\n" + ANSWER.encode(),
        ANSWER.replace(", ", ",\n  ").replace("}", "\n}").encode(),
    ],
)
def test_named_constraints_are_read_in_any_encoding(output):
    outcome = printing(output, constraints=LIMITS)
    assert (outcome.F.tolist(), outcome.G.tolist(), outcome.extras) == ([[1, 2]], [[3, 4]], {0: {"note": "Größe"}})


def test_plain_numbers_follow_the_declared_order_and_nan_has_no_reason():
    assert printing(b"[[1, 2], [3, 4]]", constraints=LIMITS).G.tolist() == [[3, 4]]
    outcome = printing(b"-nan(ind) -1.#IND00")
    assert np.isnan(outcome.F).all() and not outcome.reasons
    assert "'f1' is missing" in printing(b'{"error": 1, "code": 2}').reasons[0]


@pytest.mark.parametrize("has_groups", [True, False], ids=["native", "as on Windows"])
def test_a_timeout_kills_the_solver_behind_a_wrapper(has_groups, tmp_path, monkeypatch):
    if not has_groups:
        monkeypatch.setattr(os, "killpg", lambda *arguments: None, raising=False)
    wrapper = (
        "import subprocess, sys;"
        "solver = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(90)'], start_new_session=True);"
        "print(solver.pid, file=open('pid', 'w'), flush=True); solver.wait()"
    )
    problem = External([sys.executable, "-S", "-c", wrapper], 2, 0, 1, folder=tmp_path)
    for timeout in (0.5, 2, 8):  # A busy machine may need longer to start the two.
        assert "no answer within" in problem.outcome(np.zeros((1, 1)), timeout).reasons[0]
        if (tmp_path / "pid").exists() and (text := (tmp_path / "pid").read_text()):
            break

    wait_until(lambda: has_ended(int(text)), 10)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs sh")
def test_the_answer_comes_when_the_command_exits_although_its_child_lives():
    outcome = External(["sh", "-c", "sleep 300 & echo 1 $!"], 2, 0, 1).outcome(np.zeros((1, 1)), 30)
    assert outcome.F[0, 0] == 1
    psutil.Process(int(outcome.F[0, 1])).kill()


def test_a_run_file_gives_a_program_the_new_types(cli, write, tmp_path):
    write("solver.py", "import json, sys\nx = json.load(sys.stdin)\nprint(x['t'], len(sys.argv[1].split()), x['d'])")
    text = """
problem:
  command: ["{python}", -S, solver.py, "{sites}"]
  n_obj: 2
  variables: {t: {lower: 0, upper: 1, step: 0.25}, d: {type: ordinal, options: [8, 12]}, sites: {items: 5, size: 2}}
  constraints: {bore: {at_least: 10}}
algorithm: {name: nsga2, pop_size: 6}
stop: {generations: 1}
seed: 1
"""
    assert cli("run", write("a.yaml", text)).status == 0
    members = moea.Result.load(tmp_path / "results/a/result.npz").members
    assert (members.F[:, 0] % 0.25 == 0).all() and set(members.F[:, 1]) == {2} and set(members.G[:, 0]) == {8, 12}
