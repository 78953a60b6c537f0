"""The compiled loop. `rounds.py` is the kernel, and the other files tie it to a run."""

from collections.abc import Callable

from moea.core.genetic import GeneticAlgorithm
from moea.core.steady_state import SteadyState
from moea.running.evaluating.evaluator import OnError
from moea.running.evaluating.signals import InterruptGuard
from moea.running.loop.search import CompiledLoop, Search

# A shorter run would gain less than it takes to load the loop, let alone to compile it.
_LEAST_GENERATIONS = 10


def loop_for(
    search: Search, on_error: OnError, guard: InterruptGuard, report: Callable[[bool], None]
) -> CompiledLoop | None:
    """The loop that suits the algorithm, if the run is long enough for one."""
    algorithm, budget = search.algorithm, search.stopping.budget
    if min(budget.generations, budget.evaluations / algorithm.pop_size) < _LEAST_GENERATIONS:
        return None
    if isinstance(algorithm, SteadyState) and algorithm._keeps_its_hooks():
        from moea.running.compiled.children import ChildLoop

        return ChildLoop(search, on_error, guard, report)
    if isinstance(algorithm, GeneticAlgorithm) and algorithm._offered_until():
        from moea.running.compiled.generations import GenerationLoop

        return GenerationLoop(search, on_error, guard, report)
    return None
