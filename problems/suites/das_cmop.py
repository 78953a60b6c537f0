"""DAS-CMOP1-9 (Fan, Li, Cai, Li, Wei, Zhang, Deb and Goodman, 2020), with constraints of adjustable difficulty."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from moea.base.arrays import Floats, as_count
from moea.base.errors import InputError, unknown
from moea.base.kernels import inlined, kernel
from moea.base.limits import CheckedText
from moea.operators.geometry.directions import lattice_within
from moea.operators.sorting.ranking import non_dominated
from moea.problems.problem import FRONT_POINTS
from moea.problems.suites.boundaries import is_met
from moea.problems.suites.dtlz import rugged_sum
from moea.problems.suites.kernel_problem import KernelCall, KernelProblem, from_bits, to_bits

_Triplet = tuple[float, float, float]
_NUMBERED: list[_Triplet] = [
    *(own for s in (0.25, 0.5, 0.75) for own in ((s, 0, 0), (0, s, 0), (0, 0, s), (s, s, s))),
    *((0, 1, 0), (0.5, 1, 0), (0, 1, 0.5), (0.5, 1, 0.5)),
]
_ELLIPSES = np.array([(0, 1.5), (1, 0.5), (0, 2.5), (1, 1.5), (2, 0.5), (0, 3.5), (1, 2.5), (2, 1.5), (3, 0.5)])
_BALLS = np.vstack([np.eye(3), np.full(3, 3**-0.5)])
_START_OF_BAND, _HALF_OF_THINNEST_BAND = 0.5, 1e-4


def _checked_difficulty(value: Any) -> Any:
    items = list(value) if isinstance(value, list | tuple | np.ndarray) else [value]
    if all(isinstance(item, Real) and not isinstance(item, bool) for item in items):
        if len(items) == 3 and all(0 <= item <= 1 for item in items):
            return tuple(map(float, items))
        if isinstance(value, Real) and value in range(1, len(_NUMBERED) + 1):
            return int(items[0])
    raise InputError(f"a difficulty is a number from 1 to 16, or a triplet of values from 0 to 1, got {value!r}")


_Difficulty = Annotated[
    int | Sequence[float],
    CheckedText(_checked_difficulty, "The triplet (η, ζ, γ), each from 0 to 1, or the number of a customary one."),
]


class _DASCMOP(KernelProblem):
    number: ClassVar[int]

    def __init__(
        self,
        n_var: int = 30,
        n_obj: int | None = None,
        difficulty: _Difficulty | None = None,
        convention: Literal["platemo", "pymoo"] = "platemo",
    ) -> None:
        """Make the problem.

        Args:
            n_var: The number of variables.
            n_obj: The number of objectives, which is fixed: 2, and 3 from DAS-CMOP7 on.
            difficulty: The triplet (η, ζ, γ) for diversity, feasibility and convergence, each from 0 to 1, or the
                number of one of the 16 customary triplets. By default it is PlatEMO's.
            convention: Whose distance functions to use. They differ in DAS-CMOP1 to DAS-CMOP3 and in DAS-CMOP9.
        """
        names, n_constr = (["f1", "f2"], 11) if self.number <= 6 else (["f1", "f2", "f3"], 7)
        n_var = as_count(n_var, "n_var", len(names))
        super().__init__(n_obj=n_obj, objectives=names, n_var=n_var, lower=0, upper=1, n_constr=n_constr)
        if convention not in ("platemo", "pymoo"):
            raise InputError(unknown("convention", convention, ["platemo", "pymoo"]), ("convention",))
        given = _checked_difficulty((0.5 * (self.number > 2), 0.5, 0.5) if difficulty is None else difficulty)
        self.difficulty: _Triplet = _checked_difficulty(_NUMBERED[given - 1]) if isinstance(given, int) else given
        self.convention = convention

    def _kernel_call(self) -> KernelCall:
        return _das_cmop, self.number, int(self.convention == "pymoo"), *map(to_bits, self.difficulty)

    def pareto_front(self, n_points: int = FRONT_POINTS) -> Floats:
        """At each position that lies in no gap, the point of the least feasible distance."""
        eta, zeta, gamma = self.difficulty
        X = self._positions(n_points)
        g = np.full(len(X), _START_OF_BAND if zeta else 0.0)
        if not zeta and self.number <= 3 and self.convention == "platemo":
            g = (X[:, 0] - np.sin(np.pi / 2 * X[:, 0])) ** 2  # This distance counts the position too.
        F, G = _at_distances(X, g, self.number, eta, zeta, gamma)
        # Along g an obstacle's constraint is a parabola with this second coefficient, negated.
        curvature, obstacles = 4 / 0.6 if self.n_obj == 2 else 3, np.s_[:, self.n_obj :]
        while not (is_clear := is_met(G[obstacles])).all():
            depths, further = G[obstacles], _at_distances(X, g + 1, self.number, eta, zeta, gamma)[1][obstacles]
            peaks = (further - depths + curvature) / (2 * curvature)
            exits = np.where(depths > 0, peaks + np.sqrt(np.abs(peaks**2 + depths / curvature)), 0)
            g = np.where(is_clear, g, g + exits.max(axis=1))
            F, G = _at_distances(X, g, self.number, eta, zeta, gamma)
        F = F[is_met(G)].round(12)
        return F[non_dominated(F)]

    def _positions(self, n_points: int) -> Floats:
        if self.n_obj == 2:
            # Steps of a 40th meet the middle of every stretch between gaps, which is all that η = 1 leaves.
            return np.linspace([0, 0], [1, 0], 40 * math.ceil(n_points / 40) + 1)
        if self.difficulty[0] == 1:
            return np.array([(x1, x2) for x1 in np.arange(1, 40, 4) / 40 for x2 in np.arange(11) / 10])
        a, b, c = lattice_within(n_points, 3).T
        if self.number == 7:
            return np.column_stack([a / np.where(a + b > 0, a + b, 1), 1 - c])
        return np.column_stack([np.arctan2(c, np.hypot(a, b)), np.arctan2(b, a)]) * 2 / np.pi


class DASCMOP1(_DASCMOP):
    """A concave front, with constraints of adjustable difficulty."""

    number = 1


class DASCMOP2(_DASCMOP):
    """A convex front, with constraints of adjustable difficulty."""

    number = 2


class DASCMOP3(_DASCMOP):
    """A front in pieces, with constraints of adjustable difficulty."""

    number = 3


class DASCMOP4(_DASCMOP):
    """A concave front behind very many local ones, with constraints of adjustable difficulty."""

    number = 4


class DASCMOP5(_DASCMOP):
    """A convex front behind very many local ones, with constraints of adjustable difficulty."""

    number = 5


class DASCMOP6(_DASCMOP):
    """A front in pieces behind very many local ones, with constraints of adjustable difficulty."""

    number = 6


class DASCMOP7(_DASCMOP):
    """Three objectives and a linear front behind very many local ones, with adjustable constraints."""

    number = 7


class DASCMOP8(_DASCMOP):
    """Three objectives and a spherical front behind very many local ones, with adjustable constraints."""

    number = 8


class DASCMOP9(_DASCMOP):
    """Three objectives, a spherical front and linked variables, with adjustable constraints."""

    number = 9


@kernel
def _das_cmop(X: Floats, number: int, as_pymoo: int, eta: int, zeta: int, gamma: int) -> tuple[Floats, Floats]:
    g, n_var = np.zeros(len(X)), X.shape[1]
    for i in range(len(X)):
        if number <= 3:
            best = math.sin(0.5 * math.pi * X[i, 0])
            for j in range(as_pymoo, n_var):
                g[i] += (X[i, j] - best) ** 2
        elif number <= 8:
            g[i] = rugged_sum(X[i, 1 if number <= 6 else 2 :])
        else:
            angle = math.pi * (X[i, 0] + X[i, 1]) / (4 * n_var)
            for j in range(2, n_var):
                g[i] += (X[i, j] - math.cos(angle * (j + 1 if as_pymoo else n_var - 2))) ** 2
    return _at_distances(X, g, number, from_bits(eta), from_bits(zeta), from_bits(gamma))


@kernel
def _at_distances(X: Floats, g: Floats, number: int, eta: float, zeta: float, gamma: float) -> tuple[Floats, Floats]:
    """The objectives, and the constraints of the gaps, the band and the obstacles. X gives only the positions."""
    n_obj = 2 if number <= 6 else 3
    F, G = np.empty((len(X), n_obj)), np.empty((len(X), n_obj + (len(_ELLIPSES) if n_obj == 2 else len(_BALLS))))
    for i in range(len(X)):
        _place_on_front(X[i, 0], X[i, 1], number, F[i])
        for m in range(n_obj):
            F[i, m] += g[i]
        G[i, 0], G[i, n_obj - 1] = 2 * eta - 1 - math.sin(20 * math.pi * X[i, 0]), _band(g[i], zeta)
        if n_obj == 2:
            for k in range(len(_ELLIPSES)):
                u, v = F[i, 0] - _ELLIPSES[k, 0], F[i, 1] - _ELLIPSES[k, 1]
                G[i, 2 + k] = gamma / 2 - (u + v) ** 2 / 0.6 - (u - v) ** 2 / 2.4
        else:
            G[i, 1] = 2 * eta - 1 - math.cos(20 * math.pi * X[i, 1])
            for k in range(len(_BALLS)):
                G[i, 3 + k] = (gamma / 2) ** 2
                for m in range(3):
                    G[i, 3 + k] -= (F[i, m] - _BALLS[k, m]) ** 2
    return F, G


@inlined
def _place_on_front(x1: float, x2: float, number: int, f: Floats) -> None:
    if number <= 6:
        f[0], f[1] = x1, 1 - (x1 * x1 if number % 3 == 1 else math.sqrt(x1))
        if number % 3 == 0:
            f[1] += 0.5 * abs(math.sin(5 * math.pi * x1))
    elif number == 7:
        f[0], f[1], f[2] = x1 * x2, (1 - x1) * x2, 1 - x2
    else:
        a, b = 0.5 * math.pi * x1, 0.5 * math.pi * x2
        f[0], f[1], f[2] = math.cos(a) * math.cos(b), math.cos(a) * math.sin(b), math.sin(a)


@inlined
def _band(g: float, zeta: float) -> float:
    if zeta == 0:
        return -g  # Always met, as the paper's band from 0 to 1e30 is, but of an ordinary size.
    if zeta == 1:
        return abs(g - _START_OF_BAND) - _HALF_OF_THINNEST_BAND
    return (g - _START_OF_BAND) * (g - _START_OF_BAND + math.log(zeta))
