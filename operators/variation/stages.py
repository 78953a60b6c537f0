"""Crossover and mutation in the form that the compiled loop can call."""

from collections.abc import Callable
from typing import NamedTuple

from moea.base.native_calls import MATRIX, NUMBER, VECTOR, KernelType, types

# parents, lower, upper, two settings, a seed, and the children to fill
CROSSING = KernelType(types.none, NUMBER[:, :, ::1], VECTOR, VECTOR, NUMBER, NUMBER, NUMBER, MATRIX)
# the solutions to change, lower, upper, two settings, and a seed
MUTATING = KernelType(types.none, MATRIX, VECTOR, VECTOR, NUMBER, NUMBER, NUMBER)


class Variation(NamedTuple):
    """A kernel of one of those two types, with its two settings. Its seed is one draw of `rng.random()`."""

    kernel: Callable[..., None]
    first: float
    second: float
    n_parents: int = 1
    n_children: int = 1
