"""A problem's objectives as machine code that other kernels can call."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.errors import NumbaError
from numba.np.unsafe.ndarray import to_fixed_tuple

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.base.native_calls import address_of_fill
from moea.problems.adapters.function import FunctionProblem
from moea.problems.problem import Problem


class CompiledObjectives(NamedTuple):
    """What `call_fill` needs. An address of 0 means that the problem must be called in Python."""

    address: int
    integers: Ints


def compiled_objectives(problem: Problem) -> CompiledObjectives:
    """Those of a function that is a kernel, or of a class whose `as_kernel` is no older than its `evaluate`."""
    if type(problem) is FunctionProblem:
        offer: Any = (problem.function,) if problem.variables is None else None
    else:
        owners = (vars(owner) for owner in (problem, *type(problem).__mro__))
        nearest = next(own for own in owners if not own.keys().isdisjoint(("as_kernel", "evaluate", "outcome")))
        offer = problem.as_kernel() if "as_kernel" in nearest and hasattr(problem, "as_kernel") else None
    if not offer or not isinstance(offer[0], Dispatcher) or not all(isinstance(value, int) for value in offer[1:]):
        return CompiledObjectives(0, np.empty(0, dtype=np.int64))
    takes_rows = problem.vectorized or type(problem) is not FunctionProblem
    address = _address(offer[0], len(offer) - 1, takes_rows, bool(problem.n_constr))
    return CompiledObjectives(address, np.array([*offer[1:], 0], dtype=np.int64))


@cache  # It also keeps the machine code alive.
def _address(function: Callable[..., Any], n_integers: int, takes_rows: bool, has_constraints: bool) -> int:
    store = _store_rows if takes_rows else _store_values

    def fill(X: Floats, F: Floats, G: Floats, integers: Ints) -> bool:
        # Numba leaves out the branches that these constants rule out.
        if n_integers:
            answer = function(X, *to_fixed_tuple(integers, n_integers))
        elif takes_rows:
            answer = function(X.copy())
        else:
            answer = function(X[0].copy())
        if has_constraints:
            return len(answer) == 2 and store(answer[0], F) and store(answer[1], G)
        else:
            return store(answer, F)

    _FILLS.append(compiled := kernel(fill))
    with suppress(NumbaError):  # Its answer has a form that only Python can read.
        return address_of_fill(compiled)
    return 0


_FILLS: list[Any] = []


@inlined
def _store_rows(values: Floats, target: Floats) -> bool:
    if values.shape[0] != 1 or values.shape[1] != target.shape[1]:
        return False
    for j in range(target.shape[1]):
        target[0, j] = values[0, j]
    return True


@kernel
def _store_values(values: Any, target: Floats) -> bool:
    if len(values) != target.shape[1]:
        return False
    for j in range(target.shape[1]):
        target[0, j] = values[j]
    return True
