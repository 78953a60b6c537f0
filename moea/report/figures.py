"""The figures of a report. Each is described by plain data, so that any worker can draw it."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from moea import plots
from moea.base.arrays import Floats
from moea.plots.style import colour, literal, new_figure, rendered
from moea.report.comparison import Comparison
from moea.studies.manifest import StoredCase, load_front
from moea.studies.results import StudyResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 11


class Drawing(NamedTuple):
    name: str
    caption: str
    draw: Callable[..., "Figure"]
    arguments: tuple[Any, ...]


def render(drawing: Drawing, kinds: tuple[str, ...]) -> list[bytes]:
    figure = drawing.draw(*drawing.arguments)
    return [rendered(figure, kind) for kind in kinds]


def rank_drawing(comparison: Comparison, algorithms: list[str], name: str) -> Iterator[Drawing]:
    if friedman := comparison.friedman:
        caption = f"Critical differences in {comparison.label}. A bar joins algorithms that the test cannot tell apart."
        yield Drawing(
            f"{name}-ranks", caption, _ranks, (dict(zip(algorithms, friedman.ranks)), friedman.critical_difference)
        )


def case_drawings(study: StudyResults, case: StoredCase, name: str) -> Iterator[Drawing]:
    algorithms, cells = study._manifest.algorithms, {cell.caption: cell for cell in case.cells}
    runs = {algorithm: study._finished(cells[algorithm]) if algorithm in cells else [] for algorithm in algorithms}
    for number, measure in enumerate(case.measures):
        curves = {a: [run["scores"][measure.label]["curve"] for run in own] for a, own in runs.items()}
        samples = {a: [curve[-1] for curve in own] for a, own in curves.items()}
        paths = {
            a: [([*run["marks"], run["evaluations"]], curve) for run, curve in zip(runs[a], curves[a]) if run["marks"]]
            for a in algorithms
        }
        caption = f"{measure.label}: the final scores" + (
            ", and the median with its quartiles over the run." if any(paths.values()) else "."
        )
        yield Drawing(
            f"{name}-{number + 1}-{measure.name.replace('_', '-')}", caption, _scores, (measure.label, samples, paths)
        )

    label, fronts = case.measures[0].label if case.measures else None, {}
    for algorithm, own in runs.items():
        if own:
            order = np.argsort([run["scores"][label]["curve"][-1] if label else 0 for run in own], kind="stable")
            fronts[algorithms.index(algorithm), algorithm] = study._record(
                cells[algorithm], own[order[(len(own) - 1) // 2]]
            ).F
    if fronts:
        reference = load_front(study.folder, case.front)
        caption = f"The front of each algorithm's median run{f' by {label}' if label else ''}."
        caption += "" if reference is None else " Grey is the true front."
        yield Drawing(f"{name}-fronts", caption, _fronts, (fronts, reference, case.objectives))


def _ranks(ranks: dict[str, float], difference: float) -> "Figure":
    figure = new_figure(_WIDTH, 1.3 + 0.22 * len(ranks))
    plots.critical_difference(ranks, difference, figure.add_subplot())
    return figure


def _scores(label: str, samples: dict[str, list[float]], paths: dict[str, Any]) -> "Figure":
    figure, n_panels = new_figure(_WIDTH, max(2.8, 1 + 0.3 * len(samples))), 1 + any(paths.values())
    plots.boxes(samples, figure.add_subplot(1, n_panels, 1), label=label)
    if n_panels == 2:
        axes = plots.convergence(paths, figure.add_subplot(1, 2, 2), label=label)
        if legend := axes.get_legend():
            legend.set_loc("upper left")
            legend.set_bbox_to_anchor((1, 1))
    return figure


def _fronts(fronts: dict[tuple[int, str], Floats], reference: Floats | None, objectives: list[str]) -> "Figure":
    n_columns = min(len(fronts), 4 if len(objectives) <= 3 else 3 if len(objectives) <= 8 else 2)
    n_rows, height = -(-len(fronts) // n_columns), 2.9 if n_columns > 2 or len(objectives) > 3 else 4
    figure = new_figure(_WIDTH, height * n_rows)
    for panel, ((place, algorithm), F) in enumerate(fronts.items()):
        axes = figure.add_subplot(n_rows, n_columns, panel + 1, projection="3d" if len(objectives) == 3 else None)
        plots.front(F, axes, reference=reference, names=objectives, color=colour(place))
        axes.set_title(literal(algorithm), fontsize="medium")
    return figure
