"""Bringing the description of a study from each format version to the next."""

from typing import Any

import yaml

from moea.config.entries import PROBLEM_KEYS
from moea.config.keys import RunFile
from moea.indicators.scoring import INDICATORS
from moea.problems.catalog import PROBLEMS, published_name
from moea.studies.names import PUBLISHED_NAMES


def from_version_1(data: dict[str, Any]) -> None:
    """Add what version 1 lacks, from its copy of the run file. That copy tells built-in names from a user's labels."""
    file = yaml.safe_load(data["settings"])
    built_in = {entry["name"] for entry in file["algorithms"] if not entry.get("label")} & PUBLISHED_NAMES.keys()
    labelled = {indicator["label"] for indicator in file["indicators"]}
    for case, written in zip(data["cases"], file["problems"]):
        is_built_in = written["name"] in PROBLEMS.built_in
        parameters = {key: value for key, value in written.items() if key == "mirrored" or key not in PROBLEM_KEYS}
        case["title"] = published_name(case["label"]) if is_built_in and not written.get("label") else case["label"]
        case["n_var"] = None if written.get("n_distance") else written.get("n_var")
        case["recipe"] = parameters if is_built_in else None
        for cell in case["cells"]:
            cell["title"] = PUBLISHED_NAMES[cell["label"]] if cell["label"] in built_in else cell["label"]
        for measure in case["measures"]:
            definition = INDICATORS[measure["name"]]
            measure["title"] = measure["label"] if measure["label"] in labelled else definition.title
            measure["better"] = definition.better


def from_version_2(data: dict[str, Any]) -> None:
    defaults = RunFile()
    data["options"] |= {name: getattr(defaults, name) for name in ("digits", "page_width", "math")}
    data["timeouts"], data["home"] = [yaml.safe_load(data["settings"]).get("timeout")], ""
