"""How a part offers a kernel in the place of one of its methods.

An offer belongs to the method's function, so a subclass that overrides the method, or a patch, leaves it behind.
"""

from collections.abc import Callable
from typing import Any, TypeVar

_Method = TypeVar("_Method", bound=Callable[..., Any])


def stands_in_for(method: Any, *helpers: Callable[..., Any]) -> Callable[[_Method], _Method]:
    """Mark a method as making the offer for `method`. The offer holds only while the `helpers` are not overridden."""

    def mark(offer: _Method) -> _Method:
        method.offer = method, offer, helpers  # It names its function, since `functools.wraps` copies attributes.
        return offer

    return mark


def offer_of(method: Any, *arguments: Any) -> Any:
    """What the owner of a bound method offers in its place, or None."""
    try:
        function, offer, helpers = method.offer
        holds = function is method.__func__ and (not helpers or keeps(method.__self__, helpers))
    except AttributeError:
        return None
    return offer(method.__self__, *arguments) if holds else None


def keeps(part: Any, functions: tuple[Any, ...]) -> bool:
    """Whether the part's methods of these names are still these functions."""
    for function in functions:  # noqa: SIM110, since this runs in each generation.
        if getattr(getattr(part, function.__name__), "__func__", None) is not function:
            return False
    return True


def is_written_beside(function: Any, other: Any) -> bool:
    """Whether two functions are written in one module, as a method and a patch for it are not."""
    return getattr(function, "__globals__", None) is getattr(other, "__globals__", None)
