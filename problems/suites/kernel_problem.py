"""The base of the built-in problems, each of which is evaluated by one kernel."""

import struct
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.kernels import inlined
from moea.problems.problem import Problem

KernelCall = tuple[Any, ...]
"""A kernel, and then the whole numbers that it takes after X."""


class KernelProblem(Problem):
    """A problem that states its kernel once, for `evaluate` and for the compiled loop."""

    def evaluate(self, X: Floats) -> Any:
        # Not by `as_kernel`: a user's subclass may override that, and build its own `evaluate` on this one.
        function, *integers = self._kernel_call()
        return function(self.as_rows(X), *integers)

    def as_kernel(self) -> KernelCall:
        """The compiled function behind `evaluate`, and its arguments after X, for use in other compiled code."""
        return self._kernel_call()

    def _kernel_call(self) -> KernelCall:
        raise NotImplementedError


def to_bits(value: float) -> int:
    """A real parameter as a whole number, since a kernel is given no other kind. `from_bits` gives it back exactly."""
    return int(struct.unpack("q", struct.pack("d", value))[0])


@inlined
def from_bits(bits: int) -> float:
    value: Any = np.int64(bits).view(np.float64)
    return value
