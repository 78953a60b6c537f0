"""A study's description in its folder, so that it can be scored and reported with no code of the user's."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from moea.algorithms.auto import Auto
from moea.algorithms.surrogate import Surrogate
from moea.base.arrays import Floats
from moea.base.component import plain
from moea.base.registry import Registry
from moea.config.entries import Entry, kept_parameters, problem_values
from moea.config.labels import differing, flattened, settings_of
from moea.config.plan import Case, Plan
from moea.config.resolved import resolved_text, versions
from moea.core.algorithm import ALGORITHMS
from moea.files.store import Format
from moea.problems.catalog import PROBLEMS, published_name
from moea.studies.folders import cell_folder
from moea.studies.migration import from_version_1, from_version_2
from moea.studies.names import PUBLISHED_NAMES

FILE_NAME = "study.npz"
FORMAT = Format("study", 3)
FRONT_FORMAT = Format("front", 1)

_OPTIONS = ("title", "summary", "alpha", "correction", "recorded", "figures", "digits", "page_width", "math")


@dataclass
class StoredMeasure:
    """A `Measure` as data. `front` names a file of the study, and `code` is the digest of a user's own function."""

    label: str
    name: str
    against: str
    front: str | None
    point: list[float] | None
    title: str
    better: str
    normalize: bool = False
    extent: list[list[float]] | None = None
    code: str = ""
    convention: str | None = None


@dataclass
class StoredCell:
    """An algorithm on one problem.

    Attributes:
        label: Its name in results.csv.
        caption: The label, and the settings that tell it from others with that label.
        columns: Its values in the columns of results.csv for settings that vary.
        title: The user's label, or else the published name.
        members: The size that its population has after its set-up, if that is known.
        settings: A digest of all that its runs depend on but the source code.
        contents: A digest of all that they depend on, however the run file spells it.
        may_improve: Whether it is one of our own methods, whose results may change with a release.
    """

    label: str
    caption: str
    folder: str
    columns: dict[str, Any]
    citation: str
    title: str
    members: int | None = None
    settings: str = ""
    contents: str = ""
    may_improve: bool = False


@dataclass
class StoredCase:
    """A problem, named as a `StoredCell` is. `recipe` holds the name and parameters of a built-in one."""

    label: str
    caption: str
    objectives: list[str]
    maximize: list[bool]
    front: str | None
    measures: list[StoredMeasure]
    cells: list[StoredCell]
    title: str
    n_var: int | None
    recipe: dict[str, Any] | None

    @property
    def n_obj(self) -> int:
        return len(self.objectives)


@dataclass
class Manifest:
    """A study.

    Attributes:
        options: The run file's keys for reports.
        settings: The whole run file, with its defaults.
        timeouts: Every `timeout` that it has had. Before version 0.3, that was part of a folder's name.
        home, place: The folders of the run file and of the study when it last ran, if they are known.
    """

    cases: list[StoredCase]
    algorithms: list[str]
    seeds: list[int]
    options: dict[str, Any]
    published: list[dict[str, Any]]
    settings: str
    versions: dict[str, str]
    timeouts: list[float | None]
    home: str
    place: str = ""

    @staticmethod
    def of(plan: Plan, folder: Path | None, timeouts: Sequence[float | None] = ()) -> "Manifest":
        """The description of a plan. The reference fronts are stored in the folder at once, if there is one."""
        columns = _varying_settings(plan)
        cases = [_stored_case(case, columns, folder) for case in plan.cases]
        options = {name: getattr(plan.file, name) for name in _OPTIONS}
        options["baseline"] = plan.baseline
        return Manifest(
            cases,
            plan.captions,
            list(plan.seeds),
            options,
            plan.published,
            resolved_text(plan, plan.seeds[0]),
            versions(),
            list(timeouts),
            str(plan.code.folder),
            str(folder.resolve()) if folder else "",
        )

    def save(self, folder: Path) -> None:
        FORMAT.save(folder / FILE_NAME, asdict(self))

    @staticmethod
    def load(folder: Path) -> "Manifest":
        data = FORMAT.load(folder / FILE_NAME)
        if "title" not in data["cases"][0]:
            from_version_1(data)
        if "timeouts" not in data:
            from_version_2(data)
        for case in data["cases"]:
            case["measures"] = [StoredMeasure(**measure) for measure in case["measures"]]
            case["cells"] = [StoredCell(**cell) for cell in case["cells"]]
        return Manifest([StoredCase(**case) for case in data.pop("cases")], **data)


def heading(named: StoredCase | StoredCell) -> str:
    """The caption, with the published name in the place of the label."""
    return named.title + named.caption.removeprefix(named.label)


def load_front(folder: Path, name: str | None) -> Floats | None:
    return None if name is None else FRONT_FORMAT.load(folder / "references" / Path(name).name)["F"]


def _stored_front(folder: Path | None, front: Floats | None) -> str | None:
    if front is None or folder is None:
        return None
    path = (
        folder / "references" / f"{hashlib.sha256(repr(front.shape).encode() + front.tobytes()).hexdigest()[:16]}.npz"
    )
    FRONT_FORMAT.save(path, {"F": front}, durable=False)
    return path.name


def _stored_case(case: Case, columns: dict[int, dict[str, Any]], folder: Path | None) -> StoredCase:
    true_front = _stored_front(folder, case.front)
    measures = [
        StoredMeasure(
            m.label,
            m.name,
            m.against,
            true_front if m.front is case.front else _stored_front(folder, m.front),
            plain(m.point),
            m.title,
            m.better,
            m.normalize,
            plain(m.extent),
            m.function.digest if m.function else "",
            m.convention,
        )
        for m in case.measures
    ]
    cells = [
        StoredCell(
            cell.entry.label,
            cell.caption,
            cell_folder(case, cell),
            columns[id(cell)],
            getattr(cell.algorithm, "citation", ""),
            PUBLISHED_NAMES.get(cell.entry.name, cell.entry.name)
            if _has_published_name(cell.entry, ALGORITHMS)
            else cell.entry.label,
            cell.members and int(cell.members),
            cell.settings_digest,
            cell.contents_digest(case),
            isinstance(cell.algorithm, Auto | Surrogate),
        )
        for cell in case.cells
    ]
    entry, problem = case.entry, case.problem
    recipe = kept_parameters(entry) | problem_values(entry) | {"name": entry.name}
    return StoredCase(
        entry.label,
        entry.caption,
        problem.objectives,
        problem.maximize.tolist(),
        true_front,
        measures,
        cells,
        published_name(entry.name) if _has_published_name(entry, PROBLEMS) else entry.label,
        problem.n_var,
        plain(recipe) if _is_built_in(entry, PROBLEMS) else None,
    )


def _is_built_in(entry: Entry, registry: Registry[Any]) -> bool:
    return entry.name in registry.built_in and registry.get(entry.name) in (entry.source, type(entry.source))


def _has_published_name(entry: Entry, registry: Registry[Any]) -> bool:
    return _is_built_in(entry, registry) and not entry.own.get("label")


def _varying_settings(plan: Plan) -> dict[int, dict[str, Any]]:
    """For each cell, its value of every setting that was written somewhere and has more than one value in the study."""
    cells = plan.cells
    settings: dict[str, list[dict[str, Any]]] = defaultdict(list)
    written: dict[str, set[str]] = defaultdict(set)
    for case, cell in cells:
        settings["problem"].append(settings_of(case.entry) | {"n_var": case.problem.n_var})
        written["problem"] |= set(flattened(plain(case.entry.values))) - {"n_obj"}
        settings["algorithm"].append(flattened(plain(cell.algorithm.parameters())) if cell.algorithm else {})
        written["algorithm"] |= set(flattened(plain(cell.values)))
        settings["stop"].append(case.stop.parameters())
        written["stop"] |= {"generations", "seconds", "stall"}
    taken = {
        "problem",
        "n_obj",
        "algorithm",
        "seed",
        "evaluations",
        "seconds",
        "failures",
        "error",
        *plan.indicators,
        *plan.file.recorded,
    }
    columns: dict[int, dict[str, Any]] = {id(cell): {} for _, cell in cells}
    for owner, values in settings.items():
        for key in (key for key in differing(values) if key.lower() in map(str.lower, written[owner])):
            taken.add(name := f"{owner}.{key}" if key in taken else key)
            for (_, cell), own in zip(cells, values):
                columns[id(cell)][name] = own.get(key)
    return columns
