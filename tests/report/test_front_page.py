import csv
import json
import os
import re
import shutil
import time

import numpy as np
import pytest

import moea
from moea.report.front_page import write_front_page
from moea.workflows import live_page

HOSTILE = "</script><img src=x onerror=alert(1)> $$a$$"
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync --window-size=1400,1100"
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium or not (driver := shutil.which("chromedriver")):
        pytest.skip("Chromium and chromedriver are not on PATH")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location, downloads = chromium, tmp_path_factory.mktemp("downloads")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}", *["--no-sandbox"] * is_root]:
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        opened.downloads = downloads
        yield opened


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def show(browser, result, path):
    write_front_page(result, path)
    browser.get(path.as_uri())
    assert browser.get_log("browser") == []
    wait_for(lambda: browser.execute_script("return document.body.dataset.ready"))


def find(browser, selector):
    return browser.find_element("css selector", selector)


def table(browser):
    """The rows that the page lists, as dicts of text by heading."""
    script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent.trim())"
    names, cells = (browser.execute_script(script, own) for own in ("#designs th span", "#designs td"))
    return [dict(zip(names, cells[k : k + len(names)])) for k in range(0, len(cells), len(names))]


def numbers(browser):
    return [int(row["design"].split()[0]) for row in table(browser)]


def page_data(path):
    return json.loads(re.search(r'application/json">(.*?)</script>', path.read_text(encoding="utf-8"))[1])


@pytest.fixture(scope="module")
def problem():
    def beam(x):
        gain = x["width"] ** 2 - x["depth"] + len(x["ribs"])
        return {"mass": x["width"], "gain": gain, HOSTILE: -x["depth"], "stress": 1e8 / x["width"], "note": "=1+1"}

    return moea.Problem.from_function(
        beam,
        objectives=["mass", "gain", HOSTILE],
        maximize="gain",
        variables={
            "width": moea.Real(0.1, 2),
            "depth": moea.Real(0, 1),
            "steel": moea.Choice(["S235", "<b>S355"]),
            "ribs": moea.Subset(4, size=(1, 2)),
        },
        constraints={"stress": moea.AtMost(250e6)},
    )


def test_designs_are_filtered_chosen_and_exported(browser, problem, tmp_path):
    result = moea.minimize(problem, moea.NSGA2(pop_size=40), evaluations=80, seed=1)
    show(browser, result, tmp_path / "front.html")
    F, solutions = result.F, result.solutions
    assert numbers(browser) == (F[:, 0].argsort(kind="stable") + 1).tolist()
    for number, row in zip(numbers(browser), table(browser)):
        solution = solutions[number - 1]
        assert ("★" in row["design"]) == (number - 1 == result.knee())
        assert float(row[HOSTILE]) == pytest.approx(-solution["depth"], rel=1e-4)
        assert float(row["stress margin"]) == pytest.approx(250e6 - 1e8 / solution["width"], rel=1e-4)
        assert (row["steel"], row["ribs"]) == (solution["steel"], ", ".join(map(str, solution["ribs"])))
    assert "higher is better" in find(browser, "[data-column=gain]").text and not browser.find_elements(
        "tag name", "img"
    )

    find(browser, "[data-column=mass] .bound:last-child").send_keys("1,5")
    find(browser, "[data-column=steel] input").click()
    wanted = {k + 1 for k, x in enumerate(solutions) if x["width"] <= 1.5 and x["steel"] != "S235"}
    assert set(numbers(browser)) == wanted and 2 < len(wanted) < len(F) / 2
    wait_for(lambda: "steel" in browser.current_url)
    browser.refresh()
    wait_for(lambda: browser.execute_script("return document.body.dataset.ready"))
    assert set(numbers(browser)) == wanted

    # A box over the left half of the first plot chooses the lighter of those designs.
    from selenium.webdriver import ActionChains

    plot = find(browser, ".pair > div:nth-child(2)")
    width, height = plot.size["width"], plot.size["height"]
    drag = ActionChains(browser).move_to_element_with_offset(plot, 20, 45 - height // 2).click_and_hold()
    drag.move_by_offset(-20, 20).move_by_offset(10 - width // 2, height - 70).release().perform()
    n_chosen = wait_for(lambda: int(find(browser, "#chosen-count").text.split()[0]))
    chosen = sorted(wanted, key=lambda number: F[number - 1, 0])[:n_chosen]
    assert n_chosen < len(wanted)
    find(browser, "#export-chosen").click()
    path = browser.downloads / "designs.csv"
    wait_for(lambda: path.exists() and path.stat().st_size)
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert [int(row["design"]) for row in rows] == chosen and rows[0]["note"] == "'=1+1"
    asked = moea.Run(problem, moea.NSGA2(), generations=1, initial=path).ask()
    assert np.array_equal(asked[:n_chosen], result.X[np.array(chosen) - 1])

    find(browser, "#reset").click()
    assert len(numbers(browser)) == len(F) and browser.get_log("browser") == []


def test_with_no_feasible_design_the_closest_are_shown(browser, tmp_path):
    problem = moea.Problem.from_function(lambda x: (x, x + 1), 1, 0, 1, n_constr=1)
    result = moea.minimize(problem, moea.NSGA2(pop_size=5), evaluations=5, seed=1)
    show(browser, result, tmp_path / "front.html")
    assert "No design meets all constraints" in find(browser, ".warning").text
    margins = [float(row["g1 margin"]) for row in table(browser)]
    assert margins == pytest.approx(-np.sort(result.population.violation), rel=1e-4)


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
            wait_for(lambda: page.exists() and page_data(page)["facts"].endswith(f"{n_before} evaluations, seed 1"))
            counts.append(page_data(page)["count"])
        calls.append(time.sleep(0.01))
        return x[0], -x[0]

    checkpoint = tmp_path / "run.ckpt" if has_checkpoint else None
    with live_page.live_page(page, "slow", checkpoint) as callback:
        options = {"evaluations": 12, "seed": 1, "checkpoint": checkpoint, "callback": callback}
        moea.minimize(moea.Problem.from_function(slow, 2, 0, 1), moea.NSGA2(pop_size=10), **options)
    assert counts == [n_before]
