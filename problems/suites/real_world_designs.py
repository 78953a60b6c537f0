"""The engineering models behind the RE and CRE suites, as in Tanabe and Ishibuchi's version of May 2021."""

import math

import numpy as np

from moea.base.arrays import Floats
from moea.base.kernels import inlined
from moea.problems.suites.designs import Responses, design

_ROOT_2 = 2**0.5
_CAR_LOWER, _CAR_UPPER = [0.5, 0.45, 0.5, 0.5, 0.875, 0.4, 0.4], [1.5, 1.35, 1.5, 1.5, 2.625, 1.2, 1.2]
# The suite's program has 10 where the source has 3.10, and the published fronts rest on that.
_BAR_AREAS = np.array([
    0.2, 0.31, 0.4, 0.44, 0.6, 0.62, 0.79, 0.8, 0.88, 0.93, 1, 1.2, 1.24, 1.32, 1.4, 1.55, 1.58, 1.6, 1.76, 1.8, 1.86,
    2, 2.17, 2.2, 2.37, 2.4, 2.48, 2.6, 2.64, 2.79, 2.8, 3, 3.08, 3.16, 3.41, 3.52, 3.6, 3.72, 3.95, 3.96, 4, 4.03, 4.2,
    4.34, 4.4, 4.65, 4.74, 4.8, 4.84, 5, 5.28, 5.4, 5.53, 5.72, 6, 6.16, 6.32, 6.6, 7.11, 7.2, 7.8, 7.9, 8, 8.4, 8.69,
    9, 9.48, 10, 10.27, 11, 11.06, 11.85, 12, 13, 14, 15,
])  # fmt: skip
_WIRE_DIAMETERS = np.array([
    0.092, 0.105, 0.12, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362,
    0.394, 0.4375, 0.5,
])  # fmt: skip


@inlined
def _nearest(values: Floats, x: float) -> float:
    k = 0
    while k + 1 < len(values) and (values[k] + values[k + 1]) / 2 < x:
        k += 1
    return values[k]


@design([1, _ROOT_2, _ROOT_2, 1], [3, 3, 3, 3], n_obj=2)
def four_bar_truss(x1: float, x2: float, x3: float, x4: float) -> Responses:
    volume = 200 * (2 * x1 + _ROOT_2 * x2 + math.sqrt(x3) + x4)
    return (volume, 0.02 * (1 / x1 + _ROOT_2 / x2 - _ROOT_2 / x3 + 1 / x4)), ()


@design([0.2, 0, 0], [15, 20, 40], n_obj=1, n_constr=2)
def concrete_beam(area: float, width: float, depth: float) -> Responses:
    area = _nearest(_BAR_AREAS, area)
    return (29.4 * area + 0.6 * width * depth,), (180 + 7.735 * area**2 / width - area * depth, depth / width - 4)


@design([1, 1, 10, 10], [100, 100, 200, 240], n_obj=1, n_constr=3)
def pressure_vessel(shell: float, head: float, radius: float, length: float) -> Responses:
    shell, head = np.rint(shell) / 16, np.rint(head) / 16
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2 + (3.1661 * length + 19.84 * radius) * shell**2
    volume = math.pi * radius**2 * (length + 4 / 3 * radius)
    return (cost,), (0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume)


@design([0.5, 0.5], [4, 50], n_obj=1, n_constr=4)
def hatch_cover(thickness: float, height: float) -> Responses:
    stress, deflection = 4500 / (thickness * height), 562 / (1050 * thickness * height**2)
    limits = (stress / 700 - 1, 4 / height - 1, deflection - 1, stress / (7000 * thickness**2) - 1)
    return (thickness + 120 * height,), limits


@design([1, 0.6, 0.09], [70, 3, 0.5], n_obj=1, n_constr=5)
def coil_spring(coils: float, diameter: float, wire: float) -> Responses:
    coils, wire = np.rint(coils), _nearest(_WIRE_DIAMETERS, wire)
    ratio = diameter / wire
    wahl_factor = (4 * ratio - 1) / (4 * ratio - 4) + 0.615 / ratio
    stiffness = 11_500_000 * wire**4 / (8 * coils * diameter**3)
    return (math.pi**2 * diameter * wire**2 * (coils + 2) / 4,), (
        8000 * wahl_factor * diameter / (math.pi * wire**3) - 189_000,
        1000 / stiffness + 1.05 * (coils + 2) * wire - 14,
        3 - ratio,
        300 / stiffness - 6,
        700 / stiffness - 1.25,  # The source has one more constraint, whose terms cancel.
    )


@design([1e-5, 1e-5, 1], [100, 100, 3], n_obj=2, n_constr=3)
def two_bar_truss(long_area: float, short_area: float, height: float) -> Responses:
    long, short = math.hypot(4, height), math.hypot(1, height)
    volume, stress = long * long_area + short * short_area, 20 * long / (long_area * height)
    return (volume, stress), (volume - 0.1, stress - 1e5, 80 * short / (short_area * height) - 1e5)


@design([0.125, 0.1, 0.1, 0.125], [5, 10, 10, 5], n_obj=2, n_constr=4)
def welded_beam(weld: float, length: float, height: float, width: float) -> Responses:
    radius = math.hypot(length, weld + height) / 2
    inertia = 2 * _ROOT_2 * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct, twisting = 6000 / (_ROOT_2 * weld * length), 6000 * (14 + length / 2) * radius / inertia
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    return (cost, 2.1952 / (width * height**3)), (
        math.sqrt(direct**2 + direct * twisting * length / radius + twisting**2) - 13_600,
        504_000 / (width * height**2) - 30_000,
        weld - width,
        6000 - 20_065_000 / 196 * height * width**3 * (1 - 0.625**0.5 * height / 28),
    )


@design([55, 75, 1000, 11], [80, 110, 3000, 20], n_obj=2, n_constr=4)
def disc_brake(inner: float, outer: float, force: float, surfaces: float) -> Responses:
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    return (4.9e-5 * squares * (surfaces - 1), 9.82e6 * squares / (force * surfaces * cubes)), (
        20 + inner - outer,
        force / (3.14 * squares) - 0.4,
        0.00222 * force * cubes / squares**2 - 1,
        900 - 0.0266 * force * surfaces * cubes / squares,
    )


@design([1] * 5, [3] * 5, n_obj=3)
def frontal_crash(x1: float, x2: float, x3: float, x4: float, x5: float) -> Responses:
    mass = 1640.2823 + 2.3573285 * x1 + 2.3220035 * x2 + 4.5688768 * x3 + 7.7213633 * x4 + 4.4559504 * x5
    deceleration = 6.5856 + 1.15 * x1 - 1.0427 * x2 + 0.9738 * x3 + 0.8364 * x4 - 0.3695 * x1 * x4
    deceleration += 0.0861 * x1 * x5 + 0.3628 * x2 * x4 - 0.1106 * x1**2 - 0.3437 * x3**2 + 0.1764 * x4**2
    intrusion = -0.0551 + 0.0181 * x1 + 0.1024 * x2 + 0.0421 * x3 - 0.0073 * x1 * x2 + 0.024 * x2 * x3
    intrusion += -0.0118 * x2 * x4 - 0.0204 * x3 * x4 - 0.008 * x3 * x5 - 0.0241 * x2**2 + 0.0109 * x4**2
    return (mass, deceleration, intrusion), ()


@design([2.6, 0.7, 17, 7.3, 7.3, 2.9, 5], [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5], n_obj=2, n_constr=11)
def speed_reducer(x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float) -> Responses:
    teeth = np.rint(x3)
    pitch = x2 * teeth
    volume = 0.7854 * x1 * x2**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934) - 1.508 * x1 * (x6**2 + x7**2)
    volume += 7.477 * (x6**3 + x7**3) + 0.7854 * (x4 * x6**2 + x5 * x7**2)
    stress = 10 * math.sqrt((745 * x4 / pitch) ** 2 + 1.69e7) / x6**3
    return (volume, stress), (
        1 / (x1 * x2 * pitch) - 1 / 27,
        1 / (x1 * pitch**2) - 1 / 397.5,
        x4**3 / (pitch * x6**4) - 1 / 1.93,
        x5**3 / (pitch * x7**4) - 1 / 1.93,
        pitch - 40,
        x1 / x2 - 12,
        5 - x1 / x2,
        1.9 + 1.5 * x6 - x4,
        1.9 + 1.1 * x7 - x5,
        stress - 1300,
        10 * math.sqrt((745 * x5 / pitch) ** 2 + 1.575e8) / x7**3 - 1100,
    )


@design([12] * 4, [60] * 4, n_obj=2, n_constr=1)
def gear_train(a: float, b: float, c: float, d: float) -> Responses:
    a, b, c, d = np.rint(a), np.rint(b), np.rint(c), np.rint(d)
    error = abs(6.931 - c * d / (a * b))
    return (error, max(a, b, c, d)), (error / 6.931 - 0.5,)


@design([0] * 4, [1] * 4, n_obj=3)
def rocket_injector(a: float, h: float, o: float, p: float) -> Responses:
    """The variables are the hydrogen flow angle, the hydrogen area, the oxygen area and the post tip's thickness."""
    face = 0.692 + 0.477 * a - 0.687 * h - 0.08 * o - 0.065 * p - 0.167 * a**2 - 0.0129 * a * h + 0.0796 * h**2
    face += -0.0634 * a * o - 0.0257 * h * o + 0.0877 * o**2 - 0.0521 * a * p + 0.00156 * h * p + 0.00198 * o * p
    face += 0.0184 * p**2
    length = 0.153 - 0.322 * a + 0.396 * h + 0.424 * o + 0.0226 * p + 0.175 * a**2 + 0.0185 * a * h - 0.0701 * h**2
    length += -0.251 * a * o + 0.179 * h * o + 0.015 * o**2 + 0.0134 * a * p + 0.0296 * h * p + 0.0752 * o * p
    length += 0.0192 * p**2
    tip = 0.37 - 0.205 * a + 0.0307 * h + 0.108 * o + 1.019 * p - 0.135 * a**2 + 0.0141 * a * h + 0.0998 * h**2
    tip += 0.208 * a * o - 0.0301 * h * o - 0.226 * o**2 + 0.353 * a * p - 0.0497 * o * p - 0.423 * p**2
    tip += 0.202 * a**2 * h - 0.281 * a**2 * o - 0.342 * a * h**2 - 0.245 * h**2 * o + 0.281 * h * o**2
    tip += -0.184 * a * p**2 - 0.281 * a * h * o
    return (face, length, tip), ()


@design(_CAR_LOWER, _CAR_UPPER, n_obj=3, n_constr=10)
def side_impact(x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float) -> Responses:
    weight = 1.98 + 4.9 * x1 + 6.67 * x2 + 6.98 * x3 + 4.01 * x4 + 1.78 * x5 + 0.00001 * x6 + 2.73 * x7
    force = 4.72 - 0.5 * x4 - 0.19 * x2 * x3
    pillar = 10.58 - 0.674 * x1 * x2 - 0.67275 * x2
    door = 16.45 - 0.489 * x3 * x7 - 0.843 * x5 * x6
    upper_chest = 0.261 - 0.0159 * x1 * x2 - 0.06486 * x1 - 0.019 * x2 * x7 + 0.0144 * x3 * x5 + 0.0154464 * x6
    middle_chest = 0.214 + 0.00817 * x5 - 0.045195 * x1 - 0.0135168 * x1 + 0.03099 * x2 * x6 - 0.018 * x2 * x7
    middle_chest += 0.007176 * x3 + 0.023232 * x3 - 0.00364 * x5 * x6 - 0.018 * x2**2
    return (weight, force, (pillar + door) / 2), (
        1.16 - 0.3717 * x2 * x4 - 0.0092928 * x3 - 1,
        upper_chest - 0.32,
        middle_chest - 0.32,
        0.74 - 0.61 * x2 - 0.031296 * x3 - 0.031872 * x7 + 0.227 * x2**2 - 0.32,
        28.98 + 3.818 * x3 - 4.2 * x1 * x2 + 1.27296 * x6 - 2.68065 * x7 - 32,
        33.86 + 2.95 * x3 - 5.057 * x1 * x2 - 3.795 * x2 - 3.4431 * x7 + 1.45728 - 32,
        46.36 - 9.9 * x2 - 4.4505 * x1 - 32,
        force - 4,
        pillar - 9.9,
        door - 15.7,
    )


@design([150, 20, 13, 10, 14, 0.63], [274.32, 32.31, 25, 11.71, 18, 0.75], n_obj=3, n_constr=9)
def ship(length: float, beam: float, depth: float, draught: float, speed: float, block: float) -> Responses:
    mass, froude = 1.025 * length * beam * draught * block, 0.5144 * speed / math.sqrt(9.8065 * length)
    admiralty = 4977.06 * block**2 - 8105.61 * block + 4456.51
    admiralty += froude * (-10847.2 * block**2 + 12817 * block - 6960.32)
    power = mass ** (2 / 3) * speed**3 / admiralty
    steel = 0.034 * length**1.7 * beam**0.7 * depth**0.4 * block**0.5
    outfit = length**0.8 * beam**0.6 * depth**0.3 * block**0.1
    light = steel + outfit + 0.17 * power**0.9
    dead = mass - light
    # The suite multiplies by the speed, where physics would divide. Its published front rests on that.
    days, fuel = 5000 * speed / 24, 0.00456 * power + 0.2
    cargo = dead - fuel * (days + 5) - 2 * math.sqrt(dead)
    trips = 350 / (days + cargo / 4000 + 1)
    cost = 0.26 * (2000 * steel**0.85 + 3500 * outfit + 2400 * power**0.8) + 40_000 * dead**0.3
    cost += trips * (105 * fuel * days + 6.3 * dead**0.8)
    return (cost / (cargo * trips), light, -cargo * trips), (
        6 - length / beam,
        length / depth - 15,
        length / draught - 19,
        draught - 0.45 * dead**0.31,
        draught - 0.7 * depth - 0.7,
        dead - 500_000,
        3000 - dead,
        froude - 0.32,
        0.07 * beam + 1 + 0.52 * depth - 0.53 * draught - (0.085 * block - 0.002) * beam**2 / (draught * block),
    )


@design([0.01] * 3, [0.45, 0.1, 0.1], n_obj=5, n_constr=7)
def water_planning(storage: float, treatment: float, overflow: float) -> Responses:
    product = storage * treatment
    return (
        106_780.37 * (treatment + overflow) + 61_704.67,
        3000 * storage,
        699_747_300 * treatment / 137.34**0.65,
        572_250 * math.exp(-39.75 * treatment + 9.9 * overflow + 2.74),
        25 * (1.39 / product + 4940 * overflow - 80),
    ), (
        0.00139 / product + 4.94 * overflow - 0.08 - 1,
        0.000306 / product + 1.082 * overflow - 0.0986 - 1,
        12.307 / product + 49_408.24 * overflow + 4051.02 - 50_000,
        2.098 / product + 8046.33 * overflow - 696.71 - 16_000,
        2.138 / product + 7883.39 * overflow - 705.04 - 10_000,
        0.417 * product + 1721.26 * overflow - 136.54 - 2000,
        0.164 / product + 631.13 * overflow - 54.48 - 550,
    )


@design([*_CAR_LOWER, *[-math.inf] * 4], [*_CAR_UPPER, *[math.inf] * 4], n_obj=9)
def noisy_car_cab(
    x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float,
    z1: float, z2: float, z3: float, z4: float,
) -> Responses:  # fmt: skip
    """Each z is a standard normal value: for two materials, and for the barrier's height and position."""
    a, b, u, v = 0.345 + 0.006 * z1, 0.192 + 0.006 * z2, 10 * z3, 10 * z4
    weight = 1.98 + 4.9 * x1 + 6.67 * x2 + 6.98 * x3 + 4.01 * x4 + 1.75 * x5 + 0.00001 * x6 + 2.73 * x7
    abdomen = 1.16 - 0.3717 * x2 * x4 - 0.00931 * x2 * u - 0.484 * x3 * b + 0.01343 * x6 * u
    upper = 0.261 - 0.0159 * x1 * x2 - 0.188 * x1 * a - 0.019 * x2 * x7 + 0.0144 * x3 * x5 + 0.87570001 * x5 * u
    upper += 0.08045 * x6 * b + 0.00139 * a * v + 0.00001575 * u * v
    middle = 0.214 + 0.00817 * x5 - 0.131 * x1 * a - 0.0704 * x1 * b + 0.03099 * x2 * x6 - 0.018 * x2 * x7
    middle += 0.0208 * x3 * a + 0.121 * x3 * b - 0.00364 * x5 * x6 + 0.0007715 * x5 * u - 0.0005354 * x6 * u
    middle += 0.00121 * a * v + 0.00184 * b * u - 0.018 * x2**2
    lower = 0.74 - 0.61 * x2 - 0.163 * x3 * a + 0.001232 * x3 * u - 0.166 * x7 * b + 0.227 * x2**2
    ribs = 28.98 + 3.818 * x3 - 4.2 * x1 * x2 + 0.0207 * x5 * u + 6.63 * x6 * b - 7.77 * x7 * a + 0.32 * b * u
    ribs += 33.86 + 2.95 * x3 + 0.1792 * u - 5.057 * x1 * x2 - 11 * x2 * a - 0.0215 * x5 * u - 9.98 * x7 * a
    ribs += 22 * a * b + 46.36 - 9.9 * x2 - 12.9 * x1 * a + 0.1107 * x3 * u
    force = 4.72 - 0.5 * x4 - 0.19 * x2 * x3 - 0.0122 * x4 * u + 0.009325 * x6 * u + 0.000191 * v**2
    pillar = 10.58 - 0.674 * x1 * x2 - 1.95 * x2 * a + 0.02054 * x3 * u - 0.0198 * x4 * u + 0.028 * x6 * u
    door = 16.45 - 0.489 * x3 * x7 - 0.843 * x5 * x6 + 0.0432 * b * u - 0.0556 * b * v - 0.000786 * v**2
    return (
        weight,
        max(abdomen, 0.0),
        max(upper / 0.32, 0.0),
        max(middle / 0.32, 0.0),
        max(lower / 0.32, 0.0),
        max(ribs / 96, 0.0),
        max(force / 4, 0.0),
        max(pillar / 9.9, 0.0),
        max(door / 15.7, 0.0),
    ), ()


_noisy_car_cab = noisy_car_cab.responses


@design(_CAR_LOWER, _CAR_UPPER, n_obj=9)
def car_cab(x1: float, x2: float, x3: float, x4: float, x5: float, x6: float, x7: float) -> Responses:
    return _noisy_car_cab(x1, x2, x3, x4, x5, x6, x7, 0.0, 0.0, 0.0, 0.0)
