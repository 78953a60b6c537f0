"""The transformations of the WFG toolkit (Huband et al., 2006), and each problem's chain of them."""

import math

import numpy as np

from moea.base.arrays import Floats
from moea.base.kernels import inlined, kernel


@kernel
def underlying_parameters(X: Floats, number: int, n_obj: int, k: int, decimals: int) -> Floats:
    """For each row, the M − 1 position parameters and then the distance, all in [0, 1]."""
    t, y = np.empty((len(X), n_obj)), np.empty(X.shape[1])
    for i in range(len(X)):
        for j in range(len(y)):
            y[j] = X[i, j] / (2 * (j + 1))
        n = _transform(y, number, k, decimals)
        for m in range(n_obj):
            start = m * k // (n_obj - 1)
            group = y[start : n if m == n_obj - 1 else start + k // (n_obj - 1)]
            t[i, m] = _nonseparable(group) if number == 6 or number == 9 else _mean(group, start, number == 1)
    return t


@inlined
def _transform(y: Floats, number: int, k: int, decimals: int) -> int:
    """Every step before the last reduction, in place. Gives how many values are left."""
    n = len(y)
    if number == 7 or number == 9:
        after = 0.0
        for j in range(n - 1, -1, -1):
            value = y[j]
            if j < (k if number == 7 else n - 1):
                y[j] = _dependent_bias(value, after / (n - 1 - j))
            after += value
    elif number == 8:
        before = 0.0
        for j in range(n):
            value = y[j]
            if j >= k:
                y[j] = _dependent_bias(value, before / j)
            before += value

    for j in range(n):
        if number == 5 or (number == 9 and j < k):
            y[j] = _deceptive(y[j])
        elif number == 4 or number == 9:
            y[j] = _multimodal(y[j], 10.0 if number == 4 else 95.0)
        elif j >= k:
            y[j] = _clipped((0.35 - y[j]) / 0.35 if y[j] <= 0.35 else (y[j] - 0.35) / 0.65)
        if number == 1:
            y[j] = (y[j] if j < k else _flat(y[j], decimals)) ** 0.02

    if number == 2 or number == 3:
        n = k + (n - k) // 2
        for j in range(k, n):
            y[j] = _nonseparable(y[2 * j - k : 2 * j - k + 2])
    return n


@inlined
def _clipped(value: float) -> float:
    return min(max(value, 0.0), 1.0)


@inlined
def _flat(y: float, decimals: int) -> float:
    """b_flat(y, 0.8, 0.75, 0.85), rounded if `decimals` is not negative."""
    value = _clipped(0.8 - 0.8 * max(0.75 - y, 0.0) / 0.75 + 0.2 * max(y - 0.85, 0.0) / 0.15)
    return value if decimals < 0 else np.rint(value * 10.0**decimals) / 10.0**decimals


@inlined
def _dependent_bias(y: float, others: float) -> float:
    """b_param(y, others, 0.98/49.98, 0.02, 50)."""
    a = 0.98 / 49.98
    return _clipped(y ** (0.02 + 49.98 * (a - (1 - 2 * others) * abs(np.floor(0.5 - others) + a))))


@inlined
def _deceptive(y: float) -> float:
    """s_decept(y, 0.35, 0.001, 0.05)."""
    a, b, c = 0.35, 0.001, 0.05
    left = np.floor(y - a + b) * (1 - c + (a - b) / b) / (a - b)
    right = np.floor(a + b - y) * (1 - c + (1 - a - b) / b) / (1 - a - b)
    return _clipped(1 + (abs(y - a) - b) * (left + right + 1 / b))


@inlined
def _multimodal(y: float, hills: float) -> float:
    """s_multi(y, 30, hills, 0.35)."""
    offset = abs(y - 0.35) / (2 * (np.floor(0.35 - y) + 0.35))
    return _clipped((1 + math.cos(122 * math.pi * (0.5 - offset)) + 4 * hills * offset**2) / (hills + 2))


@inlined
def _mean(group: Floats, start: int, is_weighted: bool) -> float:
    """r_sum, with equal weights or each variable's own number."""
    total = weights = 0.0
    for j, value in enumerate(group):
        weight = start + j + 1 if is_weighted else 1
        total, weights = total + weight * value, weights + weight
    return _clipped(total / weights)


@inlined
def _nonseparable(group: Floats) -> float:
    """r_nonsep, with every variable of the group depending on every other."""
    n, total = len(group), 0.0
    for j in range(n):
        total += group[j]
        for other in range(j):
            total += 2 * abs(group[j] - group[other])
    half = (n + 1) // 2
    return _clipped(total / (half * (1 + 2 * n - 2 * half)))
