"""Which evaluations a run keeps: all of them, unless they are many and quick to make again."""

import logging

import numpy as np

from moea.base.arrays import Ints
from moea.core.algorithm import Algorithm
from moea.core.population import Population
from moea.running.records.archive import Keep
from moea.running.records.ledger import Ledger, State
from moea.running.records.repeats import ids_of_members
from moea.running.records.standard_form import StandardForm

# An evaluation that takes this long is worth the tenth of a millisecond that saving it takes.
COSTLY_SECONDS = 1e-3
# So many cost too little memory and time to notice, however quick they were.
ALWAYS_KEPT = 2000

# Nobody asked for all rows, so they must not exhaust the memory. Quick ones are worth less of it.
_MOST_BYTES, _MOST_BYTES_OF_QUICK_ROWS = 2**30, 2**27
# Looking for rows to forget costs as much as copying this many bytes.
_LEAST_BYTES_TO_FORGET = 2**18


class Retention:
    """A ledger that forgets still has its open and given rows, and those that the run has a use for.

    Attributes:
        keeps_failures: Whether failed rows stay, so that a resumed run can try them again.
    """

    def __init__(self, ledger: Ledger, archive: Keep | None, keeps_failures: bool) -> None:
        self._ledger, self._archive, self.keeps_failures = ledger, archive, keeps_failures
        self._least_rows = self._room = _LEAST_BYTES_TO_FORGET // ledger.bytes_a_row

    def apply(self, algorithm: Algorithm, form: StandardForm, needed: list[Ints], busy_seconds: float) -> None:
        """Forget what can go, between two generations. The evaluations so far took `busy_seconds`."""
        ledger = self._ledger
        if (
            self._keeps_all(busy_seconds)
            if ledger.is_complete
            else ledger.n_rows <= self._room or self._archive == "all"
        ):
            return
        if self.keeps_failures and ledger.n_failed:
            needed = [*needed, ledger.ids(State.FAILED)]
        if self._archive == "front":
            needed = [*needed, (ids := ledger.ids(State.DONE))[form.front_rows(ledger.take(ids))]]
        if ledger.has_extras or form.problem.transforms_constraints:  # A population does not hold these.
            held = [own for own in vars(algorithm).values() if isinstance(own, Population)]
            needed = [*needed, *((ids := ids_of_members(own, ledger, form))[ids > 0] for own in held)]
        ledger.keep_only(np.concatenate(needed))
        self._room = max(2 * ledger.n_rows, self._least_rows)  # Waiting until it has doubled keeps the cost linear.

    def rows_wanted(self, form: StandardForm) -> float:
        """How many more quick evaluations it must be given as rows. A count will do for the others."""
        ledger = self._ledger
        if self._archive or ledger.has_extras or form.problem.transforms_constraints:
            return np.inf
        return max(1, ALWAYS_KEPT - ledger.evaluations) if ledger.is_complete else 0

    def _keeps_all(self, busy_seconds: float) -> bool:
        ledger = self._ledger
        n_bytes, is_quick = ledger.n_rows * ledger.bytes_a_row, busy_seconds < COSTLY_SECONDS * ledger.evaluations
        if self._archive == "all":
            return True
        if is_quick and ledger.evaluations > ALWAYS_KEPT:
            return self._archive is not None and n_bytes <= _MOST_BYTES_OF_QUICK_ROWS
        if n_bytes > _MOST_BYTES:
            logging.getLogger("moea").warning(
                "The evaluations take over a gigabyte, so the run no longer keeps them all, and `evaluated` will be "
                "None. To keep them, set archive to 'all'."
            )
        return n_bytes <= _MOST_BYTES
