"""How one child enters a population, in the form that compiled code can call."""

from collections.abc import Callable
from typing import Any, NamedTuple

from moea.base.arrays import Floats
from moea.base.kernels import inlined

Rows = tuple[Floats, Floats, Floats, Floats]
"""X, F, G and the violation of some solutions."""


class Replacement(NamedTuple):
    """A rule for `SteadyState.breed_compiled`.

    Attributes:
        accept: A kernel `accept(state, members, child, number, ideal, seed)` that changes the members in place.
            `members` and `child` are tuples of X, F, G and the violation, and the child has one row. It is the child
            with that `number` in the generation. `ideal` includes it. It is not called for a child that has failed.
        state: A tuple of arrays and numbers, for the kernel's own use.
        is_random: Whether the Python path draws one number from the generator for each child, failed or not. That
            number is the `seed`.
    """

    accept: Callable[..., None]
    state: tuple[Any, ...]
    is_random: bool = False


class Renewing(NamedTuple):
    """A `Replacement` for a `step` that does nothing but draw its mates and place their children.

    The loop may then run further generations. It leaves the mates of the last in the place of those that it was given.

    Attributes:
        renew: A kernel `renew(state, settings, mates, seed)` that begins a generation, with one random number.
    """

    accept: Callable[..., None]
    state: tuple[Any, ...]
    is_random: bool
    settings: tuple[Any, ...]
    renew: Callable[..., None] | None


@inlined
def copy_member(members: Rows, i: int, others: Rows, k: int) -> None:
    """In a kernel, make member `i` of `members` a copy of member `k` of `others`."""
    for j in range(members[0].shape[1]):
        members[0][i, j] = others[0][k, j]
    for j in range(members[1].shape[1]):
        members[1][i, j] = others[1][k, j]
    for j in range(members[2].shape[1]):
        members[2][i, j] = others[2][k, j]
    members[3][i] = others[3][k]
