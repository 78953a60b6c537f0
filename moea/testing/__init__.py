"""The contract that every algorithm is held to, whether it is built in or yours."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from moea.base.errors import InputError
from moea.core.algorithm import Algorithm
from moea.testing.contract import PROMISES
from moea.testing.trials import Trials

__all__ = ["check_algorithm"]


def check_algorithm(algorithm: Algorithm | type[Algorithm], report: Callable[[str], Any] | None = None) -> None:
    """Run an algorithm on a series of small problems, and check each promise of the contract.

    The problems have 3 objectives, or as many as the algorithm's own directions. The algorithm must take real
    variables. Most runs have about 1200 evaluations; a slow algorithm can lower that with the class attribute
    `trial_budget`.

    Args:
        algorithm: The algorithm, or a class that can be made with no arguments.
        report: Called with the text of each promise that holds.

    Raises:
        AssertionError: It names the first promise that is broken.

    Examples:
        >>> import moea
        >>> check_algorithm(moea.NSGA2)
    """
    if isinstance(algorithm, type) and issubclass(algorithm, Algorithm):
        algorithm = algorithm()
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"expected a moea.Algorithm, got {algorithm!r}")
    trials = Trials(algorithm)
    for promise, check in PROMISES.items():
        try:
            with _quiet():
                check(trials)
        except Exception as error:
            cause = error if isinstance(error, AssertionError | InputError) else f"{type(error).__name__}: {error}"
            raise AssertionError(f'{type(algorithm).__name__} breaks the promise "{promise}": {cause}') from error
        if report:
            report(promise)


@contextmanager
def _quiet() -> Iterator[None]:
    log = logging.getLogger("moea")
    log.addFilter(_is_below_warning)
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            yield
    finally:
        log.removeFilter(_is_below_warning)


def _is_below_warning(notice: logging.LogRecord) -> bool:
    return notice.levelno < logging.WARNING
