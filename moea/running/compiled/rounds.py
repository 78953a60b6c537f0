"""The compiled loop. A round makes children, evaluates them and lets them compete for places in the population.

A generation is one round of many children, or for a steady-state algorithm many rounds of one. Each stage is called by
its address, so the loop is compiled once for all problems and operators. A stage whose address is 0 is asked of Python.
The kernels are those of the Python path, and they get the same random numbers in the same order.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.base.native_calls import call_clock, call_for_float, call_for_int
from moea.operators.selection.stages import SELECTING
from moea.operators.sorting.auto import SORTING
from moea.operators.sorting.ordering import ORDERING
from moea.operators.survival.replacement import Rows
from moea.operators.variation.stages import CROSSING, MUTATING
from moea.problems.compiled import FILLING
from moea.running.records.standard_form import SCREENING

# What Python may be asked to do.
BREED, EVALUATE, CONSTRAIN, SORT, SURVIVE = range(5)
# The places of the tally, which both sides read and write. ROUND is the first that has not ended, and ROW is where its
# children are in `Work.X`. ASKED is the stage that Python has yet to do, or −1. N_DRAWS is what the last mating took,
# N_SPOILED counts the rounds that left out a child, and N_PASSED the generations that a `Renewing` has gone beyond.
ROUND, ROW, ASKED, IS_LAST, N_MEMBERS, N_POOL, N_SORTED, N_DRAWS, N_SPOILED, N_PASSED, TALLY_SIZE = range(11)
# The places of the gauges. BUSY is the seconds of evaluation.
PROGRESS, BUSY = range(2)

# Reading the clock takes a tenth as long as making one child.
CHILDREN_A_LOOK = 32
MOST_ROUNDS = 4096

_select, _sort, _order = SELECTING.call, SORTING.call, ORDERING.call
_cross, _mutate, _fill, _screen = CROSSING.call, MUTATING.call, FILLING.call, SCREENING.call


class Addresses(NamedTuple):
    """Where the stages are, and after them the random generator, its state, the clock and the call back to Python."""

    mate: int
    cross: int
    mutate: int
    fill: int
    screen: int
    sort: int
    survive: int
    order: int
    draw: int
    generator: int
    clock: int
    python: int


class Breeding(NamedTuple):
    """`groups` tells which places of the matrix `mates` hold each group. The last two are a `Selection`'s."""

    mates: Ints
    groups: Ints
    settings: tuple[float, float, float, float]
    vectors: Floats
    numbers: Floats


class Judging(NamedTuple):
    """The problem and its `StandardForm`. If it `is_transformed`, Python turns its constraints into inequalities."""

    lower: Floats
    upper: Floats
    integers: Ints
    signs: Floats
    is_transformed: bool
    minima: Floats
    levels: Floats
    penalty: Floats


class Survival(NamedTuple):
    """How `GeneticAlgorithm.select` is to go. The last two are those of a `Selection`."""

    is_sorted: bool
    puts_feasible_first: bool
    keeps_a_small_pool: bool
    vectors: Floats
    numbers: Floats


class Work(NamedTuple):
    """The arrays that last from round to round.

    Attributes:
        X, F, G: The children as they were asked for and answered. X has a spare row, for the twin of the last.
        ends: The time at which each generation ended.
        pool_F, pool_G, violation: As the algorithm sees them: any members that a `Survival` keeps, then the children.
        rows: For each of the pool, its row in the members' X, or for a child in `X`.
        contenders, fronts: The objectives that are being sorted, and their fronts.
    """

    tally: Ints
    gauges: Floats
    X: Floats
    F: Floats
    G: Floats
    ends: Floats
    pool_F: Floats
    pool_G: Floats
    violation: Floats
    rows: Ints
    contenders: Floats
    fronts: Ints
    parents: Floats
    draws: Floats
    ideal: Floats


class Stretch(NamedTuple):
    """The rounds before the run must look again: up to `stop`, but not beyond a time or a progress.

    Attributes:
        n: The number of children in a round.
        stride: n, if the rows of each round are kept. With 0, the loop ends after a round that left out a child.
        spent, budget: Evaluations, generations and seconds. The run's seconds are given as the time that it began.
        n_further: How many more generations a `Renewing` may begin. The rows of each take the place of the last.
    """

    stop: int
    n: int
    stride: int
    deadline: float
    until: float
    spent: tuple[float, float, float]
    budget: tuple[float, float, float]
    n_further: int = 0


@cache
def loop_for(accept: Callable[..., None] | None, renew: Callable[..., None] | None) -> Callable[..., None]:
    """The loop for generations, whose `survival` is a `Survival`; or that for a `Renewing` with these kernels."""
    is_steady, is_renewing = accept is not None, renew is not None
    rounds_a_look: int = CHILDREN_A_LOOK if is_steady else 1
    place: Any = accept
    begin: Any = renew

    def run_rounds(
        code: Addresses,
        breeding: Breeding,
        judging: Judging,
        survival: Any,
        members: Rows,
        work: Work,
        stretch: Stretch,
    ) -> None:
        tally, gauges, n, first = work.tally, work.gauges, stretch.n, work.tally[ROUND]
        for number in range(first, stretch.stop):
            row = tally[ROW] = (number - first) * stretch.stride
            if code.cross:
                if is_steady:
                    _gather_parents(breeding, members[0], work.rows[:0], number, work.parents)
                else:
                    _mate(code, breeding, work, n)
                    _gather_parents(breeding, members[0], work.rows, 0, work.parents)
                _vary(code, breeding, judging, work, row, n)
            elif not _ask(code, tally, BREED):
                return

            X, F, G = work.X[row : row + n], work.F[row : row + n], work.G[row : row + n]
            is_timed = (number - first) % rounds_a_look == 0
            began = call_clock(code.clock, 0) if is_timed else 0.0
            # Python also explains a kernel's error.
            if not (code.fill and _fill(code.fill, (X, F, G, judging.integers))) and not _ask(code, tally, EVALUATE):
                return
            now = call_clock(code.clock, 0) if is_timed else 0.0
            gauges[BUSY] += (now - began) * min(rounds_a_look, stretch.stop - number)

            start = 0 if is_steady else tally[N_MEMBERS]
            child = X, work.pool_F[start : start + n], work.pool_G[start : start + n], work.violation[start : start + n]
            if not _judge(code, judging, F, G, child, work):
                return
            if is_steady:
                state, is_random, _ = survival
                seed = call_for_float(code.draw, code.generator) if is_random else 0.0
                if child[3][0] >= 0:
                    place(state, members, child, number, work.ideal, seed)
            else:
                (evaluations, generations, origin), budget, n_ended = stretch.spent, stretch.budget, number - first + 1
                share = max((evaluations + n_ended * n) / budget[0], (generations + n_ended) / budget[1])
                gauges[PROGRESS] = min(max(share, (now - origin) / budget[2]), 1.0)
                _join_pool(work, row, n)
                if not (_survive(code, survival, members[0], work, n) if code.survive else _ask(code, tally, SURVIVE)):
                    return
                now = work.ends[number - first] = call_clock(code.clock, 0)
            tally[ROUND] = number + 1
            is_overwritten = tally[N_SPOILED] and not stretch.stride
            if tally[IS_LAST] or is_overwritten or now >= stretch.deadline or gauges[PROGRESS] >= stretch.until:
                return

    go_round = inlined(run_rounds)

    def run(addresses: Any, ways: Any, form: Any, survival: Any, members: Rows, arrays: Any, limits: Any) -> None:
        # They come as plain tuples, whose types Numba tells several times as quickly.
        code, breeding, judging = Addresses(*addresses), Breeding(*ways), Judging(*form)
        work, stretch = Work(*arrays), Stretch(*limits)
        while True:
            go_round(code, breeding, judging, survival, members, work, stretch)
            if not is_renewing:
                return
            tally, now = work.tally, call_clock(code.clock, 0)
            is_cut = tally[ROUND] < stretch.stop or tally[IS_LAST] or tally[N_SPOILED] or now >= stretch.deadline
            if is_cut or tally[N_PASSED] == stretch.n_further:
                return
            work.ends[tally[N_PASSED]], tally[N_PASSED], tally[ROUND] = now, tally[N_PASSED] + 1, 0
            begin(survival[0], survival[2], breeding.mates, call_for_float(code.draw, code.generator))

    return inlined(run)


@inlined
def _ask(code: Addresses, tally: Ints, stage: int) -> bool:
    """Have Python do a stage, and tell whether it has."""
    tally[ASKED] = stage
    call_for_int(code.python, stage)
    return tally[ASKED] < 0


@inlined
def _choose(
    code: Addresses, address: int, F: Floats, n: int, violation: Floats, settings: Any, work: Work, chosen: Ints
) -> tuple[int, int]:
    """Call the kernel of a `Selection`. Gives how many it chose, and how many random numbers that took."""
    fronts, progress, n_draws = work.fronts[: len(F)], work.gauges[PROGRESS], 0
    while True:
        own = settings.vectors, settings.numbers, work.draws[:n_draws], chosen
        count = _select(address, (F, n, violation, fronts, work.ideal, progress) + own)  # noqa: RUF005
        if count >= 0:
            return count, n_draws
        n_draws = -count
        for k in range(n_draws):
            work.draws[k] = call_for_float(code.draw, code.generator)


@inlined
def _mate(code: Addresses, breeding: Breeding, work: Work, n: int) -> None:
    F, violation = work.pool_F[: work.tally[N_MEMBERS]], work.violation[: work.tally[N_MEMBERS]]
    _, work.tally[N_DRAWS] = _choose(code, code.mate, F, n, violation, breeding, work, breeding.mates[0])


@inlined
def _gather_parents(breeding: Breeding, X: Floats, rows: Ints, offset: int, parents: Floats) -> None:
    """With no `rows`, the members stand in their order."""
    for k in range(parents.shape[0]):
        for group in range(parents.shape[1]):
            mate = np.uint64(breeding.mates.flat[breeding.groups[k, group] + offset])
            row = np.uint64(rows[mate]) if len(rows) else mate
            for j in range(parents.shape[2]):
                parents[k, group, j] = X[row, j]


@inlined
def _vary(code: Addresses, breeding: Breeding, judging: Judging, work: Work, row: int, n: int) -> None:
    lower, upper, (a, b, c, d) = judging.lower, judging.upper, breeding.settings
    _cross(code.cross, (work.parents, lower, upper, a, b, call_for_float(code.draw, code.generator), work.X[row:]))
    _mutate(code.mutate, (work.X[row : row + n], lower, upper, c, d, call_for_float(code.draw, code.generator)))


@inlined
def _judge(code: Addresses, judging: Judging, F: Floats, G: Floats, seen: Rows, work: Work) -> bool:
    """As `StandardForm.population`. A child that is left out gets a violation of NaN."""
    _, seen_F, seen_G, violation = seen
    for m in range(F.shape[1]):
        for i in range(len(F)):
            seen_F[i, m] = F[i, m] * judging.signs[m]
    for k in range(G.shape[1]):
        for i in range(len(G)):
            seen_G[i, k] = G[i, k]
    if judging.is_transformed and not _ask(code, work.tally, CONSTRAIN):
        return False
    minima = judging.minima
    any_left_out, _ = _screen(code.screen, (seen_F, seen_G, violation, minima, judging.levels, judging.penalty))
    work.tally[N_SPOILED] += any_left_out
    for m in range(F.shape[1]):
        work.ideal[m] = minima[0 if minima[0, 0] < np.inf else 1, m]
    return True


@inlined
def _join_pool(work: Work, row: int, n: int) -> None:
    """Close up the children that are not left out."""
    start = size = work.tally[N_MEMBERS]
    for i in range(start, start + n):
        if work.violation[i] >= 0:
            if size < i:
                _copy_values(
                    (work.pool_F, work.pool_G, work.violation), size, (work.pool_F, work.pool_G, work.violation), i
                )
            work.rows[size], size = row + i - start, size + 1
    work.tally[N_POOL] = size


@kernel
def _survive(code: Addresses, survival: Survival, X: Floats, work: Work, pop_size: int) -> bool:
    """As `GeneticAlgorithm.select`, with `feasibility_first`."""
    size, n_obj = work.tally[N_POOL], work.pool_F.shape[1]
    indices, amounts = np.empty((3, size + pop_size), np.int64), np.empty((size, 1))
    entrants, chosen, n_entrants = indices[0], indices[1], 0
    for i in range(size):
        entrants[n_entrants], amounts[i, 0] = i, work.violation[i]
        for m in range(n_obj):
            work.contenders[n_entrants, m] = work.pool_F[i, m]
        n_entrants += not (survival.puts_feasible_first and work.violation[i] != 0)
    F, n = work.contenders[:n_entrants], min(n_entrants, pop_size)
    if not n_entrants or (n_entrants <= pop_size and survival.keeps_a_small_pool):
        count = n_entrants
        for k in range(count):
            chosen[k] = k
    else:
        work.tally[N_SORTED] = n_entrants
        is_done = not survival.is_sorted or (code.sort != 0 and _sort(code.sort, (F, n, work.fronts[:n_entrants])))
        if not is_done and not _ask(code, work.tally, SORT):
            return False
        violation = np.empty(n_entrants)
        for k in range(n_entrants):
            violation[k] = work.violation[entrants[k]]
        count, _ = _choose(code, code.survive, F, n, violation, survival, work, chosen)
    for k in range(count):
        chosen[k] = entrants[chosen[k]]
    if n_entrants < min(size, pop_size):
        by_violation = np.empty((1, size), np.int64)
        _order(code.order, (amounts, 0, 1, by_violation))
        for k in range(n_entrants, min(size, pop_size)):
            chosen[count], count = by_violation[0, k], count + 1
    _keep(chosen[:count], X, work)
    return True


@kernel
def _keep(chosen: Ints, X: Floats, work: Work) -> None:
    """Make these the members. The variables of a member stay in their row, and a child's move to one that is free."""
    n_before, count = work.tally[N_MEMBERS], len(chosen)
    pool = work.pool_F, work.pool_G, work.violation
    kept = np.empty((count, pool[0].shape[1])), np.empty((count, pool[1].shape[1])), np.empty(count)
    indices = np.empty((3, len(X) + 1), np.int64)
    rows, free, newcomers, n_free, n_new = indices[0], indices[1], indices[2], 0, 0
    for row in range(len(X)):
        free[row] = 1
    for k in range(count):
        i = np.uint64(chosen[k])
        rows[k], newcomers[n_new], is_new = work.rows[i], k, chosen[k] >= n_before
        free[np.uint64(len(X) if is_new else rows[k])] = 0
        n_new += is_new
        _copy_values(kept, k, pool, chosen[k])
    for row in range(len(X)):
        is_free, free[n_free] = free[row], row
        n_free += is_free
    for k in range(n_new):
        source, target = np.uint64(rows[newcomers[k]]), np.uint64(free[k])
        for j in range(X.shape[1]):
            X[target, j] = work.X[source, j]
        rows[newcomers[k]] = free[k]
    for k in range(count):
        work.rows[k] = rows[k]
        _copy_values(pool, k, kept, k)
    work.tally[N_MEMBERS] = count


@inlined
def _copy_values(target: tuple[Floats, Floats, Floats], i: int, source: tuple[Floats, Floats, Floats], k: int) -> None:
    own, other = np.uint64(i), np.uint64(k)
    for m in range(target[0].shape[1]):
        target[0][own, m] = source[0][other, m]
    for m in range(target[1].shape[1]):
        target[1][own, m] = source[1][other, m]
    target[2][own] = source[2][other]
