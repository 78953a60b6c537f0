"""Requests, answers, failures, restarts and damage in any order, against a plain dict."""

import logging
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import moea
from moea.files import journal

PROBLEM = moea.Problem(n_obj=2, lower=[0, 0, 0], upper=[1, 1, 1], maximize=[False, True])


class Laboratory(RuleBasedStateMachine):
    """`rows` has, by id: the solution, its answer or None, and whether it was added."""

    @initialize(
        name=st.sampled_from(["nsga2", "nsga2-sdr-ols", "sms-emoa", "moead", "smpso"]),
        budget=st.sampled_from([12, 40, 90]),
        skip_repeats=st.booleans(),
    )
    def begin(self, name, budget, skip_repeats):
        self.folder, self.rng = tempfile.TemporaryDirectory(), np.random.default_rng(0)
        self.path, self.algorithm = Path(self.folder.name, "run"), moea.get_algorithm(name, pop_size=5)
        self.options = {"evaluations": budget, "seed": 1, "skip_repeats": skip_repeats, "checkpoint": self.path}
        self.rows, self.every_id, self.undone = {}, set(), None
        self.runs = [self.opened(), self.opened()]

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def opened(self):
        return moea.Run(PROBLEM, self.algorithm, **self.options)

    def out(self):
        return [own for own, (_, answer, _) in self.rows.items() if answer is None]

    def change(self, act):
        """Note how to undo it, if it is the one record that is appended."""
        rows, before = dict(self.rows), self.path.read_bytes() if self.path.exists() else b"?"
        act()
        after = self.path.read_bytes() if self.path.exists() else b""
        if after != before:
            is_one = after.startswith(before) and after[len(before) :].count(journal.MARK) == 1
            self.undone = (rows, len(before)) if is_one else None

    @rule(who=st.integers(0, 1))
    def restart(self, who):
        self.runs[who] = self.opened()

    @rule(who=st.integers(0, 1), n=st.integers(1, 7))
    def request(self, who, n):
        def act():
            ids, X = self.runs[who].request(n)
            room = self.options["evaluations"] - sum(not is_added for *_, is_added in self.rows.values())
            assert len(ids) == min(n, room) or (not self.algorithm.supports_overlap() and (self.out() or len(ids)))
            assert not self.every_id & {*ids}
            self.every_id.update(ids)
            self.rows |= {own: (x, None, False) for own, x in zip(ids.tolist(), X.tolist())}

        self.change(act)

    @precondition(lambda self: self.out())
    @rule(who=st.integers(0, 1), n=st.integers(1, 7), failing=st.sampled_from([0, 0.4, 1]), by_id=st.booleans())
    def tell(self, who, n, failing, by_id):
        ids, table = self.rng.permutation(self.out())[:n].tolist(), []
        by_id |= len({tuple(self.rows[own][0]) for own in self.out()}) < len(self.out())
        for own in ids:
            answer = [np.nan if self.rng.random() < failing else self.rng.random(), self.rng.random()]
            keys = {"id": own} if by_id else dict(zip(PROBLEM.columns, self.rows[own][0]))
            table.append(keys | {"f1": answer[0], "f2": answer[1], "own": own})

        def act():
            self.runs[who].tell(table)
            self.rows |= {row["own"]: (self.rows[row["own"]][0], [row["f1"], row["f2"]], False) for row in table}

        self.change(act)

    @rule(who=st.integers(0, 1))
    def add(self, who):
        def act():
            (own,) = self.runs[who].add(([x := self.rng.random(3).tolist()], [answer := self.rng.random(2).tolist()]))
            assert own not in self.every_id
            self.every_id.add(own)
            self.rows[own] = x, answer, True

        self.change(act)

    @rule(who=st.integers(0, 1))
    def tell_wrongly(self, who):
        ids = [*self.out()[:1], self.rng.choice([999, *self.every_id - {*self.out()}])]
        with pytest.raises(moea.InputError, match=f"id {ids[-1]} "):
            self.runs[who].tell(np.zeros((len(ids), 2)), ids=ids)

    @precondition(lambda self: self.undone)
    @rule(share=st.floats(0.05, 0.95), is_cut=st.booleans())
    def damage_the_last_record(self, share, is_cut):
        content, (self.rows, size) = bytearray(self.path.read_bytes()), self.undone
        content[place := size + int(share * (len(content) - size))] ^= 1
        self.path.write_bytes(content[:place] if is_cut else content)
        self.runs, self.undone = [self.opened(), self.opened()], None

    @invariant()
    def agrees(self):
        run = self.runs[len(self.rows) % 2]
        assert run.waiting.tolist() == sorted(self.out())
        done = {own: row for own, row in sorted(self.rows.items()) if row[1] is not None}
        paid = [answer for _, answer, is_added in done.values() if not is_added]
        sound = {(*x, *answer): own for own, (x, answer, _) in done.items() if not np.isnan(answer[0])}
        for result in [run.result(), *([moea.Result.load(self.path)] if self.path.exists() else [])]:
            rows, members = result.evaluated, result.members
            assert rows.ids.tolist() == list(done) and rows.X.tolist() == [x for x, *_ in done.values()]
            assert np.array_equal(rows.F.ravel(), np.ravel([row[1] for row in done.values()]), equal_nan=True)
            assert (result.evaluations, result.failures) == (len(paid), np.isnan(paid).sum())
            owners = [sound[tuple(values)] for values in np.hstack([members.X, members.F]).tolist()]
            assert [extras.get("own") for extras in members.extras] == [None if done[own][2] else own for own in owners]
            assert bool(owners) == bool(sound)
        assert run.done == (len(paid) == self.options["evaluations"])


@pytest.fixture(autouse=True)
def quiet(caplog):
    caplog.set_level(logging.ERROR, "moea")


TestLaboratory = Laboratory.TestCase
TestLaboratory.settings = settings(max_examples=25, stateful_step_count=40)
