"""Counting the evaluations that a user's algorithm makes by calling the problem itself, which no budget sees."""

import logging
from typing import Any

import numpy as np

from moea.core.algorithm import Algorithm
from moea.problems.problem import Problem

_COUNT = "_n_uncounted"


def watched(problem: Problem, algorithm: Algorithm) -> Problem:
    """What the algorithm gets as its problem: a twin that shares all attributes with it, and counts its own calls."""
    kinds = type(problem).__mro__
    is_ours = all(base.__module__.startswith("moea.") for base in type(algorithm).__mro__[:-1])
    # A twin could not share slots, and making its class must not run the user's code.
    if is_ours or any(vars(base).get("__slots__") or "__init_subclass__" in vars(base) for base in kinds[:-1]):
        return problem

    def counted(name: str) -> property:
        def call(X: Any, *arguments: Any, **options: Any) -> Any:
            count[0] += len(np.atleast_2d(X))
            return getattr(problem, name)(X, *arguments, **options)

        return property(lambda _: call, lambda _, value: setattr(problem, name, value))

    count = [0]
    members = {name: counted(name) for name in ("evaluate", "outcome")}
    # Some problems find their front by evaluating, and a copy of the twin is one of the problem.
    members |= {name: property(_of(problem, name)) for name in ("pareto_front", "__reduce_ex__")}
    twin: Problem = object.__new__(type(kinds[0].__name__, kinds[:1], members | {_COUNT: count}))
    object.__setattr__(twin, "__dict__", vars(problem))
    return twin


def notice_uncounted(algorithm: Algorithm) -> None:
    if n := getattr(type(algorithm.problem), _COUNT, [0])[0]:
        logging.getLogger("moea").warning(
            f"{type(algorithm).__name__} called the problem itself: {n} evaluations are outside its budget. "
            "To have them counted, write `evaluated = yield X`.",
            extra={"is_final": True, "uncounted": n},
        )


def _of(problem: Problem, name: str) -> Any:
    return lambda _: getattr(problem, name)
