"""The real-world suites RE and CRE (Tanabe and Ishibuchi, 2020).

Every variable is searched as a real number. An integer or listed one is moved to its nearest legal value when it is
evaluated. The ideal points, nadir points and hypervolumes are those of the authors' approximated fronts.
"""

import copy
import hashlib
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_matrix
from moea.problems.suites import real_world_designs as designs
from moea.problems.suites.designs import Design
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem


class _RealWorld(KernelProblem):
    design: ClassVar[Design]
    keeps_constraints: ClassVar[bool]

    def __init__(self, n_obj: int | None = None, n_var: int | None = None) -> None:
        count, n_constr = self.design.sizes(self.keeps_constraints)
        names, lower, upper = [f"f{m + 1}" for m in range(count)], self.design.lower, self.design.upper
        super().__init__(n_obj=n_obj, objectives=names, n_var=n_var, lower=lower, upper=upper, n_constr=n_constr)

    def _kernel_call(self) -> KernelCall:
        return self.design.kernel_call(self.keeps_constraints)


class _RE(_RealWorld):
    """A problem with no constraints. If its design has some, their total violation is the last objective.

    Attributes:
        ideal: The published ideal point, of shape (n_obj,).
        nadir: The published nadir point, of shape (n_obj,).
        reference_hv: The hypervolume of the published front, `normalized`, up to 1.1 in every objective.
    """

    keeps_constraints = False
    ideal: ClassVar[Floats]
    nadir: ClassVar[Floats]
    reference_hv: ClassVar[float]

    def normalized(self, F: ArrayLike) -> Floats:
        """Scale objective values so that the ideal point is 0 and the nadir point is 1.

        Args:
            F: Objective values, of shape (n, n_obj).

        Returns:
            The scaled values, of the same shape.

        Examples:
            >>> problem = RE21()
            >>> problem.normalized([problem.nadir]).tolist()
            [[1.0, 1.0]]
        """
        return (as_matrix(F, "F", self.n_obj) - self.ideal) / (self.nadir - self.ideal)


class _CRE(_RealWorld):
    keeps_constraints = True


def _point(values: Sequence[float]) -> Floats:
    point = np.array(values, dtype=float)
    point.flags.writeable = False  # Every instance of the problem shares it.
    return point


class RE21(_RE):
    """The volume and joint displacement of a four-bar truss (Cheng and Li, 1999)."""

    design, reference_hv = designs.four_bar_truss, 0.888555388213
    ideal = _point([1237.84142300057, 0.00276142374915842])
    # The front's own maximum. The authors' nadir file leaves the whole front outside the box.
    nadir = _point([2886.3695604236, 0.0399999999999982])


class RE22(_RE):
    """The cost and violation of a reinforced concrete beam (Amir and Hasegawa, 1989)."""

    design, reference_hv = designs.concrete_beam, 0.762745852862
    ideal = _point([5.88, 0])
    nadir = _point([361.262944647, 180.01547])


class RE23(_RE):
    """The cost and violation of a pressure vessel (Kannan and Kramer, 1994)."""

    design, reference_hv = designs.pressure_vessel, 1.16355259328
    ideal = _point([15.9018007813, 0])
    nadir = _point([5852.05896876, 1288669.78054])


class RE24(_RE):
    """The weight and violation of a hatch cover (Amir and Hasegawa, 1989)."""

    design, reference_hv = designs.hatch_cover, 1.17125643442
    ideal = _point([60.5, 0])
    nadir = _point([481.608088535, 44.2819047619])


class RE25(_RE):
    """The volume and violation of a coil spring (Lampinen and Zelinka, 1999)."""

    design, reference_hv = designs.coil_spring, 1.08117541497
    ideal = _point([0.0375913492428691, 0])
    nadir = _point([0.40397042546, 2224669.22419])


class RE31(_RE):
    """The volume, stress and violation of a two-bar truss (Coello Coello and Pulido, 2005)."""

    design, reference_hv = designs.two_bar_truss, 1.33099882871
    ideal = _point([5.53731918799e-05, 0.333333333333, 0])
    nadir = _point([500.002668442, 8246211.25124, 19359919.7502])


class RE32(_RE):
    """The cost, deflection and violation of a welded beam (Ray and Liew, 2002)."""

    design, reference_hv = designs.welded_beam, 1.33064160007
    ideal = _point([0.010205496875, 0.00043904, 0])
    nadir = _point([37.7831517014, 17561.6, 425062976.628])


class RE33(_RE):
    """The mass, stopping time and violation of a disc brake (Ray and Liew, 2002)."""

    design, reference_hv = designs.disc_brake, 1.01431374046
    ideal = _point([-0.721525, 1.13907203907, 0])
    nadir = _point([5.3067, 3.12833430979, 25])


class RE34(_RE):
    """A car's mass, deceleration and toe-board intrusion in a crash (Liao et al., 2008)."""

    design, reference_hv = designs.frontal_crash, 1.05056168508
    ideal = _point([1661.7078225, 6.14280000608, 0.0394])
    nadir = _point([1695.2002035, 10.7454, 0.26399999965])


class RE35(_RE):
    """The volume, stress and violation of a speed reducer (Farhang-Mehr and Azarm, 2002)."""

    design, reference_hv = designs.speed_reducer, 1.30324876797
    ideal = _point([2352.34611145, 694.233587469, 0])
    nadir = _point([6634.56208, 1695.96387746, 397.358927317])


class RE36(_RE):
    """The ratio error, size and violation of a gear train (Deb and Srinivasan, 2005)."""

    design, reference_hv = designs.gear_train, 1.00596248904
    ideal = _point([7.89473684213e-05, 12, 0])
    nadir = _point([5.931, 56, 0.355720675227])


class RE37(_RE):
    """Two temperatures and the combustion length of a rocket injector (Vaidyanathan et al., 2003)."""

    design, reference_hv = designs.rocket_injector, 0.84719590819
    ideal = _point([0.00889341391106, 0.00488, -0.431499999825])
    nadir = _point([0.98949120096, 0.956587924661, 0.987530948586])


class RE41(_RE):
    """A car's weight, two injury measures and violation in a side impact (Jain and Deb, 2014)."""

    design, reference_hv = designs.side_impact, 0.821347694732
    ideal = _point([15.576004, 3.58525, 10.61064375, 0])
    nadir = _point([39.2905121788, 4.42725, 13.09138125, 9.49401929991])


class RE42(_RE):
    """The transport cost, weight, cargo and violation of a ship (Parsons and Scott, 2004)."""

    design, reference_hv = designs.ship, 0.410827722379
    ideal = _point([-2756.25904006385, 3962.55784322889, 1947.88085692579, 0])
    nadir = _point([-1010.52295952196, 13827.1384563001, 2611.96681074245, 12.437669929732])


class RE61(_RE):
    """Five costs and the violation of a storm drainage system (Ray, Tai and Seow, 2001)."""

    design, reference_hv = designs.water_planning, 1.2225904937
    ideal = _point([63840.2774, 30, 285346.896494, 183749.967061, 7.22222222222, 0])
    nadir = _point([80896.9128355, 1350, 2853468.96494, 7076861.67064, 87748.6339553, 2.50994535821])


class RE91(_RE):
    """The weight and eight injury measures of a car cab, with noise (Deb and Jain, 2014).

    In a run, the noise is drawn from the run's seed and the solution. It does not depend on the workers, on the order
    of the evaluations or on resuming, and the same solution gets the same noise again. Outside a run there is no seed
    and no noise: use `for_seed` to evaluate the noisy problem yourself.

    Args:
        noise: With false, runs have no noise either. The published hypervolume then does not apply.
    """

    design, reference_hv = designs.car_cab, 0.158
    ideal = _point([
        15.549754, 0, 0, 0.0907242296262, 0.367459287472,
        0.527364946723, 0.735415465187, 0.618676033791, 0.660886967497,
    ])  # fmt: skip
    nadir = _point([
        39.6023250742, 1.00188125422, 112.487885728, 0.79017024474, 1.42304666576,
        1.08576907833, 1.1215181762, 0.993535488298, 1.01068662645,
    ])  # fmt: skip

    def __init__(self, n_obj: int | None = None, n_var: int | None = None, noise: bool = True) -> None:
        super().__init__(n_obj, n_var)
        self.noise = noise
        self._seed: int | None = None

    def for_seed(self, seed: int) -> Self:
        seeded = copy.copy(self)
        seeded._seed = seed
        return seeded

    def evaluate(self, X: Floats) -> Any:
        if self._seed is None or not self.noise:
            return super().evaluate(X)
        X, (function, *sizes) = self.as_rows(X), designs.noisy_car_cab.kernel_call(keeps_constraints=False)
        return function(np.ascontiguousarray(np.hstack([X, _hashed_normals(self._seed, X).T])), *sizes)

    def as_kernel(self) -> KernelCall:
        """That of the problem without noise. With noise there is none, since the hash is computed in Python."""
        return super().as_kernel() if self._seed is None or not self.noise else ()


class CRE21(_CRE):
    """The volume and stress of a two-bar truss: RE31 with its constraints kept."""

    design = designs.two_bar_truss


class CRE22(_CRE):
    """The cost and deflection of a welded beam: RE32 with its constraints kept."""

    design = designs.welded_beam


class CRE23(_CRE):
    """The mass and stopping time of a disc brake: RE33 with its constraints kept."""

    design = designs.disc_brake


class CRE24(_CRE):
    """The volume and stress of a speed reducer: RE35 with its constraints kept."""

    design = designs.speed_reducer


class CRE25(_CRE):
    """The ratio error and size of a gear train: RE36 with its constraints kept."""

    design = designs.gear_train


class CRE31(_CRE):
    """A car's weight and two injury measures in a side impact: RE41 with its constraints kept."""

    design = designs.side_impact


class CRE32(_CRE):
    """The transport cost, weight and cargo of a ship: RE42 with its constraints kept."""

    design = designs.ship


class CRE51(_CRE):
    """Five costs of a storm drainage system: RE61 with its constraints kept."""

    design = designs.water_planning


def _hashed_normals(seed: int, X: Floats) -> Floats:
    """Four standard normal values for each row, of shape (4, n), that depend only on the seed and that row."""
    prefix = f"{seed}:".encode()
    digests = b"".join(hashlib.sha256(prefix + row.tobytes()).digest() for row in X.astype("<f8"))
    uniform = ((np.frombuffer(digests, "<u8").reshape(-1, 4).T >> np.uint64(12)) + 0.5) * 2.0**-52
    radii, angles = np.sqrt(-2 * np.log(uniform[:2])), 2 * np.pi * uniform[2:]  # The Box-Muller transform.
    return np.vstack([radii * np.cos(angles), radii * np.sin(angles)])
