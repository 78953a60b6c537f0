"""Which figures a report has, and what each of their panels shows."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from moea import plots
from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.base.mathematics import marked
from moea.config.labels import captioned
from moea.plots.comparisons import on_one_grid
from moea.plots.regions import Region
from moea.plots.style import HIGHLIGHT_COLOUR, colour
from moea.problems.adapters.mirrored import Mirrored
from moea.problems.catalog import PROBLEMS, get_problem
from moea.report.comparison import Comparison, Sample
from moea.report.grid import wrapped
from moea.report.panels import Drawing, Panel
from moea.report.wording import Wording
from moea.studies.folders import file_names
from moea.studies.manifest import StoredCase, StoredCell, load_front
from moea.studies.results import StudyResults

_MOST_STARTS = 3000
_RANK_LABEL_WIDTH = 23
_Options = dict[str, Any]


class StudyFigures:
    """The baseline, which is the algorithm under test, stands out in all of them."""

    def __init__(self, study: StudyResults, comparisons: list[Comparison], wording: Wording) -> None:
        manifest = study._manifest
        self._study, self._wording, self._cases = study, wording, manifest.cases
        self._comparisons = [comparison for comparison in comparisons if comparison.measure]
        self._names = {key: _label(wording.algorithms[key]) for key in manifest.algorithms}
        self._baseline = manifest.options["baseline"] if len(self._names) > 1 else None
        self._highlight = self._names.get(self._baseline or "")
        self._stems = file_names(f"{case.caption} m{case.n_obj}" for case in self._cases)

    def ranks(self, comparison: Comparison, name: str) -> Iterator[Drawing]:
        """The critical-difference diagram, if there are ranks."""
        if friedman := comparison.friedman:
            # Each name shares its line with its rank, and the axis needs room beside them.
            names = {
                key: _label(f"{name} (0.00)", _RANK_LABEL_WIDTH).removesuffix("(0.00)").rstrip(" ")
                for key, name in self._wording.algorithms.items()
            }
            height = 0.5 + sum(0.21 + 0.15 * name.count("\n") for name in names.values())
            ranks = dict(zip(names.values(), friedman.ranks))
            options: _Options = {"highlight": names.get(self._baseline or ""), "one_sided": True}
            draw = partial(plots.critical_difference, ranks, friedman.critical_difference, **options)
            caption = f"The mean ranks by {comparison.title}. A bar joins algorithms that the test cannot tell apart."
            yield Drawing(f"{name}-ranks", caption, [Panel("", comparison.title, draw, height)])

    def by_problem(self) -> Iterator[tuple[str, Iterator[Drawing]]]:
        """A title and the figures for each problem, and then for each swept parameter."""
        for place in range(len(self._cases)):
            yield self._title(self._cases[place]), self._case_drawings(place)
        parameters = list(self._cases[0].cells[0].columns)
        for parameter, name in zip(parameters, file_names(parameters)):
            yield f"Sensitivity to {parameter}", self._sensitivity(parameter, name)

    def _title(self, case: StoredCase) -> str:
        return f"{self._wording.problem(case)}, M = {case.n_obj}"

    def _objectives(self, case: StoredCase) -> list[str]:
        names = (
            marked(f"$f_{{{n[1:]}}}$") if re.fullmatch(r"f\d+", n) else self._wording.text(n) for n in case.objectives
        )
        return [_label(name, 18 if case.n_obj > 2 else 29) for name in names]

    def _case_drawings(self, place: int) -> Iterator[Drawing]:
        case, stem = self._cases[place], self._stems[place]
        for number, comparison in enumerate(self._comparisons, 1):
            if panels := self._score_panels(case, comparison, comparison.samples[place]):
                shown = {
                    "boxes": "The boxes show the final scores; k/n means that only k of n runs have one.",
                    "convergence": "The curves show the share of runs with a feasible solution."
                    if comparison.kind == "feasible"
                    else "The curves show the median run, in the band of the quartiles.",
                }
                caption = " ".join([f"{comparison.title}.", *(shown[panel.name] for panel in panels)])
                yield Drawing(f"{stem}-{number}-{comparison.kind.replace('_', '-')}", caption, panels)
        yield from self._fronts(place)
        yield from self._attainment(case, stem)

    def _score_panels(self, case: StoredCase, comparison: Comparison, samples: dict[str, Sample]) -> list[Panel]:
        label, title, panels = comparison.label, self._title(case), []
        options = self._score_options(comparison)
        curves: dict[str, list[Any]] = {name: [] for name in self._names.values()}
        for cell in case.cells:
            own: list[Any] = [
                self._study._curve(run, label) for run in self._study._scored(cell, label) if run["marks"]
            ]
            if own and comparison.kind == "feasible":
                grid, table = on_one_grid(own)
                own = [(grid, table.mean(axis=0))]
            curves[self._names[cell.caption]] = own
        if comparison.kind != "feasible":
            worst = comparison.sign * np.inf
            values = {self._names[a]: np.where(np.isnan(s.values), worst, s.values) for a, s in samples.items()}
            panels.append(
                Panel("boxes", title, partial(plots.boxes, values, **options), 0.6 + _list_height(self._names))
            )
        if any(curves.values()):
            panels.append(Panel("convergence", title, partial(plots.convergence, curves, **options)))
        return panels

    def _score_options(self, comparison: Comparison) -> _Options:
        return {"label": _label(comparison.title), "maximize": comparison.sign < 0, "highlight": self._highlight}

    def _fronts(self, place: int) -> Iterator[Drawing]:
        case, study = self._cases[place], self._study
        first = next((own for own in self._comparisons if own.kind != "feasible"), None)
        records = {}
        for cell in case.cells:
            runs = study._scored(cell, first.label) if first else study._finished(cell)
            losses = first.samples[place][cell.caption].losses if first else [not run["is_feasible"] for run in runs]
            if runs:
                records[cell.caption] = study._record(cell, runs[np.argsort(losses, kind="stable")[len(runs) // 2]])
        if not records:
            return
        reference = load_front(study.folder, case.front)
        points = np.vstack([F for F in (reference, *(record.F for record in records.values())) if F is not None])
        starts = [record.X for record in records.values() if record.X is not None]
        limits = np.array([points.min(axis=0), points.max(axis=0)]) if len(points) else None
        region = None if limits is None else _region(case, limits, starts)
        shared = {
            "reference": reference,
            "names": self._objectives(case),
            "limits": region.limits if region else limits,
        }
        panels, keys = [], list(self._names)
        for (key, record), name in zip(records.items(), file_names(records)):
            is_baseline = key == self._baseline
            color = HIGHLIGHT_COLOUR if is_baseline else colour(keys.index(key))
            draw = partial(_front, record.F, region, color=color, **shared)
            title = f"{self._wording.algorithms[key]} on {self._wording.problem(case)}"
            panels.append(Panel(name, title, draw, 2.7 if case.n_obj == 3 else 2.0, case.n_obj == 3, is_baseline))
        caption = f"The front of each algorithm's median run{f' by {first.title}' if first else ''}."
        caption += "" if reference is None else f" The true front{'’s range' * (case.n_obj > 3)} is grey."
        caption += " The feasible region, as far as sampling finds it, is light grey." if region else ""
        yield Drawing(f"{self._stems[place]}-fronts", caption, panels)

    def _attainment(self, case: StoredCase, stem: str) -> Iterator[Drawing]:
        if case.n_obj != 2:
            return
        fronts: dict[str, list[Any]] = {name: [] for name in self._names.values()}
        for cell in case.cells:
            fronts[self._names[cell.caption]] = [self._study._record(cell, r).F for r in self._study._finished(cell)]
        if max(map(len, fronts.values())) > 1:
            options: _Options = {
                "names": self._objectives(case),
                "maximize": case.maximize,
                "highlight": self._highlight,
            }
            caption = (
                "The median attainment surfaces: at least half of an algorithm's runs reach each point of its line."
            )
            panel = Panel("", self._title(case), partial(plots.attainment, fronts, **options), 2.2)
            yield Drawing(f"{stem}-attainment", caption, [panel])

    def _sensitivity(self, parameter: str, name: str) -> Iterator[Drawing]:
        """A line joins the cells that differ only in the parameter, whether it is the algorithm's or the problem's."""
        lines: dict[str, list[tuple[int, StoredCell]]] = defaultdict(list)
        for place, case in enumerate(self._cases):
            for cell in (cell for cell in case.cells if cell.columns[parameter] is not None):
                others = [value for key, value in cell.columns.items() if key != parameter]
                lines[json.dumps([case.label, case.n_obj, cell.label, others])].append((place, cell))
        groups = defaultdict(list)
        for line in lines.values():
            if len({str(cell.columns[parameter]) for _, cell in line}) == len(line) > 1:
                groups[tuple(dict.fromkeys(place for place, _ in line))].append(line)
        for places, group in groups.items():
            case, panels = self._cases[places[0]], []
            title = self._title(case) if len(places) == 1 else f"{self._wording.text(case.title)}, M = {case.n_obj}"
            names = list(map(self._wording.text, _line_names([line[0][1] for line in group], parameter)))
            tested = [n for n, line in zip(names, group) if any(cell.caption == self._baseline for _, cell in line)]
            for number, comparison in enumerate(self._comparisons, 1):
                samples = {
                    own: {_key(cell.columns[parameter]): _swept(comparison, place, cell) for place, cell in line}
                    for own, line in zip(names, group)
                }
                options: _Options = self._score_options(comparison) | {"highlight": next(iter(tested), None)}
                draw = partial(plots.sensitivity, samples, parameter=_label(parameter, 40), **options)
                panels.append(Panel(f"{number}-{comparison.kind.replace('_', '-')}", title, draw))
            if panels:
                caption = f"The median final score against {parameter}, in the band of the quartiles."
                yield Drawing(f"{self._stems[places[0]]}-sensitivity-{name}", caption, panels)


def _label(text: str, width: int = 29) -> str:
    return "\n".join(wrapped(text, width))


def _list_height(names: dict[str, str]) -> float:
    return len(names) * (0.06 + 0.15 * max(len(name.splitlines()) for name in names.values()))


def _key(value: Any) -> Any:
    return value if isinstance(value, int | float) else _label(str(value), 14)


def _swept(comparison: Comparison, place: int, cell: StoredCell) -> Floats:
    values = comparison.samples[place][cell.caption].values
    return values.mean(keepdims=True) if comparison.kind == "feasible" and len(values) else values


def _line_names(cells: list[StoredCell], parameter: str) -> list[str]:
    """Each algorithm's name, with the other settings that tell its lines apart."""
    names = []
    for cell in cells:
        others = [other.columns for other in cells if other.title == cell.title]
        keys = [key for key, value in cell.columns.items() if key != parameter and any(o[key] != value for o in others)]
        names.append(captioned(cell.title, {key: cell.columns[key] for key in keys}))
    return names


def _region(case: StoredCase, limits: Floats, starts: list[Floats]) -> Region | None:
    """Only a built-in problem is sampled: a user's may be costly, and a report runs none of the user's code."""
    values = dict(case.recipe or {})
    if case.n_obj != 2 or values.get("name") not in PROBLEMS.built_in:
        return None
    is_mirrored = values.pop("mirrored", False)
    try:
        problem = get_problem(**values)
    except InputError:  # It was given as an object, whose attributes are not its arguments.
        return None
    if not problem.n_constr + problem.n_eq:
        return None
    ranges = np.where(limits[1] > limits[0], limits[1] - limits[0], 1)
    start = np.vstack(starts)[:_MOST_STARTS] if starts else None
    return Region(Mirrored(problem) if is_mirrored else problem, limits + np.outer([0, 0.2], ranges), start)


def _front(F: Any, region: Region | None, axes: Any, **options: Any) -> None:
    plots.front(F, axes, **options)
    if region:
        region.draw(axes)
