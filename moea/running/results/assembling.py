"""A result's parts, from a ledger and a population: those of a run, or those that a checkpoint holds."""

from typing import Any

import numpy as np

from moea.base.arrays import Ints
from moea.core.population import Population, assembled
from moea.running.records.archive import RAW_CONSTRAINTS, Archive, Keep
from moea.running.records.ledger import Ledger
from moea.running.records.repeats import ids_of_members
from moea.running.records.standard_form import StandardForm


def members_with_extras(
    members: Population, undelivered: Ints, ledger: Ledger, form: StandardForm
) -> tuple[Population, list[dict[str, Any]] | None]:
    """The members and the answers that the algorithm has not had, in the user's signs; and the extras of each.

    The extras also hold the constraint values as the problem gave them, where a population has them changed.
    """
    if not len(members):  # The first generation is under way, and the earlier results are waiting for it too.
        undelivered = ledger.finished_ids()
    if len(undelivered):
        members = Population(members.X, members.F, members.G) + form.population(*ledger.take(undelivered))
    population = assembled(members.X, members.F * form.signs, members.G, members.violation, None, members._data)
    is_changed = form.problem.transforms_constraints
    if not (ledger.has_extras or is_changed):
        return population, None
    ids = ids_of_members(members, ledger, form)
    outcome, extras = ledger.take(ids[ids > 0]).outcome, [dict[str, Any]() for _ in ids]
    for found, row in enumerate(np.flatnonzero(ids).tolist()):
        extras[row] = outcome.extras.get(found, {}) | (
            {RAW_CONSTRAINTS: outcome.G[found].tolist()} if is_changed else {}
        )
    return population, extras


def archives(ledger: Ledger, form: StandardForm, keep: Keep | None) -> tuple[Archive | None, Archive | None]:
    """What the `archive` setting keeps, and every evaluation."""
    if not (keep or ledger.is_complete):
        return None, None
    rows = ledger.take(ids := ledger.finished_ids())
    evaluated = rows.as_archive(ids) if ledger.is_complete else None
    if keep == "front":
        return rows.take(front := form.front_rows(rows)).as_archive(ids[front]), evaluated
    return evaluated if keep else None, evaluated
