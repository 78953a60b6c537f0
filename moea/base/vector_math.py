"""Elementary functions as straight-line arithmetic, so that loops over them vectorise. The C library's would not."""

import math
from typing import Any

import numpy as np

from moea.base.kernels import inlined

_LN2 = 0.6931471805599453
_BITS_OF_SQRT_HALF = 0x3FE6A09E667F3BCD
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in the low bits.


@inlined
def power(base: float, exponent: float) -> float:
    """A power for kernels, which vectorises where `**` does not.

    Args:
        base: A positive, normal number.
        exponent: Any finite number.

    Returns:
        base ** exponent within about 1e-13, kept from 1e-301 to 1e301.
    """
    return _exp2(min(max(exponent * log2(base), -1000.0), 1000.0))


@inlined
def cos_turns(turns: float) -> float:
    """cos(2π turns), within about 1e-15."""
    x = 2 * math.pi * (0.25 - abs(turns - np.rint(turns)))
    # The sine's series, on a quarter turn each side of 0.
    q = x * x
    q2 = q * q
    q4 = q2 * q2
    low = (1 - q * (1 / 6)) + q2 * (1 / 120 - q * (1 / 5040))
    middle = (1 / 362880 - q * (1 / 39916800)) + q2 * (1 / 6227020800 - q * (1 / 1307674368000))
    high = 1 / 355687428096000 - q * (1 / 121645100408832000)
    return x * (low + q4 * (middle + q4 * high))


@inlined
def log2(x: float) -> float:
    """For a positive, normal x."""
    bits: Any = np.float64(x).view(np.int64)
    whole = (bits - _BITS_OF_SQRT_HALF) >> 52
    mantissa: Any = np.int64(bits - (whole << 52)).view(np.float64)
    # ln m = 2 atanh(s), as a series in s², which is at most 0.03.
    s = (mantissa - 1) / (mantissa + 1)
    q = s * s
    q2 = q * q
    q4 = q2 * q2
    low = (1 + q * (1 / 3)) + q2 * (1 / 5 + q * (1 / 7))
    high = (1 / 9 + q * (1 / 11)) + q2 * (1 / 13 + q * (1 / 15)) + q4 * (1 / 17)
    return float(np.int32(whole)) + (2 / _LN2) * s * (low + q4 * high)


@inlined
def _exp2(x: float) -> float:
    shifted = x + _ROUNDER
    t = (x - (shifted - _ROUNDER)) * _LN2
    t2 = t * t
    t4 = t2 * t2
    low = (1 + t) + t2 * (1 / 2 + t * (1 / 6))
    middle = (1 / 24 + t * (1 / 120)) + t2 * (1 / 720 + t * (1 / 5040))
    high = (1 / 40320 + t * (1 / 362880)) + t2 * (1 / 3628800 + t * (1 / 39916800))
    whole: Any = np.float64(shifted).view(np.int64)
    scale: Any = np.int64((whole + 1023) << 52).view(np.float64)
    return (low + t4 * (middle + t4 * high)) * scale
