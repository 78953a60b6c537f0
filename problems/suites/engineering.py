"""Design problems from engineering. Each constraint is scaled by its limit."""

import numpy as np

from moea.base.arrays import Floats
from moea.problems.problem import FRONT_POINTS, Problem
from moea.problems.suites.classic import front_among


class WeldedBeam(Problem):
    """The cost and end deflection of a welded cantilever (Deb and Sundar, 2006), in inches and pounds."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, lower=[0.125, 0.1, 0.1, 0.125], upper=[5, 10, 10, 5], n_constr=4)

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        weld, length, height, width = self.as_rows(X).T
        load, overhang = 6000, 14
        cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (overhang + length)
        radius = np.hypot(length, weld + height) / 2
        inertia = np.sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
        direct, twisting = load / (np.sqrt(2) * weld * length), load * (overhang + length / 2) * radius / inertia
        shear = np.sqrt(direct**2 + twisting**2 + direct * twisting * length / radius)
        bending = 6 * load * overhang / (width * height**2)
        buckling = 64746.022 * (1 - 0.0282346 * height) * height * width**3
        G = [shear / 13600 - 1, bending / 30000 - 1, (weld - width) / 4.875, 1 - buckling / load]
        return np.column_stack([cost, 2.1952 / (width * height**3)]), np.column_stack(G)


class TwoBarTruss(Problem):
    """The volume and greatest stress of a two-bar truss (Deb and Srinivasan, 2006). A bar of no area fails."""

    def __init__(self) -> None:
        super().__init__(n_obj=2, lower=[0, 0, 1], upper=[0.01, 0.01, 3], n_constr=1)

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        long_area, short_area, height = self.as_rows(X).T
        long, short = np.hypot(4, height), np.hypot(1, height)
        with np.errstate(divide="ignore", over="ignore"):
            stress = np.maximum(20 * long / (height * long_area), 80 * short / (height * short_area))
        return np.column_stack([long_area * long + short_area * short, stress]), stress[:, None] / 1e5 - 1

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        # Both bars are equally stressed. The height is 2 until the short bar is at its thickest, and then grows.
        thickening = np.linspace([80 * 5**0.5 / 2e5, 2], [0.01, 2], max(2, n_points * 9 // 10))
        area, height = np.vstack([thickening, np.linspace([0.01, 2], [0.01, 3], n_points // 10)]).T
        return front_among(self, np.column_stack([area * np.hypot(4, height) / np.hypot(1, height) / 4, area, height]))


class CarSideImpact(Problem):
    """A car's weight, pubic force and pillar velocity in a side impact (Jain and Deb, 2014)."""

    def __init__(self) -> None:
        lower, upper = [0.5, 0.45, 0.5, 0.5, 0.875, 0.4, 0.4], [1.5, 1.35, 1.5, 1.5, 2.625, 1.2, 1.2]
        super().__init__(n_obj=3, lower=lower, upper=upper, n_constr=10)

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        x1, x2, x3, x4, x5, x6, x7 = self.as_rows(X).T
        weight = 1.98 + 4.9 * x1 + 6.67 * x2 + 6.98 * x3 + 4.01 * x4 + 1.78 * x5 + 0.00001 * x6 + 2.73 * x7
        force = 4.72 - 0.5 * x4 - 0.19 * x2 * x3
        pillar = 10.58 - 0.674 * x1 * x2 - 0.67275 * x2
        door = 16.45 - 0.489 * x3 * x7 - 0.843 * x5 * x6
        upper_chest = 0.261 - 0.0159 * x1 * x2 - 0.06486 * x1 - 0.019 * x2 * x7 + 0.0144 * x3 * x5 + 0.0154464 * x6
        middle_chest = 0.214 + 0.00817 * x5 - 0.045195 * x1 - 0.0135168 * x1 + 0.03099 * x2 * x6 - 0.018 * x2 * x7
        middle_chest += 0.007176 * x3 + 0.023232 * x3 - 0.00364 * x5 * x6 - 0.018 * x2**2
        responses_and_limits = [
            (1.16 - 0.3717 * x2 * x4 - 0.0092928 * x3, 1),
            (upper_chest, 0.32),
            (middle_chest, 0.32),
            (0.74 - 0.61 * x2 - 0.031296 * x3 - 0.031872 * x7 + 0.227 * x2**2, 0.32),
            (28.98 + 3.818 * x3 - 4.2 * x1 * x2 + 1.27296 * x6 - 2.68065 * x7, 32),
            (33.86 + 2.95 * x3 - 5.057 * x1 * x2 - 3.795 * x2 - 3.4431 * x7 + 1.45728, 32),
            (46.36 - 9.9 * x2 - 4.4505 * x1, 32),
            (force, 4),
            (pillar, 9.9),
            (door, 15.7),
        ]
        G = [response / limit - 1 for response, limit in responses_and_limits]
        return np.column_stack([weight, force, (pillar + door) / 2]), np.column_stack(G)


class VehicleCrashworthiness(Problem):
    """A car's mass, deceleration and toe-board intrusion in frontal crashes (Liao, Li, Yang, Zhang and Li, 2008)."""

    def __init__(self) -> None:
        super().__init__(n_obj=3, n_var=5, lower=1, upper=3)

    def evaluate(self, X: Floats) -> Floats:
        x1, x2, x3, x4, x5 = self.as_rows(X).T
        mass = 1640.2823 + 2.3573285 * x1 + 2.3220035 * x2 + 4.5688768 * x3 + 7.7213633 * x4 + 4.4559504 * x5
        deceleration = 6.5856 + 1.15 * x1 - 1.0427 * x2 + 0.9738 * x3 + 0.8364 * x4 - 0.3695 * x1 * x4
        deceleration += 0.0861 * x1 * x5 + 0.3628 * x2 * x4 - 0.1106 * x1**2 - 0.3437 * x3**2 + 0.1764 * x4**2
        intrusion = -0.0551 + 0.0181 * x1 + 0.1024 * x2 + 0.0421 * x3 - 0.0073 * x1 * x2 + 0.024 * x2 * x3
        intrusion += -0.0118 * x2 * x4 - 0.0204 * x3 * x4 - 0.008 * x3 * x5 - 0.0241 * x2**2 + 0.0109 * x4**2
        return np.column_stack([mass, deceleration, intrusion])
