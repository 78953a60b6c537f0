"""Remembering which decision vectors have been evaluated."""

from collections.abc import Callable
from hashlib import blake2b
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from moea.base.arrays import Floats, Ints

_DIGEST_SIZE = 16


class Seen:
    """Digests in the order in which they came, so that an earlier state is a prefix."""

    def __init__(self, saved: NDArray[np.uint8] | None = None) -> None:
        self._digests = dict.fromkeys(() if saved is None else map(bytes, saved))

    def new_rows(self, X: Floats) -> Ints:
        """The rows that were not seen before, and do not repeat an earlier row of X."""
        firsts: dict[bytes, int] = {}
        for row, digest in enumerate(_digests(X)):
            if digest not in self._digests:
                firsts.setdefault(digest, row)
        return np.array(list(firsts.values()), dtype=np.int64)

    def add(self, X: Floats) -> None:
        self._digests.update(dict.fromkeys(_digests(X)))

    def as_of_now(self) -> Callable[[], NDArray[np.uint8]]:
        n = len(self._digests)
        return lambda: np.frombuffer(b"".join(islice(self._digests, n)), np.uint8).reshape(n, _DIGEST_SIZE)


def _digests(X: Floats) -> list[bytes]:
    return [blake2b(row.tobytes(), digest_size=_DIGEST_SIZE).digest() for row in X + 0.0]  # −0.0 + 0.0 is 0.0.
