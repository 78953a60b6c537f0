"""`SteadyState`: a base for algorithms that make one child at a time, which lets that loop run in compiled code."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, ClassVar

from moea.base.arrays import Ints
from moea.base.offers import is_written_beside
from moea.core.algorithm import Algorithm
from moea.operators.survival.replacement import Replacement

# The compiled loop of the run that is stepping an algorithm just now, if that has one.
RUNNING_LOOP: ContextVar[Any] = ContextVar("loop", default=None)


class SteadyState(Algorithm):
    """A base to put before the others. Its `step` calls `breed_compiled`, and then yields the children that are left.

    The compiled loop gives the same result as the yields would. It steps aside by itself wherever it cannot, so `step`
    must be complete without it.
    """

    compiled_hooks: ClassVar[tuple[str, ...]] = ("step", "offspring")
    """The methods that the compiled loop stands in for. It is not used for a subclass that overrides one of them."""

    def breed_compiled(self, mates: Ints, replacement: Callable[[], Replacement | None]) -> int:
        """Make, evaluate and place the first children of a generation in compiled code, as far as that is possible.

        Args:
            mates: The indices of the parents, of shape (parents, children), as for `offspring`.
            replacement: Gives the rule by which a child enters the population, or None if these settings have none.

        Returns:
            How many children have been dealt with. It is 0 wherever the run must see each child.
        """
        return loop.run_children(self, mates, replacement) if (loop := RUNNING_LOOP.get()) else 0

    def _beside(self, hook: str, name: str) -> Any:
        """The answer of the method `name` of the class whose `hook` is in use, or None if that class has none."""
        own = next(vars(owner) for owner in (self, *type(self).__mro__) if hook in vars(owner))
        return own[name](self) if name in own and is_written_beside(own[hook], own[name]) else None

    def _keeps_its_hooks(self) -> bool:
        """Whether none is overridden below the class that lists them, or patched from elsewhere."""
        owner = next(base for base in type(self).__mro__ if "compiled_hooks" in vars(base))
        homes = [base.__module__ for base in owner.__mro__]
        hooks = [(getattr(getattr(self, name), "__func__", None), getattr(owner, name)) for name in self.compiled_hooks]
        return all(own is original and own.__module__ in homes for own, original in hooks)
