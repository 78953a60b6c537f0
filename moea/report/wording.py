"""What a report calls its algorithms and problems."""

from collections import Counter

from moea.report.grid import Entry
from moea.studies.manifest import StoredCase, heading
from moea.studies.results import StudyResults


class Wording:
    """The published names and D, for people. Files that programs read keep the run file's names, and have no D."""

    def __init__(self, study: StudyResults, for_people: bool = True) -> None:
        self._study, self.for_people, cases = study, for_people, study._manifest.cases
        names = {cell.caption: heading(cell) for case in cases for cell in case.cells}
        # A user's label may be the published name of another algorithm of the study.
        counts = Counter(names.values())
        self.algorithms = {key: name if for_people and counts[name] == 1 else key for key, name in names.items()}
        self.problem_header = ["Problem", "M", "D"] if for_people else ["Problem", "M"]

    def problem(self, case: StoredCase) -> str:
        return heading(case) if self.for_people else case.caption

    def problem_entries(self, case: StoredCase) -> list[Entry]:
        """The entries under `problem_header`. A study of format version 1 may have D only in its solutions."""
        runs = (run for cell in case.cells for run in self._study._finished(cell))
        n_var = case.n_var or next((run["n_var"] for run in runs if run["n_var"]), "")
        return [Entry(str(text)) for text in (self.problem(case), case.n_obj, n_var)][: len(self.problem_header)]
