"""Small two-objective problems from the early literature."""

import math

import numpy as np

from moea.base.arrays import Floats
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import FRONT_POINTS, Problem
from moea.problems.suites.designs import DesignProblem, Responses, design

_ON_BOUNDARY = 1e-9


def front_among(problem: Problem, *candidates: Floats) -> Floats:
    """The front among sets of solutions that are known to hold the Pareto set."""
    outcome = problem.outcome(np.vstack(candidates))
    F = outcome.F[(outcome.G <= _ON_BOUNDARY).all(axis=1)]
    return np.unique(F[non_dominated(F)], axis=0)


@design([-1000], [1000], n_obj=2)
def _sch(x: float) -> Responses:
    return (x**2, (x - 2) ** 2), ()


class SCH(DesignProblem):
    """Schaffer (1985): two parabolas in one variable."""

    _design = _sch

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self.evaluate(np.linspace([0], [2], n_points))


@design([-5] * 3, [5] * 3, n_obj=2)
def _kur(x: float, y: float, z: float) -> Responses:
    f2 = 0.0
    for value in (x, y, z):
        f2 += abs(value) ** 0.8 + 5 * math.sin(value**3)
    return (-10 * math.exp(-0.2 * math.hypot(x, y)) - 10 * math.exp(-0.2 * math.hypot(y, z)), f2), ()


class KUR(DesignProblem):
    """Kursawe (1991): a front in four pieces. It has no closed form, and is found on ever finer grids."""

    _design = _kur

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        step, cells = 0.1, np.indices((41, 41, 41)).reshape(3, -1).T - 20.0
        around = np.indices((3, 3, 3)).reshape(3, -1).T - 1.0
        while True:
            cells = np.unique(cells[non_dominated(self.evaluate(cells * step))], axis=0)
            if len(cells) >= n_points:
                front = front_among(self, cells * step)
                return front[np.linspace(0, len(front) - 1, min(n_points, len(front))).astype(int)]
            step, cells = step / 2, (2 * cells[:, None] + around).reshape(-1, 3)


@design([0, 0], [math.pi, math.pi], n_obj=2, n_constr=2)
def _tnk(x: float, y: float) -> Responses:
    return (x, y), (1 + 0.1 * math.cos(16 * math.atan2(x, y)) - x**2 - y**2, (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5)


class TNK(DesignProblem):
    """Tanaka et al. (1995): the front lies in pieces on a wavy constraint."""

    _design = _tnk

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        angles = np.linspace([0], [np.pi / 2], n_points)
        return front_among(self, np.sqrt(1 + 0.1 * np.cos(16 * angles)) * np.hstack([np.sin(angles), np.cos(angles)]))


@design([0, 0], [5, 3], n_obj=2, n_constr=2)
def _bnh(x: float, y: float) -> Responses:
    f = 4 * x**2 + 4 * y**2, (x - 5) ** 2 + (y - 5) ** 2
    return f, (((x - 5) ** 2 + y**2) / 25 - 1, 1 - ((x - 8) ** 2 + (y + 3) ** 2) / 7.7)


class BNH(DesignProblem):
    """Binh and Korn (1997): two constraints that leave the convex front whole."""

    _design = _bnh

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return front_among(self, np.linspace([0, 0], [5, 5], n_points).clip(max=self.upper))


@design([-20, -20], [20, 20], n_obj=2, n_constr=2)
def _srn(x: float, y: float) -> Responses:
    return (2 + (x - 2) ** 2 + (y - 1) ** 2, 9 * x - (y - 1) ** 2), (x**2 + y**2 - 225, x - 3 * y + 10)


class SRN(DesignProblem):
    """Srinivas and Deb (1994). The front includes its two ends on the constraints, which the customary one lacks."""

    _design = _srn

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        angles = np.linspace([np.arccos(-2.5 / 15)], [np.arccos(-5 / 15)], n_points // 10)
        on_circle = 15 * np.hstack([np.cos(angles), np.sin(angles)])
        on_line = np.linspace([1.1, 3.7], [-2.5, 2.5], n_points // 10)
        return front_among(self, on_line, np.linspace([-2.5, 2.5], [-2.5, 218.75**0.5], n_points * 4 // 5), on_circle)


@design([0, 0, 1, 0, 1, 0], [10, 10, 5, 6, 5, 10], n_obj=2, n_constr=6)
def _osy(a: float, b: float, c: float, d: float, e: float, f: float) -> Responses:
    f1 = -(25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2)
    return (f1, a**2 + b**2 + c**2 + d**2 + e**2 + f**2), (
        1 - (a + b) / 2,
        (a + b) / 6 - 1,
        (b - a) / 2 - 1,
        (a - 3 * b) / 2 - 1,
        ((c - 3) ** 2 + d) / 4 - 1,
        1 - ((e - 3) ** 2 + f) / 4,
    )


class OSY(DesignProblem):
    """Osyczka and Kundu (1995): six constraints, and a front of five segments along them."""

    _design = _osy

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        ends: list[tuple[list[float], list[float]]] = [
            ([5, 1, 1, 0, 5, 0], [5, 1, 5, 0, 5, 0]),
            ([5, 1, 1, 0, 1, 0], [5, 1, 5, 0, 1, 0]),
            ([4, 2 / 3, 1, 0, 1, 0], [5, 1, 1, 0, 1, 0]),
            ([0, 2, 1, 0, 1, 0], [0, 2, 4, 0, 1, 0]),
            ([0, 2, 1, 0, 1, 0], [1, 1, 1, 0, 1, 0]),
        ]
        return front_among(self, *(np.linspace(start, stop, max(2, n_points // 5)) for start, stop in ends))
