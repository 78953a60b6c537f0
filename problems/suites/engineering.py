"""Design problems from engineering. Each constraint is scaled by its limit."""

import math

import numpy as np

from moea.base.arrays import Floats
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.classic import front_among
from moea.problems.suites.designs import DesignProblem, Responses, design
from moea.problems.suites.real_world_designs import frontal_crash, side_impact

_side_impact = side_impact.responses


@design([0.125, 0.1, 0.1, 0.125], [5, 10, 10, 5], n_obj=2, n_constr=4)
def _welded_beam(weld: float, length: float, height: float, width: float) -> Responses:
    load, overhang = 6000, 14
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (overhang + length)
    radius = math.hypot(length, weld + height) / 2
    inertia = math.sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct, twisting = load / (math.sqrt(2) * weld * length), load * (overhang + length / 2) * radius / inertia
    shear = math.sqrt(direct**2 + twisting**2 + direct * twisting * length / radius)
    bending = 6 * load * overhang / (width * height**2)
    buckling = 64746.022 * (1 - 0.0282346 * height) * height * width**3
    limits = shear / 13600 - 1, bending / 30000 - 1, (weld - width) / 4.875, 1 - buckling / load
    return (cost, 2.1952 / (width * height**3)), limits


class WeldedBeam(DesignProblem):
    """The cost and end deflection of a welded cantilever (Deb and Sundar, 2006), in inches and pounds."""

    _design = _welded_beam


@design([0, 0, 1], [0.01, 0.01, 3], n_obj=2, n_constr=1)
def _two_bar_truss(long_area: float, short_area: float, height: float) -> Responses:
    long, short = math.hypot(4, height), math.hypot(1, height)
    stress = max(20 * long / (height * long_area), 80 * short / (height * short_area))
    return (long_area * long + short_area * short, stress), (stress / 1e5 - 1,)


class TwoBarTruss(DesignProblem):
    """The volume and greatest stress of a two-bar truss (Deb and Srinivasan, 2006). A bar of no area fails."""

    _design = _two_bar_truss

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        # Both bars are equally stressed. The height is 2 until the short bar is at its thickest, and then grows.
        thickening = np.linspace([80 * 5**0.5 / 2e5, 2], [0.01, 2], max(2, n_points * 9 // 10))
        area, height = np.vstack([thickening, np.linspace([0.01, 2], [0.01, 3], n_points // 10)]).T
        return front_among(self, np.column_stack([area * np.hypot(4, height) / np.hypot(1, height) / 4, area, height]))


@design(side_impact.lower, side_impact.upper, n_obj=3, n_constr=10)
def _car_side_impact(x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float) -> Responses:
    f, c = _side_impact(x1, x2, x3, x4, x5, x6, x7)
    return f, (
        c[0], c[1] / 0.32, c[2] / 0.32, c[3] / 0.32, c[4] / 32, c[5] / 32, c[6] / 32, c[7] / 4, c[8] / 9.9, c[9] / 15.7
    )  # fmt: skip


class CarSideImpact(DesignProblem):
    """A car's weight, pubic force and pillar velocity in a side impact (Jain and Deb, 2014)."""

    _design = _car_side_impact


class VehicleCrashworthiness(DesignProblem):
    """A car's mass, deceleration and toe-board intrusion in frontal crashes (Liao, Li, Yang, Zhang and Li, 2008)."""

    _design = frontal_crash
