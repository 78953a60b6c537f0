"""Which run this is, so that it goes on only from a checkpoint of its own."""

from typing import Any

from moea.base.errors import InputError
from moea.core.algorithm import Algorithm
from moea.problems.problem import Problem
from moea.running.storing.added_parameters import added_defaults
from moea.running.storing.checkpoint import Checkpoint
from moea.running.storing.differences import differences
from moea.running.storing.problem_data import data_of
from moea.running.storing.saved import Saved


class Identity:
    """The settings of a run, and the data of its problem. Data that changes during the run does not count."""

    def __init__(self, problem: Problem, algorithm: Algorithm, settings: dict[str, Any], is_stored: bool) -> None:
        self.settings, self._given_seed = settings, settings["seed"]
        self._problem, self._algorithm_class = problem, type(algorithm)
        self._data = data_of(problem, settings["problem"]) if is_stored else {}
        self._changing: set[str] = set()
        self._next_look = 1

    def settle(self, saved: Saved | None, drawn_seed: int, checkpoint: Checkpoint | None) -> int:
        """Refuse the checkpoint of another run. Gives the seed: the one that was given, stored or drawn."""
        seed = self._given_seed
        self.settings["seed"] = seed if seed is not None else saved.head["settings"]["seed"] if saved else drawn_seed
        if saved and checkpoint:
            old = saved.head["settings"]
            old = old | {"algorithm": added_defaults(self._algorithm_class) | old["algorithm"]}
            self._changing |= set(saved.status.get("changing", ()))
            data = saved.head.get("data", {})
            found = differences(old, self.settings)
            if not found and (changed := self._changed(data, self._data)):
                found = f"{next(iter(changed.values()))}. If that is no data of the problem, begin its name with _"
            if not found and self._problem._is_noisy and not saved.status["ledger"]["is_complete"]:
                found = "the problem was not noisy, so not every evaluation was kept"
            if found:
                raise InputError(f"the checkpoint {checkpoint.path} is of another run: {found}")
        if checkpoint:
            checkpoint.head = {
                "settings": self.settings,
                "outline_keys": list(self._problem.outline()),
                "data": self._data,
            }
        return self.settings["seed"]

    def state(self, evaluations: int, is_last: bool) -> dict[str, Any]:
        """Large data takes time to compare, so that is done only as the evaluations double."""
        if self._data and (is_last or evaluations >= self._next_look):
            self._changing |= set(self._changed(self._data, data_of(self._problem, self.settings["problem"])))
            self._next_look = 2 * evaluations
        return {"changing": sorted(self._changing)}

    def _changed(self, old: dict[str, Any], new: dict[str, Any]) -> dict[str, str]:
        names = (name for name in old if name in new and name not in self._changing)
        found = {name: differences({f"problem.{name}": old[name]}, {f"problem.{name}": new[name]}) for name in names}
        return {name: text for name, text in found.items() if text}
