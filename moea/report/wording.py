"""What a report calls its algorithms and problems."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from moea.base.mathematics import marked
from moea.report.grid import Entry
from moea.studies.cautions import cautions
from moea.studies.manifest import Manifest, StoredCase, heading
from moea.studies.results import StudyResults


def label_text(label: str, options: Mapping[str, Any]) -> str:
    """A user's label, with its mathematics marked if the study asks for that."""
    return marked(label) if options["math"] else label


def algorithm_names(manifest: Manifest) -> dict[str, str]:
    """By caption. A user's label may be the published name of another algorithm of the study, and both then stay."""
    names = {cell.caption: heading(cell) for case in manifest.cases for cell in case.cells}
    counts = Counter(names.values())
    return {
        key: label_text(names[key] if counts[names[key]] == 1 else key, manifest.options) for key in manifest.algorithms
    }


class Wording:
    """The published names and D, for people. Files that programs read keep the run file's names, and have no D."""

    def __init__(self, study: StudyResults, for_people: bool = True) -> None:
        self._study, self.for_people, manifest = study, for_people, study._manifest
        self.algorithms = algorithm_names(manifest) if for_people else {key: key for key in manifest.algorithms}
        self.problem_header = ["Problem", "M", "D"] if for_people else ["Problem", "M"]

    @cached_property
    def cautions(self) -> list[str]:
        return cautions(self._study._manifest, self.algorithms, self._study._finished)

    def text(self, label: str) -> str:
        return label_text(label, self._study._manifest.options) if self.for_people else label

    def problem(self, case: StoredCase) -> str:
        return self.text(heading(case)) if self.for_people else case.caption

    def problem_entries(self, case: StoredCase) -> list[Entry]:
        """The entries under `problem_header`. A study of format version 1 may have D only in its solutions."""
        runs = (run for cell in case.cells for run in self._study._finished(cell))
        n_var = case.n_var or next((run["n_var"] for run in runs if run["n_var"]), "")
        return [Entry(str(text)) for text in (self.problem(case), case.n_obj, n_var)][: len(self.problem_header)]
