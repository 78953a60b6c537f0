"""What a table's caption says that its scores were measured against."""

from collections import defaultdict

from moea.report.wording import Wording
from moea.studies.manifest import StoredCase, StoredMeasure

_MOST_NAMED = 3


def reference_note(label: str, cases: list[StoredCase], wording: Wording) -> str:
    """The rule that most problems have, and then the exceptions."""
    groups = defaultdict(list)
    for case in cases:
        for measure in (measure for measure in case.measures if measure.label == label and measure.against):
            groups[_rule(measure)].append(f"{wording.problem(case)} with M = {case.n_obj}")
    if not groups:
        return ""
    usual, *others = sorted(groups, key=lambda rule: -len(groups[rule]))
    exceptions = [f"on {name}, it is {rule}" for rule in others for name in groups[rule]]
    if len(exceptions) > _MOST_NAMED:
        exceptions = [f"{len(exceptions)} problems have another, which indicators.json gives"]
    is_point = any(measure.label == label and measure.name == "hv" for measure in cases[0].measures)
    return "; ".join([f"The reference{' point' * is_point} is {usual}", *exceptions]) + "."


def _rule(measure: StoredMeasure) -> str:
    # The number of directions changes with M, and the rule does not.
    against = "the true front along the directions" if measure.against.endswith(" directions") else measure.against
    if measure.name != "hv":
        return against
    if measure.convention:
        return f"PlatEMO's, z + 1.1 (nadir − z) with z = min(0, ideal of the run) and the nadir of {against}"
    if measure.point is None and not measure.normalize:
        return f"nadir + 0.1 (nadir − ideal) of {against}"
    values = [f"{value:.6g}" for value in measure.point or [1.1]]
    point = f"{values[0]} in every objective" if len(set(values)) == 1 else f"({', '.join(values)})"
    return point + f", after scaling by {against}" * measure.normalize
