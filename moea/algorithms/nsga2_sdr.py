from moea.core import GeneticAlgorithm, Population, UnitDependent
from moea.operators import Floats, Ints, SDRNormalization, sdr_survival


class NSGA2SDR(UnitDependent, GeneticAlgorithm):
    """NSGA-II/SDR: NSGA-II with the strengthened dominance relation in the place of Pareto's, as PlatEMO runs it."""

    citation = "Tian, Cheng, Zhang, Su and Jin (2019), IEEE Transactions on Evolutionary Computation 23(2)"
    good_for = "Many objectives, when converging matters more than reaching the front's edges"
    best_first = True
    tolerated_ratio = 20

    normalize: SDRNormalization | bool = "auto"
    """When to scale the objectives. `auto` does so only while their ranges are within a factor of 20 of each other.
    True means `always`, and false means `never`."""

    @property
    def is_normalizing(self) -> bool:
        return self.normalize in ("always", True)

    def setup(self) -> None:
        self.nadir: Floats | None = None

    def survive(self, pool: Population, n: int) -> Ints:
        self.watch_ranges(pool)
        when = ("always" if self.normalize else "never") if isinstance(self.normalize, bool) else self.normalize
        nadir = pool.F.max(axis=0) if self.nadir is None else self.nadir  # z_max, from the last first front
        survivors, self.nadir = sdr_survival(pool.F, n, self.ideal, nadir, when)
        return survivors
