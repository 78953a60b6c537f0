"""Checkpoints of format version 2, which knew a row by its place in its generation, and extras by a digest of X."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.records.archive import RAW_CONSTRAINTS, Evaluations, outcome_rows
from moea.running.records.history import History
from moea.running.records.ledger import NO_IDS, Ledger, State
from moea.running.records.repeats import digests, is_among
from moea.running.records.standard_form import StandardForm
from moea.running.storing.saved import Course, Saved, outline_in
from moea.running.storing.state import stored_populations


@dataclass
class Past:
    """What such a file holds of the generations before its last one."""

    state: dict[str, Any]
    history: History
    archived: list[Evaluations] = field(default_factory=list)
    failed: list[Floats] = field(default_factory=list)
    seen: list[bytes] = field(default_factory=list)


def from_version_2(head: dict[str, Any], records: list[dict[str, Any] | None], earlier: Evaluations | None) -> Saved:
    past, status = Past({}, History(head["generation"]["history"])), head["status"]
    batches: list[Floats] = []
    answers: list[dict[str, Any]] = []
    progress: list[float] = []
    for record in (head, *records):
        if record is None:
            break
        status = record["status"]
        if generation := record.get("generation"):
            past.state, batches, progress, answers = generation["state"], [], [], []
            for row in () if record is head else History(generation["history"]):
                past.history.append(row)
            past.archived = [] if generation["archive_is_whole"] else past.archived
            past.archived += [Evaluations(part["X"], outcome_in(part)) for part in generation["archived"]]
            past.failed += generation["failed"]
            past.seen += map(bytes, generation["seen"])
        batches += [record["asked"]["X"]] if "asked" in record else []
        answers += [record["answers"]] if "answers" in record else []
        progress += record["progress"]

    saved, ledger = up_to_the_last_generation(head, status, past, earlier)
    assert saved.state is not None
    X = np.concatenate([ledger.asked(NO_IDS), *batches])
    done, promised = np.concatenate([NO_IDS, *(part["rows"] for part in answers)]), status.get("promised", [])
    # It stored whole batches: also the rows that an earlier result answered for, and those that were never handed out.
    is_absorbing = past.state.get("is_absorbing", False)
    rows = np.arange(len(X) if is_absorbing else max([-1, *done, *promised]) + 1)
    rows = rows[~is_among(X[rows], ledger.asked(saved.state["repeats"]["known"])) | np.isin(rows, [*done, *promised])]
    ids = ledger.issue(X[rows])
    for part in answers:
        ledger.record(ids[np.searchsorted(rows, part["rows"])], outcome_in(part))
    if promised:
        ledger.mark(asked := ids[np.searchsorted(rows, promised)], State.OUT)
        saved.status["asked"] = asked
    # It noted the progress also for a last batch that the end of the run had cut short. A replay leaves that open.
    saved.course = Course() if is_absorbing else Course([ids], progress[: -1 if status["stopped_by"] else None])
    saved.status["ledger"], saved.entries = ledger.state(), ledger.entries(ledger.ids())
    saved.version, saved.has_gaps = 2, None in records
    return saved


def up_to_the_last_generation(
    head: dict[str, Any], status: dict[str, Any], past: Past, earlier: Evaluations | None
) -> tuple[Saved, Ledger]:
    """The checkpoint as it stood at the start of its last generation, and its ledger."""
    problem, state, keep = outline_in(head), past.state, head["settings"]["archive"]
    evaluations, generations, failures, n_idle = state["counters"]
    ledger, nothing = Ledger(problem), Evaluations.none(problem)
    archived = Evaluations.join([nothing, *past.archived])
    if keep == "all":  # It begins with the earlier results.
        earlier, archived = (
            archived.take(rows) for rows in np.split(np.arange(len(archived.X)), [len(archived.X) - evaluations])
        )
    else:  # A front that was not pruned yet has earlier results too, and failures, which `past.failed` has as well.
        archived = archived.take(np.flatnonzero(~archived.failed & ~is_among(archived.X, (earlier or nothing).X)))
    known = ledger.add(earlier or nothing)
    if carried := state.get("carried"):
        known = np.concatenate([known, _ids_of(Evaluations(carried["X"], outcome_in(carried)), ledger, archived)])
    if keep != "all":
        failed = np.concatenate([nothing.X, *past.failed])
        members = _members_with_extras(problem, state)
        members = members.take(np.flatnonzero(~is_among(members.X, archived.X)))
        archived = Evaluations.join([archived, members, Evaluations(failed, problem.outputs.blank(len(failed)))])
    first_own = ledger.next_id
    ledger.record(ledger.issue(archived.X), archived.outcome)
    ledger.next_id = max(ledger.next_id, first_own + evaluations)
    ledger.n_asked, ledger.n_failed = evaluations, failures
    ledger.is_complete = keep == "all" or not (evaluations or (head["settings"].get("evaluated") and not earlier))

    minima = state["minima"]
    new_state = {
        "algorithm": state["algorithm"],
        "rng": state["rng"],
        "form": {"minima": minima[:2], "penalty": minima[2], "levels": minima[3:]},
        "stopping": {"generations": generations, "n_idle": n_idle, "stall": state["stall"]},
        "repeats": {"known": known},
        "first_id": ledger.next_id,
        "late": NO_IDS,
    }
    new_status = {key: status[key] for key in ("seconds", "stopped_by")}
    new_status |= {"busy_seconds": status["seconds"], "ledger": ledger.state()}
    if end := status.get("end"):
        new_status["end"] = end | {"last_rows": end["last_row"]}
    new_head = {
        "settings": {"evaluated": None, "detect_penalties": True} | head["settings"],
        "outline_keys": head["outline_keys"],
    }
    return Saved(
        new_head, new_status, ledger.entries(ledger.ids()), new_state, past.history, past.seen, Course()
    ), ledger


def outcome_in(stored: dict[str, Any]) -> Outcome:
    return Outcome(stored["F"], stored["G"], dict(stored["extras"]), dict(stored["reasons"]))


def _ids_of(carried: Evaluations, ledger: Ledger, archived: Evaluations) -> Ints:
    """The members that a run had started again from. Those that the archive has are the run's own, and come later."""
    return ledger.add(carried.take(np.flatnonzero(~is_among(carried.X, archived.X))))


def _members_with_extras(problem: Problem, state: dict[str, Any]) -> Evaluations:
    by_digest = {bytes.fromhex(digest): extras for digest, extras in state.get("extras", ())}
    parts, signs = [Evaluations.none(problem)], StandardForm(problem).signs
    for members in stored_populations(state["algorithm"]).values() if by_digest else ():
        outcome = Outcome(members.F * signs, problem.from_inequalities(members.G))
        found = {row: dict(own) for row, key in enumerate(digests(members.X)) if (own := by_digest.pop(key, None))}
        for row, extras in found.items():
            outcome.G[row] = extras.pop(RAW_CONSTRAINTS, outcome.G[row])
        outcome.extras, rows = {row: own for row, own in found.items() if own}, np.array(list(found), dtype=np.int64)
        parts.append(Evaluations(members.X[rows], outcome_rows(outcome, rows)))
    return Evaluations.join(parts)
