import numpy as np
import pytest

import moea
from moea.problems.outcome import Outcome
from moea.running.records.ledger import Ledger, State


def test_it_agrees_with_a_dict_and_a_refusal_changes_nothing(rng):
    ledger, rows, n_refused = Ledger(moea.Problem(n_obj=1, lower=[0], upper=[1], n_constr=1)), {}, 0
    for _ in range(300):
        X = rng.random((rng.integers(3), 1))
        rows |= {own: [x, None] for own, x in zip(ledger.issue(X).tolist(), X[:, 0])}
        ids = rng.integers(ledger.next_id - 5, ledger.next_id + 1, rng.integers(1, 3))
        F, G = rng.choice([1.0, 2, np.nan, np.inf], (2, len(ids), 1))
        if len({*ids}) == len(ids) and all(own in rows and rows[own][1] is None for own in ids):
            failed = ~np.isfinite(F[:, 0]) | np.isnan(G[:, 0])
            assert ledger.record(ids, Outcome(F, G)) == failed.sum()
            rows |= {own: [rows[own][0], is_failed] for own, is_failed in zip(ids.tolist(), failed)}
        else:
            n_refused += 1
            with pytest.raises(moea.InputError, match="the evaluation with the id"):
                ledger.record(ids, Outcome(F, G))
        if rng.random() < 0.1:  # This leaves gaps between the ids.
            ledger.keep_only(kept := ledger.ids()[::2])
            rows = {own: row for own, row in rows.items() if own in kept or row[1] is None}
        states = [State.QUEUED if own is None else State.FAILED if own else State.DONE for _, own in rows.values()]
        assert ledger.ids().tolist() == list(rows) and ledger.states(ledger.ids()).tolist() == states
        assert ledger.asked(ledger.ids())[:, 0].tolist() == [x for x, _ in rows.values()]
        assert ledger.n_open == states.count(State.QUEUED)
    assert 50 < n_refused < 280
