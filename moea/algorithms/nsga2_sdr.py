from moea.core import GeneticAlgorithm, Population
from moea.operators import Floats, Ints, SDRNormalization, sdr_survival


class NSGA2SDR(GeneticAlgorithm):
    """NSGA-II/SDR: NSGA-II with the strengthened dominance relation in the place of Pareto's, as PlatEMO runs it."""

    citation = "Tian, Cheng, Zhang, Su and Jin (2019), IEEE Transactions on Evolutionary Computation 23(2)"
    good_for = "Many objectives, when converging matters more than reaching the front's edges"
    best_first = True

    normalize: SDRNormalization = "auto"
    """When to scale the objectives. `auto` does so only while their ranges are within a factor of 20 of each other."""

    def setup(self) -> None:
        self.nadir: Floats | None = None

    def survive(self, pool: Population, n: int) -> Ints:
        nadir = pool.F.max(axis=0) if self.nadir is None else self.nadir
        survivors, self.nadir = sdr_survival(pool.F, n, self.ideal, nadir, self.normalize)
        return survivors
