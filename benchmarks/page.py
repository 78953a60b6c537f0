"""The time that front.html takes to answer, with 5000 designs. It needs Chromium. Writes to docs/performance.md."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import moea
from benchmarks.harness import machine, publish, verdict
from tests.browser import Browser, programs

N_DESIGNS, REPEATS = 5000, 7


def seconds(page: Browser, action: Callable[[int], None]) -> list[float]:
    """The processor time of the page's thread, from before each action until the next frame has been drawn."""

    def spent() -> float:
        page.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        metrics = page.command("Performance.getMetrics", {})["metrics"]
        return next(own["value"] for own in metrics if own["name"] == "ThreadTime")

    times = [spent()]
    for turn in range(REPEATS):
        action(turn)
        times.append(spent())
    return np.diff(times).tolist()


def measured(page: Browser, n_obj: int, path: Path) -> list[str]:
    def sphere(X: np.ndarray) -> np.ndarray:
        return X[:, :n_obj] / np.linalg.norm(X[:, :n_obj], axis=1, keepdims=True)

    problem = moea.Problem.from_function(sphere, n_obj, 0, 1, n_var=n_obj + 9, vectorized=True)
    moea.write_front_page(moea.minimize(problem, moea.NSGA2(pop_size=N_DESIGNS), evaluations=N_DESIGNS, seed=1), path)
    page.open(path)
    page.command("Performance.enable", {})
    plot = "#parallel .plot" if n_obj > 2 else ".pair .plot"
    left, top, right, bottom = page.painted(plot, "shown")[0]
    on_a_design = left + 0.707 * (right - left), bottom - 0.707 * (bottom - top)
    actions = [
        lambda turn: page.type("[data-column=f1] .bound", f"0.0{turn + 1}"),  # Nearly all designs pass.
        lambda turn: page.mouse("Moved", np.add(on_a_design, turn)),
        lambda turn: page.click(np.add(on_a_design, turn)),
    ]
    times = [seconds(page, action) for action in actions]
    assert page.numbers("chosen")
    return [f"{np.median(own):.3f}, at most {verdict(max(own), most=0.1)}" for own in times]


def main() -> None:
    if not programs():
        print("Chromium and chromedriver are not on PATH, so front.html is not measured.")
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        page = Browser(Path(folder))
        try:
            rows = [[n_obj, *measured(page, n_obj, Path(folder) / f"{n_obj}.html")] for n_obj in (2, 5, 10)]
        finally:
            page.driver.quit()
    note = f"Seconds of the page's thread in Chromium with no GPU: the median of {REPEATS}, and the worst. {machine()}"
    publish("performance.md", "page", ["Objectives", "A filter", "A hover", "A click"], rows, note)


if __name__ == "__main__":
    main()
