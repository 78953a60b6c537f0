import json
import re
import time

import pytest
from helpers import wait_until

import moea
from moea.workflows import live_page


def page_data(path):
    return json.loads(re.search(r'application/json">(.*?)</script>', path.read_text(encoding="utf-8"))[1])


@pytest.mark.parametrize(
    ("function", "name", "title"),
    [("beam", None, "beam"), ("evaluate", "Roof <b>", "Roof &lt;b&gt;"), ("evaluate", None, "bridge")],
)
def test_a_problem_that_is_called_problem_gets_a_title_that_means_something(
    function, name, title, cli, write, tmp_path
):
    code = f"import moea\ndef {function}(x): return x[0], -x[0]\n"
    write("model.py", f"{code}problem = moea.Problem.from_function({function}, 2, 0, 1, name={name!r})")
    file = write(
        "bridge.yaml", "problem: model.py:problem\nalgorithm: {name: nsga2, pop_size: 4}\nstop: {evaluations: 4}"
    )
    assert cli("run", file).out.startswith(f"nsga2 on {name or title}, seed")
    for command in (("run", file), ("report", "results/bridge")):
        assert cli(*command).status == 0
        assert f"<h1>nsga2 on {title}</h1>" in (tmp_path / "results/bridge/front.html").read_text(encoding="utf-8")


def test_report_makes_the_page_again_from_the_archives_front(cli, write, tmp_path):
    file = write(
        "a.yaml", "problem: bnh\nalgorithm: {name: nsga2, pop_size: 10}\nstop: {evaluations: 400}\narchive: all"
    )
    assert cli("run", file, "--set", "seed=1").status == 0
    page = tmp_path / "results/a/front.html"
    first = page.read_bytes()
    assert page_data(page)["count"] == len(moea.Result.load(page.with_name("result.npz")).best_found) > 10
    assert not re.search(rb"<(script|link|img)[^>]* (src|href)=.?(https?:)?//", first)
    page.unlink()
    assert "front.html" in cli("report", page.parent).out and page.read_bytes() == first


@pytest.mark.parametrize("has_checkpoint", [True, False])
def test_the_page_is_refreshed_while_the_run_goes_on(has_checkpoint, tmp_path, monkeypatch):
    monkeypatch.setattr(live_page, "_LEAST_SECONDS", 0.01)
    monkeypatch.setattr(live_page, "_PAUSE_FACTOR", 0)
    page, calls, counts = tmp_path / "front.html", [], []
    n_before = 3 if has_checkpoint else 10  # With a checkpoint, the page does not wait for a generation to end.

    def slow(x):
        if len(calls) == n_before:
            wait_until(lambda: page.exists() and page_data(page)["facts"].endswith(f"{n_before} evaluations, seed 1"))
            counts.append(page_data(page)["count"])
        calls.append(time.sleep(0.01))
        return x[0], -x[0]

    checkpoint = tmp_path / "run.ckpt" if has_checkpoint else None
    with live_page.live_page(page, "slow", checkpoint) as callback:
        options = {"evaluations": 12, "seed": 1, "checkpoint": checkpoint, "callback": callback}
        moea.minimize(moea.Problem.from_function(slow, 2, 0, 1), moea.NSGA2(pop_size=10), **options)
    assert counts == [n_before]
