"""Problems of a fixed size, written as formulas in the variables of one solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from moea.base.arrays import Floats
from moea.base.kernels import inlined, kernel
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem

Responses = tuple[tuple[float, ...], tuple[float, ...]]
"""The objectives, and the constraints, which are met at c <= 0."""


@dataclass(frozen=True)
class Design:
    """A kernel that takes each variable as an argument, the variables' bounds, and how many responses it gives."""

    responses: Callable[..., Responses]
    lower: Sequence[float]
    upper: Sequence[float]
    n_obj: int
    n_constr: int

    def sizes(self, keeps_constraints: bool) -> tuple[int, int]:
        """The numbers of objectives and constraints. If these are not kept, their violation is a last objective."""
        return (self.n_obj, self.n_constr) if keeps_constraints else (self.n_obj + bool(self.n_constr), 0)

    def kernel_call(self, keeps_constraints: bool) -> KernelCall:
        n_obj, n_constr = self.sizes(keeps_constraints)
        return _each_row(self.responses, len(self.lower), bool(n_constr)), n_obj, n_constr


def design(
    lower: Sequence[float], upper: Sequence[float], n_obj: int, n_constr: int = 0
) -> Callable[[Callable[..., Responses]], Design]:
    return lambda responses: Design(inlined(responses), lower, upper, n_obj, n_constr)


class DesignProblem(KernelProblem):
    """The problem of a design, with its constraints."""

    _design: ClassVar[Design]

    def __init__(self) -> None:
        own = self._design
        super().__init__(n_obj=own.n_obj, lower=own.lower, upper=own.upper, n_constr=own.n_constr)

    def _kernel_call(self) -> KernelCall:
        return self._design.kernel_call(keeps_constraints=True)


@cache
def _each_row(responses: Callable[..., Responses], n_var: int, gives_constraints: bool) -> Callable[..., Any]:
    def each_row(X: Floats, n_obj: int, n_constr: int) -> Any:
        F, G = np.zeros((len(X), n_obj)), np.empty((len(X), n_constr))
        for i in range(len(X)):
            f, c = responses(*to_fixed_tuple(X[i], n_var))
            values = f + c  # Numba cannot loop over an empty tuple.
            for k in range(len(values)):
                if k < len(f):
                    F[i, k] = values[k]
                elif gives_constraints:
                    G[i, k - len(f)] = values[k]
                elif not values[k] <= 0:  # NaN is passed on.
                    F[i, len(f)] += values[k]
        # Numba leaves out the branch that this constant rules out.
        if gives_constraints:
            return F, G
        else:
            return F

    each_row.__qualname__ += "_with_constraints" * gives_constraints
    return kernel(each_row)
