"""Small two-objective problems from the early literature."""

import numpy as np

from moea.base.arrays import Floats
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import FRONT_POINTS, Problem

_ON_BOUNDARY = 1e-9


def front_among(problem: Problem, *candidates: Floats) -> Floats:
    """The front among sets of solutions that are known to hold the Pareto set."""
    outcome = problem.outcome(np.vstack(candidates))
    F = outcome.F[(outcome.G <= _ON_BOUNDARY).all(axis=1)]
    return np.unique(F[non_dominated(F)], axis=0)


class SCH(Problem):
    """Schaffer (1985): two parabolas in one variable."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, lower=[-1000], upper=[1000])

    def evaluate(self, X: Floats) -> Floats:
        return (self.as_rows(X) - [0, 2]) ** 2

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return self.evaluate(np.linspace([0], [2], n_points))


class KUR(Problem):
    """Kursawe (1991): a front in four pieces. It has no closed form, and is found on ever finer grids."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, n_var=3, lower=-5, upper=5)

    def evaluate(self, X: Floats) -> Floats:
        X = self.as_rows(X)
        f1 = (-10 * np.exp(-0.2 * np.hypot(X[:, :-1], X[:, 1:]))).sum(axis=1)
        return np.column_stack([f1, (np.abs(X) ** 0.8 + 5 * np.sin(X**3)).sum(axis=1)])

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        step, cells = 0.1, np.indices((41, 41, 41)).reshape(3, -1).T - 20.0
        around = np.indices((3, 3, 3)).reshape(3, -1).T - 1.0
        while True:
            cells = np.unique(cells[non_dominated(self.evaluate(cells * step))], axis=0)
            if len(cells) >= n_points:
                front = front_among(self, cells * step)
                return front[np.linspace(0, len(front) - 1, min(n_points, len(front))).astype(int)]
            step, cells = step / 2, (2 * cells[:, None] + around).reshape(-1, 3)


class TNK(Problem):
    """Tanaka et al. (1995): the front lies in pieces on a wavy constraint."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, n_var=2, lower=0, upper=np.pi, n_constr=2)

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        x, y = self.as_rows(X).T
        G = [1 + 0.1 * np.cos(16 * np.arctan2(x, y)) - x**2 - y**2, (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5]
        return np.column_stack([x, y]), np.column_stack(G)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        angles = np.linspace([0], [np.pi / 2], n_points)
        return front_among(self, np.sqrt(1 + 0.1 * np.cos(16 * angles)) * np.hstack([np.sin(angles), np.cos(angles)]))


class BNH(Problem):
    """Binh and Korn (1997): two constraints that leave the convex front whole."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, lower=0, upper=[5, 3], n_constr=2)

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        x, y = self.as_rows(X).T
        F = [4 * x**2 + 4 * y**2, (x - 5) ** 2 + (y - 5) ** 2]
        G = [((x - 5) ** 2 + y**2) / 25 - 1, 1 - ((x - 8) ** 2 + (y + 3) ** 2) / 7.7]
        return np.column_stack(F), np.column_stack(G)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        return front_among(self, np.linspace([0, 0], [5, 5], n_points).clip(max=self.upper))


class SRN(Problem):
    """Srinivas and Deb (1994). The front includes its two ends on the constraints, which the customary one lacks."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, n_var=2, lower=-20, upper=20, n_constr=2)

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        x, y = self.as_rows(X).T
        F = [2 + (x - 2) ** 2 + (y - 1) ** 2, 9 * x - (y - 1) ** 2]
        return np.column_stack(F), np.column_stack([x**2 + y**2 - 225, x - 3 * y + 10])

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        angles = np.linspace([np.arccos(-2.5 / 15)], [np.arccos(-5 / 15)], n_points // 10)
        on_circle = 15 * np.hstack([np.cos(angles), np.sin(angles)])
        on_line = np.linspace([1.1, 3.7], [-2.5, 2.5], n_points // 10)
        return front_among(self, on_line, np.linspace([-2.5, 2.5], [-2.5, 218.75**0.5], n_points * 4 // 5), on_circle)


class OSY(Problem):
    """Osyczka and Kundu (1995): six constraints, and a front of five segments along them."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, lower=[0, 0, 1, 0, 1, 0], upper=[10, 10, 5, 6, 5, 10], n_constr=6)

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        X = self.as_rows(X)
        a, b, c, d, e, f = X.T
        f1 = -(25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2)
        linear = [1 - (a + b) / 2, (a + b) / 6 - 1, (b - a) / 2 - 1, (a - 3 * b) / 2 - 1]
        G = [*linear, ((c - 3) ** 2 + d) / 4 - 1, 1 - ((e - 3) ** 2 + f) / 4]
        return np.column_stack([f1, (X**2).sum(axis=1)]), np.column_stack(G)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        ends: list[tuple[list[float], list[float]]] = [
            ([5, 1, 1, 0, 5, 0], [5, 1, 5, 0, 5, 0]),
            ([5, 1, 1, 0, 1, 0], [5, 1, 5, 0, 1, 0]),
            ([4, 2 / 3, 1, 0, 1, 0], [5, 1, 1, 0, 1, 0]),
            ([0, 2, 1, 0, 1, 0], [0, 2, 4, 0, 1, 0]),
            ([0, 2, 1, 0, 1, 0], [1, 1, 1, 0, 1, 0]),
        ]
        return front_among(self, *(np.linspace(start, stop, max(2, n_points // 5)) for start, stop in ends))
