"""The compiled loop. `rounds.py` is the kernel, and the other files tie it to a run."""

from collections.abc import Callable

from moea.core.genetic import GeneticAlgorithm
from moea.core.steady_state import SteadyState
from moea.running.compiled.direct_calls import DirectCalls
from moea.running.evaluating.evaluator import OnError
from moea.running.evaluating.signals import InterruptGuard
from moea.running.loop.search import CompiledLoop, Search

# A shorter run would gain less than it takes to load the loop, let alone to compile it.
_LEAST_GENERATIONS = 10
# Beyond this, Python's share of a generation is nothing, and the loop's arrays would only take memory.
_MOST_MEMBERS = 20_000


def loop_for(search: Search, on_error: OnError, guard: InterruptGuard, report: Callable[[bool], None]) -> CompiledLoop:
    """The loop that suits the algorithm and the length of the run."""
    algorithm, budget = search.algorithm, search.stopping.budget
    kind = DirectCalls
    if min(budget.generations, budget.evaluations / algorithm.pop_size) >= _LEAST_GENERATIONS:
        if isinstance(algorithm, SteadyState) and algorithm._keeps_its_hooks():
            from moea.running.compiled.children import ChildLoop

            kind = ChildLoop
        elif (
            isinstance(algorithm, GeneticAlgorithm)
            and algorithm.pop_size <= _MOST_MEMBERS
            and algorithm._offered_until()
        ):
            from moea.running.compiled.generations import GenerationLoop

            kind = GenerationLoop
    return kind(search, on_error, guard, report)
