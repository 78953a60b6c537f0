"""Random numbers inside kernels.

Handing a Generator to a kernel costs more than most kernels take. So the caller draws one number, `rng.random()`,
and the kernel expands it with SplitMix64 (Steele, Lea and Flood, 2014). No state outlives the call, and each row can
have a stream of its own.
"""

import numpy as np
from numpy.typing import NDArray

from moea.base.kernels import inlined, kernel

Stream = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)


@inlined
def _scramble(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inlined
def bits_at(key: np.uint64, position: int) -> np.uint64:
    """The 64 random bits at a position of the sequence that `key` names. Loops over positions vectorise."""
    return _scramble(key + np.uint64(position + 1) * _STEP)


@inlined
def stream_key(seed: float) -> np.uint64:
    """The key of the sequence that `new_stream(seed)` draws from."""
    return _scramble(np.uint64(seed * 2.0**53))


@inlined
def row_key(seed: float, row: int) -> np.uint64:
    """The key of one row's own sequence, from a seed in [0, 1)."""
    return bits_at(_scramble(np.uint64(seed * 2.0**53)), row)


@inlined
def unit(bits: np.uint64) -> float:
    """A uniform number strictly between 0 and 1, from the top 52 bits."""
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@kernel
def new_stream(seed: float) -> Stream:
    """A stream to draw from in turn, from a seed in [0, 1)."""
    stream = np.empty(1, np.uint64)
    stream[0] = _scramble(np.uint64(seed * 2.0**53))
    return stream


@inlined
def uniform(stream: Stream) -> float:
    """The next number strictly between 0 and 1."""
    stream[0] += _STEP
    return unit(_scramble(stream[0]))


@inlined
def below(stream: Stream, n: int) -> int:
    """The next whole number from 0 to n − 1."""
    return int(uniform(stream) * n)
