import csv

import numpy as np
import pytest
from browser import Browser, programs, wait_for
from PIL import Image

import moea

HOSTILE = "</script><img src=x onerror=alert(1)> $$a$$"
PLOT, LINES = ".pair .plot", "#parallel .plot"
HOME, END, ENTER, TAB = "\ue011", "\ue010", "\ue007", "\ue004"


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    if not programs():
        pytest.skip("Chromium and chromedriver are not on PATH")
    pytest.importorskip("selenium")
    opened = Browser(tmp_path_factory.mktemp("browser"))
    yield opened
    opened.driver.quit()


@pytest.fixture
def page(chromium):
    yield chromium
    assert chromium.errors() == []


@pytest.fixture
def show(page, tmp_path):
    def write_and_open(result):
        moea.write_front_page(result, tmp_path / "front.html")
        page.open(tmp_path / "front.html")
        return result.best_found

    return write_and_open


def sample(function, n_obj, n, n_var=1, **shape):
    box = {} if "variables" in shape else {"lower": 0, "upper": 1, "n_var": n_var}
    problem = moea.Problem.from_function(function, n_obj, **box, **shape)
    return moea.minimize(problem, moea.NSGA2(pop_size=n), evaluations=n, seed=1, on_error="fail", archive="all")


def sphere(n_obj, n):
    """Every design is on the front."""
    return sample(lambda X: X / np.linalg.norm(X, axis=1, keepdims=True), n_obj, n, n_obj, vectorized=True)


def places(page, F, radius):
    """Where the first plot has each design, by the outermost dots that it has painted."""
    left, top, right, bottom = page.painted(PLOT, "shown")[0] + radius * np.array([1, 1, -1, -1])
    return [left, bottom] + (F[:, :2] - F[:, :2].min(axis=0)) / np.ptp(F[:, :2], axis=0) * [right - left, top - bottom]


def exported(page, button):
    return list(csv.DictReader(page.download(button, "designs.csv").read_text(encoding="utf-8-sig").splitlines()))


def limits(page, name):
    return page.run(f"return [...document.querySelectorAll('[data-column={name}] .bound')].map(e => e.value)")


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


@pytest.fixture(scope="module")
def beams(problem):
    return moea.minimize(problem, moea.NSGA2(pop_size=40), evaluations=80, seed=1, archive="all")


@pytest.fixture(scope="module")
def dense():
    return sphere(3, 800)


def test_designs_are_filtered_chosen_and_exported(page, show, problem, beams):
    best = show(beams)
    F, solutions = best.F, problem.decode(best.X)
    assert page.numbers() == (F[:, 0].argsort(kind="stable") + 1).tolist()
    knee = ((F - F.min(axis=0)) / np.ptp(F, axis=0) @ [1, -1, 1]).argmin()
    for number, row in zip(page.numbers(), page.table()):
        solution = solutions[number - 1]
        assert ("★" in row["design"]) == (number - 1 == knee)
        assert float(row[HOSTILE]) == pytest.approx(-solution["depth"], rel=1e-4)
        assert float(row["stress margin"]) == pytest.approx(250e6 - 1e8 / solution["width"], rel=1e-4)
        assert (row["steel"], row["ribs"]) == (solution["steel"], ", ".join(map(str, solution["ribs"])))
    assert "higher is better" in page.find("[data-column=gain]").text and page.run("return document.images.length") == 0

    at = places(page, F, 4)
    page.type("[data-column=mass] .bound:last-child", "1,5")
    page.find("[data-column=steel] input").click()
    wanted = {k + 1 for k, x in enumerate(solutions) if x["width"] <= 1.5 and x["steel"] != "S235"}
    assert set(page.numbers()) == wanted and 2 < len(wanted) < len(F) / 2

    # A box that ends in the widest gap between those designs chooses the lighter ones.
    order = np.array(page.numbers()) - 1
    n_chosen = np.diff(at[order, 0]).argmax() + 1
    page.drag(page.box(PLOT)[:2] + 1, (at[order[n_chosen - 1 : n_chosen + 1], 0].mean(), page.box(PLOT)[3] - 1))
    rows = exported(page, "#export-chosen")
    assert [int(row["design"]) - 1 for row in rows] == order[:n_chosen].tolist() and rows[0]["note"] == "'=1+1"
    asked = moea.Run(problem, moea.NSGA2(), generations=1, initial=page.downloads / "designs.csv").ask()
    assert np.array_equal(asked[:n_chosen], best.X[order[:n_chosen]])
    page.find("#reset").click()
    assert len(page.numbers()) == len(F)


def test_a_click_in_a_dense_plot_chooses_the_nearest_design_and_a_second_undoes_it(page, show, dense, rng):
    at = places(page, show(dense).F, 2.5)
    for place in at[:5] + rng.uniform(-3, 3, (5, 2)):
        page.click(place)
        (number,) = page.numbers("chosen")
        distances = np.linalg.norm(at - place, axis=1)
        assert distances[number - 1] < distances.min() + 1.5  # The places are known to a pixel.
        page.click(place)
        assert page.numbers("chosen") == []
    page.click(at.max(axis=0) * [1, 0] + at.min(axis=0) * [0, 1])  # The corner that the sphere leaves empty.
    assert page.texts("#chosen-count") == ["0 chosen"]


def test_the_table_keeps_its_stated_order_and_a_ticked_row_stays_in_place(page, show, beams):
    F = show(beams).F
    page.find("th[title=gain]").click()
    order = ((-F[:, 1]).argsort(kind="stable") + 1).tolist()
    page.click(places(page, F, 4)[order[-1] - 1])
    assert page.numbers() == order and page.numbers("chosen") == order[-1:] and page.texts("#chosen th") == ["Chosen"]

    tick = "#listed tr:nth-child(4) input"
    before = page.box(tick)
    page.find(tick).click()
    assert page.numbers("chosen") == [order[2], order[-1]] and page.box(tick) == pytest.approx(before, abs=1)
    page.find("#chosen tr:last-child input").click()
    assert page.numbers() == order and page.numbers("chosen") == [order[2]]
    assert page.texts("#listed tr:has(:checked) label") == page.texts("#chosen label")


def test_chosen_designs_that_are_filtered_out_stay_in_sight_and_are_marked(page, show, dense):
    show(dense)
    for k in (2, 3, 4):
        page.find(f"#listed tr:nth-child({k}) input").click()
    chosen = page.numbers()[:3]
    page.type("[data-column=f1] .bound", "0.5")
    assert page.numbers("chosen") == chosen and not set(chosen) & set(page.numbers())
    assert (
        page.texts("#chosen .mark") == ["filtered out"] * 3
        and page.painted(PLOT, "chosen")[0][0] < page.painted(PLOT, "shown")[0][0] - 50
    )
    assert page.texts("#chosen-count") == ["3 chosen, 3 of them filtered out"]
    assert [int(row["design"]) for row in exported(page, "#export-chosen")] == chosen


def test_a_reload_keeps_everything_and_the_same_designs_under_new_numbers(page, show, tmp_path):
    def given(*x):
        problem = moea.Problem.from_function(lambda x: (x[0], x[1]), 2, 0, 9, n_var=2)
        return moea.minimize(problem, moea.NSGA2(pop_size=len(x)), initial=x, evaluations=len(x), seed=1, archive="all")

    show(given([1, 8], [3, 5], [5, 3], [8, 1]))
    for k in (3, 4):
        page.find(f"#listed tr:nth-child({k}) input").click()
    page.find("th[title=f2]").click()
    page.find("select[aria-label='x axis'] option:nth-child(4)").click()
    page.type("[data-column=f1] .bound", "2")
    picture = page.run("return document.querySelectorAll('canvas')[2].toDataURL()")
    page.reload()
    assert (page.numbers(), page.numbers("chosen"), limits(page, "f1")) == ([4, 3, 2], [3, 2], ["2", ""])
    assert page.find("select[aria-label='x axis']").get_property("value") == "x2" and page.texts("#lost") == []
    assert page.run("return document.querySelectorAll('canvas')[2].toDataURL()") == picture

    moea.write_front_page(given([5, 3], [2, 4], [1, 8], [8, 1]), tmp_path / "front.html")
    page.reload()
    assert [(row["design"], row["f1"]) for row in page.table("chosen")] == [("1", "5")]
    assert page.texts("#lost")[0].startswith("1 of the designs that you chose is no longer")

    page.driver.get(page.driver.current_url.split("#")[0] + '#{"chosen":3,"filters":[["f1",7]],"sort":{},"axes 1":0}')
    page.reload()
    assert len(page.numbers()) == 4


def test_limits(page, show):
    variables = {"a": moea.Real(0, 1), "bolts": moea.Integer(1, 900)}
    result = sample(lambda x: (3e4 * x["a"], 1 - x["a"]), 2, 40, variables=variables, objectives=["cost", "risk"])
    F = show(result).F

    def handle(name, k):
        return page.find(f"[data-column={name}] .sliders input:nth-child({k})")

    for name, column in (("cost", 0), ("risk", 1)):  # The best end of a slider leaves the best design.
        handle(name, 2).send_keys(HOME)
        assert page.numbers() == [F[:, column].argmin() + 1]
        handle(name, 2).send_keys(END)
    handle("cost", 1).send_keys(END)
    assert page.numbers() == [F[:, 0].argmax() + 1]
    page.find("#reset").click()

    for text in ("15 000", "15,000.0", "15.000,0", "1,5e4", "15'000"):
        page.type("[data-column=cost] .bound:last-child", text)
        assert len(page.numbers()) == (F[:, 0] <= 15_000).sum()
    for text, message in (("15,000", "Write 15000 or 15.000."), ("0x10", "not a number"), ("-1", "The least value is")):
        page.type("[data-column=cost] .bound:last-child", text)
        assert message in page.texts("[data-column=cost] .complaint")[0]

    page.type("[data-column=cost] .bound:last-child", "15000")
    left, top, right, bottom = page.box("[data-column=cost] .sliders")
    page.drag(*((left + 7 + share * (right - left - 14), (top + bottom) / 2) for share in (0, 0.3, 0.8)))
    low, high = map(float, limits(page, "cost"))
    assert low == 15_000 < high < 27_000 and len(page.numbers()) == ((F[:, 0] >= low) & (F[:, 0] <= high)).sum() > 0

    handle("bolts", 1).send_keys("\ue014" * 3)
    assert limits(page, "bolts")[0].isdigit()


def test_the_keyboard_sorts(page, show, beams):
    F = show(beams).F
    page.find("th[title=mass] button").send_keys(TAB)
    for sign in (-1, 1):
        page.driver.switch_to.active_element.send_keys(ENTER)
        assert page.numbers() == ((sign * F[:, 1]).argsort(kind="stable") + 1).tolist()


def test_on_a_phone_a_swipe_scrolls_and_a_tap_chooses(page, show, dense):
    page.command(
        "Emulation.setDeviceMetricsOverride", {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": True}
    )
    page.command("Emulation.setTouchEmulationEnabled", {"enabled": True})
    try:
        at = places(page, show(dense).F, 2.5)
        assert page.run("return document.documentElement.scrollWidth") == 390
        page.touch(at[0])
        wait_for(lambda: page.texts("#chosen-count") == ["1 chosen"])
        page.touch(*(at[1] - [step, 4 * step] for step in range(0, 40, 8)))
        wait_for(lambda: page.run("return scrollY") > 50)
        assert page.texts("#chosen-count") == ["1 chosen"]
    finally:
        page.command("Emulation.setTouchEmulationEnabled", {"enabled": False})
        page.command("Emulation.clearDeviceMetricsOverride", {})


def test_a_page_with_no_ordinary_front_says_why(page, show):
    show(sample(lambda x: (x[0], 2 * x[0], 3 * x[0]), 3, 6))
    assert "at least as good in every objective" in page.texts("header .warning")[0]
    assert page.texts("#plots, aside") == [] and page.numbers() == [1]

    def loaded(x):
        return {"f1": x[0], "f2": -x[0], "sag": 0, "stress": 300 - x[0]}

    result = sample(loaded, 2, 6, 40, constraints={"sag": moea.AtMost(1), "stress": moea.AtMost(250)})
    show(result)
    margins = np.sort(result.population.X[:, 0])[::-1] - 50
    assert page.texts("header .warning")[0].endswith(f"misses stress ≤ 250 by {-margins[0]:.4g}.")
    assert list(page.table()[0])[:3] == ["design", "stress", "stress margin"]
    assert [float(row["stress margin"]) for row in page.table()] == pytest.approx(margins, rel=1e-4)

    def unlicensed(x):
        raise OSError("no <b>licence</b>")

    show(sample(unlicensed, 2, 6))
    (sentence,) = page.texts("header .warning")
    assert sentence.startswith("Every evaluation failed") and "no <b>licence</b>" in sentence
    assert page.texts("main > *") == []


def test_dragging_an_axis_filters_a_large_front_and_the_lines_that_are_left_are_clear(page, show):
    F = show(sphere(5, 5000)).F
    left, top, right, bottom = page.painted(LINES, "shown")[0]
    x = left + (right - left) / 4
    page.drag((x, top + 0.87 * (bottom - top)), (x, bottom - 5), (x, bottom + 10))
    least, most = limits(page, "f2")
    assert most == "" and float(least) == pytest.approx(F[:, 1].min() + 0.87 * np.ptp(F[:, 1]), abs=0.01)
    passing = np.flatnonzero(F[:, 1] >= float(least)) + 1
    assert page.texts("#count") == [f"{len(passing)} of 5000 designs pass the filters"] and 20 < len(passing) < 150
    assert page.painted(LINES, "shown")[2] > 0.5

    place = left + 1, page.painted(LINES, "shown")[0][1] + 30
    page.mouse("Moved", place)
    (tip,) = wait_for(lambda: page.texts("#tip"))
    page.click(place)
    assert page.numbers("chosen") == [int(tip.split()[1])] and int(tip.split()[1]) in passing


def test_a_plot_is_zoomed_and_saved_for_a_slide(page, show, beams):
    at = places(page, show(beams).F, 4)
    page.run(
        "const pen = CanvasRenderingContext2D.prototype, fill = pen.fillText; window.written = [];"
        "pen.fillText = function (...all) { this.canvas.isConnected || written.push(all[0]); fill.apply(this, all) }"
    )
    with Image.open(page.download(".pair .save", "plot.png")) as picture:
        assert picture.size == (1920, 1080) and picture.getpixel((0, 0)) == (255, 255, 255, 255)
    assert {"nsga2 on beam", "mass (lower is better)", "gain (higher is better)"} <= set(page.run("return written"))

    whole = page.painted(PLOT, "shown")[1]
    page.find(".zoom").click()
    page.drag(at[0] - 10, at[0] + 10)
    assert 0 < page.painted(PLOT, "shown")[1] < whole / 2 and page.numbers("chosen") == []
    page.find(".zoom").click()
    assert page.painted(PLOT, "shown")[1] == whole


def test_the_page_answers_whether_it_converged_and_what_matters(page, show, beams):
    show(beams)
    counts, shares = beams.convergence()
    assert f"added {1 - shares[counts == 60][0]:.1%} of the hypervolume" in page.texts("#convergence p")[0]
    assert page.painted("#convergence .plot", "frame")[1] > 1000
    assert page.texts("#importance tr:first-child th")[1:] == ["mass", "gain", HOSTILE]
    cells = np.reshape(page.texts("#importance td"), (4, 3))
    listed = dict(zip(page.texts("#importance [scope=row]"), cells.tolist()))
    assert (listed["width"][0], listed["depth"][2], listed["steel"]) == ("100%", "100%", ["0%"] * 3)
