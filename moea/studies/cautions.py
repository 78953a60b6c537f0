"""What may make a study's comparison unfair, in sentences for a notice and for the captions."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from statistics import mean
from typing import Any

from moea.studies.manifest import Manifest, StoredCell

Runs = Callable[[StoredCell], list[dict[str, Any]]]


def cautions(manifest: Manifest, names: Mapping[str, str], finished: Runs = lambda _: []) -> list[str]:
    """`names` are those of the algorithms by caption. With no `finished` runs, only the planned sizes are known."""

    def average(cell: StoredCell, fact: str) -> int | None:
        values = [run[fact] for run in finished(cell) if run[fact] is not None]
        return round(mean(values)) if values else None

    cells = [cell for case in manifest.cases for cell in case.cells]
    found = [
        _unequal("Population sizes", manifest, names, lambda cell: average(cell, "members") or cell.members),
        _unequal("The evaluations of a run", manifest, names, lambda cell: average(cell, "evaluations")),
    ]
    for caption, name in names.items():
        runs = [(cell, run) for cell in cells if cell.caption == caption for run in finished(cell)]
        if most := max((run["uncounted"] for _, run in runs), default=0):
            found.append(f"{name} calls the problem itself, for up to {most} evaluations a run beyond its budget.")
        if len(releases := sorted({run["moea"] for cell, run in runs if cell.may_improve})) > 1:
            found.append(f"The runs of {name} are from moea {listed(releases)}, and it may differ between releases.")
    return list(filter(None, found))


def _unequal(what: str, manifest: Manifest, names: Mapping[str, str], of: Callable[[StoredCell], int | None]) -> str:
    by_case = [{cell.caption: value for cell in case.cells if (value := of(cell))} for case in manifest.cases]
    if not (unequal := [own for own in by_case if len(set(own.values())) > 1]):
        return ""
    groups = defaultdict(list)
    for caption, name in names.items():
        if values := [own[caption] for own in unequal if caption in own]:
            groups[" to ".join(map(str, sorted({min(values), max(values)})))].append(name)
    where = f" on {len(unequal)} of the {len(by_case)} problems" * (len(by_case) > 1)
    return f"{what} differ{where}: {'; '.join(f'{size} for {listed(own)}' for size, own in groups.items())}."


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
