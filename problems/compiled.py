"""A problem's objectives as machine code that other kernels can call."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba.extending import intrinsic, is_jitted

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.base.native_calls import FLAG, INDEX, INDICES, MATRIX, KernelType, types
from moea.base.offers import is_written_beside
from moea.problems.adapters.function import FunctionProblem
from moea.problems.problem import Problem

# X, the F and G to fill, and the problem's whole numbers. It gives False if the answer is an error or of another shape.
FILLING = KernelType(FLAG, MATRIX, MATRIX, MATRIX, INDICES)


class CompiledObjectives(NamedTuple):
    """What `FILLING.call` needs. An address of 0 means that the problem must be called in Python."""

    address: int
    integers: Ints


def compiled_objectives(problem: Problem) -> CompiledObjectives:
    """Those of a function that is a kernel, or of a class whose `as_kernel` is no older than its `evaluate`."""
    if type(problem) is FunctionProblem:
        offer: Any = (problem.function,) if problem.variables is None else None
    else:
        owners = (vars(owner) for owner in (problem, *type(problem).__mro__))
        nearest = next(names for names in owners if not names.keys().isdisjoint(("as_kernel", "evaluate", "outcome")))
        own = nearest.get("as_kernel")
        is_current = own and is_written_beside(nearest.get("evaluate", own), own)
        offer = problem.as_kernel() if is_current and hasattr(problem, "as_kernel") else None
    if not offer or not is_jitted(offer[0]) or not all(isinstance(value, int) for value in offer[1:]):
        return CompiledObjectives(0, np.empty(0, dtype=np.int64))
    takes_rows = problem.vectorized or type(problem) is not FunctionProblem
    address = _address(offer[0], len(offer) - 1, takes_rows, bool(problem.n_constr))
    return CompiledObjectives(address, np.array([*offer[1:], 0], dtype=np.int64))


@cache
def _address(function: Callable[..., Any], n_integers: int, takes_rows: bool, has_constraints: bool) -> int:
    """It is 0 if the answer has a form that only Python can read."""
    store, as_tuple = _store_rows if takes_rows else _store_values, _first(n_integers)

    def fill(X: Floats, F: Floats, G: Floats, integers: Ints) -> bool:
        for row in range(1 if takes_rows else len(X)):
            # Numba leaves out the branches that these constants rule out.
            if n_integers:
                answer = function(X, *as_tuple(integers))
            elif takes_rows:
                answer = function(X.copy())
            else:
                answer = function(X[row].copy())
            if has_constraints:
                is_stored = len(answer) == 2 and store(answer[0], F, row) and store(answer[1], G, row)
            else:
                is_stored = store(answer, F, row)
            if not is_stored:
                return False
        return True

    return FILLING.address_of(kernel(fill))


def _first(count: int) -> Any:
    """For kernels: the first whole numbers of a vector, as a tuple."""

    def typed(typing: Any, integers: Any) -> Any:
        def lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = context.make_array(integers)(context, builder, values[0]).data
            items = [builder.load(builder.gep(data, [context.get_constant(types.intp, k)])) for k in range(count)]
            return context.make_tuple(builder, signature.return_type, items)

        return types.UniTuple(INDEX, count)(integers), lowered

    return intrinsic(typed)


@inlined
def _store_rows(values: Floats, target: Floats, row: int) -> bool:
    if values.shape[0] != len(target) or values.shape[1] != target.shape[1]:
        return False
    for i in range(len(target)):
        for j in range(target.shape[1]):
            target[i, j] = values[i, j]
    return True


@kernel
def _store_values(values: Any, target: Floats, row: int) -> bool:
    if len(values) != target.shape[1]:
        return False
    for j in range(target.shape[1]):
        target[row, j] = values[j]
    return True
