"""All that a stored run depends on but its seed. Its digest names the run's folder."""

import hashlib
import json
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from moea.base.component import plain
from moea.base.identity import identity_of
from moea.config.entries import Entry, problem_values
from moea.config.keys import Stop
from moea.config.user_code import UserCode
from moea.core.algorithm import Algorithm
from moea.problems.adapters.external import External
from moea.problems.problem import Problem
from moea.running.storing.added_parameters import added_defaults, identifying_settings, without_defaults


class Identities(NamedTuple):
    """All that a run's result depends on but its seed.

    Attributes:
        whole: It has every option of the run, and whole source files.
        former: Gives the one of version 0.1, which held large data and comments in full.
        of_study: It lacks what cannot alter a finished run: the handling of errors, and source that is never used.
    """

    whole: dict[str, Any]
    former: Callable[[], dict[str, Any]]
    of_study: dict[str, Any]


def identities(
    problem: Entry, entry: Entry, algorithm: Algorithm, options: dict[str, Any], code: UserCode
) -> Identities:
    made: Problem = problem.made
    # A constructor's arguments are not always kept, and an object's may be kept under any name.
    given = problem_values(problem) if problem.source is not made else _public_data(made)
    given = {key: value for key, value in given.items() if key not in ("n_var", "folder")}
    added = added_defaults(External) | added_defaults(Problem.from_function)
    if problem.source is External or (problem.source is not made and "vectorized" in given and "repair" in given):
        given.pop("keep_folders", None)
        given = without_defaults(given, added)
    elif problem.source is not made and type(made).__init__ in (Problem.__init__, External.__init__):
        # A subclass with our constructor. Version 0.2 left `constraints` in.
        given = without_defaults(given, {name: value for name, value in added.items() if name != "constraints"})
    settings = made.settings()
    run = without_defaults(options, added_defaults(Stop) | {"evaluated": None, "detect_penalties": True})
    if "evaluated" in run:
        run["evaluated"] = identity_of([run["evaluated"].X, run["evaluated"].F, run["evaluated"].G])
    sources = (problem.source, made, list(problem.values.values()), entry.source, algorithm)
    identity = {
        "problem": {key: identity_of(value) for key, value in given.items()} | settings,
        "algorithm": identifying_settings(algorithm),
        "run": plain(run),
        "code": code.fingerprint(*sources),
    }

    def former() -> dict[str, Any]:
        in_full = plain(given) | settings | plain({k: v for k, v in made._arguments().items() if k in settings})
        in_full.pop("bound", None)
        return identity | {"problem": in_full, "code": code.fingerprint(*sources, with_comments=True)}

    # The defaults stay in, so that most studies of version 0.2 keep the names of their folders.
    pinned = plain(run) | {"on_error": "raise", "timeout": None}
    return Identities(identity, former, identity | {"run": pinned, "code": code.fingerprint(*sources, only_used=True)})


def digest_of(identity: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:12]


def _public_data(problem: Problem) -> dict[str, Any]:
    return {
        name: value
        for name, value in vars(problem).items()
        if isinstance(value, int | float | str | np.ndarray) and name != "repairs"
    }
