"""A study's description in its folder, so that it can be scored and reported with no code of the user's."""

import hashlib
from collections import defaultdict
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from moea.base.arrays import Floats
from moea.base.component import plain
from moea.config.labels import differing, flattened, settings_of
from moea.config.plan import Case, Plan
from moea.config.resolved import resolved_text, versions
from moea.files.store import Format
from moea.studies.folders import cell_folder

FILE_NAME = "study.npz"
FORMAT = Format("study", 1)
FRONT_FORMAT = Format("front", 1)


@dataclass
class StoredMeasure:
    """`front` names a file of the study. It and `point` are None where the runs' union is the reference."""

    label: str
    name: str
    against: str
    front: str | None
    point: list[float] | None


@dataclass
class StoredCell:
    """`columns` are its values in the columns of results.csv for settings that vary."""

    label: str
    caption: str
    folder: str
    columns: dict[str, Any]
    citation: str


@dataclass
class StoredCase:
    label: str
    caption: str
    objectives: list[str]
    maximize: list[bool]
    front: str | None
    measures: list[StoredMeasure]
    cells: list[StoredCell]

    @property
    def n_obj(self) -> int:
        return len(self.objectives)


@dataclass
class Manifest:
    """`options` are the run file's keys for reports, and `settings` is the whole file with its defaults."""

    cases: list[StoredCase]
    algorithms: list[str]
    seeds: list[int]
    options: dict[str, Any]
    published: list[dict[str, Any]]
    settings: str
    versions: dict[str, str]

    @staticmethod
    def of(plan: Plan, folder: Path) -> "Manifest":
        """Also stores the reference fronts in the folder."""
        columns = _varying_settings(plan)
        cases = [_stored_case(case, columns, folder) for case in plan.cases]
        options = {
            name: getattr(plan.file, name)
            for name in ("title", "summary", "alpha", "correction", "recorded", "figures")
        }
        options["baseline"] = plan.baseline
        return Manifest(
            cases,
            plan.captions,
            list(plan.seeds),
            options,
            plan.published,
            resolved_text(plan, plan.seeds[0]),
            versions(),
        )

    def save(self, folder: Path) -> None:
        FORMAT.save(folder / FILE_NAME, asdict(self))

    @staticmethod
    def load(folder: Path) -> "Manifest":
        data = FORMAT.load(folder / FILE_NAME)
        for case in data["cases"]:
            case["measures"] = [StoredMeasure(**measure) for measure in case["measures"]]
            case["cells"] = [StoredCell(**cell) for cell in case["cells"]]
        return Manifest([StoredCase(**case) for case in data.pop("cases")], **data)


def load_front(folder: Path, name: str | None) -> Floats | None:
    return None if name is None else FRONT_FORMAT.load(folder / "references" / Path(name).name)["F"]


def _stored_front(folder: Path, front: Floats | None) -> str | None:
    if front is None:
        return None
    path = (
        folder / "references" / f"{hashlib.sha256(repr(front.shape).encode() + front.tobytes()).hexdigest()[:16]}.npz"
    )
    FRONT_FORMAT.save(path, {"F": front}, durable=False)
    return path.name


def _stored_case(case: Case, columns: dict[int, dict[str, Any]], folder: Path) -> StoredCase:
    true_front = _stored_front(folder, case.front)
    measures = [
        StoredMeasure(
            m.label,
            m.name,
            m.against,
            true_front if m.front is case.front else _stored_front(folder, m.front),
            plain(m.point),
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
        )
        for cell in case.cells
    ]
    problem = case.problem
    return StoredCase(
        case.entry.label, case.entry.caption, problem.objectives, problem.maximize.tolist(), true_front, measures, cells
    )


def _varying_settings(plan: Plan) -> dict[int, dict[str, Any]]:
    """For each cell, its value of every setting that was written somewhere and has more than one value in the study."""
    cells = [(case, cell) for case in plan.cases for cell in case.cells]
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
