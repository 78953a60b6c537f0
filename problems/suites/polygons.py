"""The plane geometry of MaF8 and MaF9. Corner i of the polygon with M corners is A_i = (sin 2πi/M, cos 2πi/M)."""

import math

import numpy as np

from moea.base.arrays import Bools, Floats
from moea.base.kernels import inlined, kernel

_ROUNDING = 1e-12


@kernel
def distances_to_polygon(X: Floats, n_corners: int, to_sides: int) -> Floats:
    """For each point, its distance from each corner A_i, or from each line through A_i and A_(i+1)."""
    F, apothem = np.empty((len(X), n_corners)), math.cos(math.pi / n_corners)
    for m in range(n_corners):
        u, v = _direction(2 * m + 2 + to_sides, n_corners)
        for i in range(len(X)):
            x, y = X[i, 0], X[i, 1]
            F[i, m] = abs(x * u + y * v - apothem) if to_sides else math.sqrt((x - u) ** 2 + (y - v) ** 2)
    return F


def is_in_polygon(X: Floats, n_corners: int) -> Bools:
    """Tell which points lie in the polygon or on its edge."""
    angles = np.pi * np.arange(1, 2 * n_corners, 2) / n_corners
    return (X @ [np.sin(angles), np.cos(angles)]).max(axis=1) <= math.cos(math.pi / n_corners) + _ROUNDING


@kernel
def is_forbidden(X: Floats, n_corners: int) -> Bools:
    """Tell which points lie outside the polygon in one of MaF9's forbidden regions.

    The sides before A_h and after A_(h+k) meet at a point I. The region lies between the corners from A_h to A_(h+k)
    and their reflections in I: it is a rectangle around I, less the polygon and the polygon's reflection.
    """
    forbidden = np.zeros(len(X), np.bool_)
    for i in range(len(X)):
        if _excess(X[i, 0], X[i, 1], n_corners) <= _ROUNDING:
            continue
        for k in range(1, (n_corners + 1) // 2 - 1):
            # The distance of I from the centre, and half of each side of the rectangle.
            half_angle = k * math.pi / n_corners
            reach = math.cos(math.pi / n_corners) / math.cos(half_angle + math.pi / n_corners)
            length, width = reach - math.cos(half_angle), math.sin(half_angle)
            for h in range(n_corners if X[i, 0] ** 2 + X[i, 1] ** 2 <= (reach + length + width) ** 2 else 0):
                u, v = _direction(2 * h + k, n_corners)
                x, y = X[i, 0] - reach * u, X[i, 1] - reach * v
                if abs(x * u + y * v) <= length and abs(x * v - y * u) <= width:
                    forbidden[i] |= _excess(reach * u - x, reach * v - y, n_corners) >= 0
    return forbidden


@inlined
def _direction(half_steps: int, n_corners: int) -> tuple[float, float]:
    angle = math.pi * half_steps / n_corners
    return math.sin(angle), math.cos(angle)


@inlined
def _excess(x: float, y: float, n_corners: int) -> float:
    """How far a point lies beyond the side that it faces. It is negative inside the polygon."""
    u, v = _direction(2 * math.floor(math.atan2(x, y) * n_corners / (2 * math.pi)) + 1, n_corners)
    return x * u + y * v - math.cos(math.pi / n_corners)
