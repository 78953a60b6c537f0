from typing import Literal

import numpy as np

from moea.core import Generation, InputError, Population, ReferenceDirections, UnitDependent
from moea.operators import (
    DE,
    SBX,
    AdaptivePursuit,
    Count,
    Crossover,
    Decomposition,
    Floats,
    Ints,
    NonNegative,
    Probability,
    Sorter,
    cdis_survival,
    cdos_reward,
    decompose,
    mean_d1,
    nearest_neighbours,
    neighbourhood_mates,
    non_dominated,
)

_RESCALINGS = 10


class DCDGEA(UnitDependent, ReferenceDirections):
    """DCDG-EA: CDOS picks each generation's operator by its rewards, and CDIS picks each subspace's members.

    The default threshold is the one that gives the paper's tables; `tracking` follows its pseudocode, and is far worse.
    A smaller constraint violation goes before CDIS's order. The history records `operator` and `probabilities`.
    """

    citation = "Li, Lin, Nouioua, Jiang and Gu (2018), Expert Systems with Applications, doi:10.1016/j.eswa.2018.09.025"
    good_for = "Many objectives with a regular front"
    handles_constraints = needs_budget = True
    withheld = ("crossover",)

    operators: tuple[Crossover, ...] = (SBX(eta=30), DE(CR=0.1))
    """The pool that CDOS chooses from. Each is followed by the mutation."""
    cdos: bool = True
    """Choose among the operators. Without it, the first is always used."""
    selection: Literal["cdis", "pbi"] = "cdis"
    """`pbi` orders a subspace by d1 + theta d2 alone."""
    threshold: Literal["initial", "tracking"] = "initial"
    """CDIS's bar on d1: the first population's mean in the subspace, or the least yet seen there."""
    theta: NonNegative = 5.0
    """The weight of d2."""
    subspace_size: Count = 1
    """The members that each subspace keeps."""
    neighbours: Count = 20
    """The nearest subspaces that mates come from."""
    neighbour_mating: Probability = 0.5
    """The probability that mates come from those rather than from all."""
    omega: Probability = 0.8
    """How fast an operator's quality follows its rewards."""
    delta: Probability = 0.8
    """How fast the probabilities follow the best operator."""
    p_min: Probability = 0.1
    """The least probability of an operator."""
    normalize: bool = False
    """Divide the objectives by the range of the non-dominated members, refreshed ten times in a run."""
    sorter: Sorter = "auto"

    members: Decomposition
    origin: Floats

    def members_a_direction(self) -> int:
        return self.subspace_size

    def setup(self) -> None:
        super().setup()
        if not self.operators:
            raise InputError("operators must hold at least one crossover", ("operators",))
        n = self.subspace_size
        slots = n * nearest_neighbours(self.weights, self.neighbours)[:, :, None] + np.arange(n)
        self.nearby_slots = slots.reshape(len(self.weights), -1).repeat(n, axis=0)
        self.pursuit = AdaptivePursuit(len(self.operators) if self.cdos else 1, self.omega, self.delta, self.p_min)
        self.scale, self.n_rescalings = np.ones(self.problem.n_obj), 0

    def start(self) -> Generation:
        yield from super().start()
        self.first_F, self.thresholds = self.population.F, np.full(len(self.weights), np.inf)
        self.measure_members()

    def step(self) -> Generation:
        operator = self.pursuit.choose(self.rng)  # CDOS: by roulette on the probabilities p
        crossover = self.operators[operator]
        children = yield self.offspring(self.mate(crossover.n_parents), crossover)
        born = self._measured(children)
        # The reward (1 − α) R_con + α R_div moves the operator's quality q, and then all of p.
        self.pursuit.reward(operator, cdos_reward(self.members, born, len(self.weights), self.progress))
        self.record(operator=operator, probabilities=self.pursuit.probabilities)
        self._select(children, born)

    def absorb(self, population: Population) -> None:
        """The newcomers compete with the members of their own subspaces."""
        if len(newcomers := self.best_newcomers(population)):
            self._select(newcomers, self._measured(newcomers))

    def _measured(self, newcomers: Population) -> Decomposition:
        """The subspace, d1 and d2 of new solutions. Those of the members are brought up to date first."""
        if self.origin.tobytes() != self.ideal.tobytes() or self.is_rescaling_due():
            self.measure_members()
        return self.decomposed(newcomers.F)

    def _select(self, newcomers: Population, born: Decomposition) -> None:
        pool, measured = self.population + newcomers, self.members.join(born)
        survivors = self.survive(pool, measured)
        self.population, self.members = pool[survivors], measured.take(survivors)
        if self.threshold == "tracking" and self.selection == "cdis":
            np.minimum.at(self.thresholds, measured.subspace, measured.d1)

    def survive(self, pool: Population, measured: Decomposition) -> Ints:
        """CDIS: the indices into the pool of each subspace's members, in turn."""
        # Those whose d1 is below the subspace's threshold go by d1 + θ d2, and the others follow by d1.
        return cdis_survival(measured, self.thresholds, self.rng, self.subspace_size, self.theta, pool.violation)

    def mate(self, n_parents: int) -> Ints:
        """Each member is the first parent of one child."""
        mates, _ = neighbourhood_mates(self.nearby_slots, n_parents - 1, self.neighbour_mating, self.rng)
        return np.concatenate([np.arange(self.pop_size)[None], mates])

    def decomposed(self, F: Floats) -> Decomposition:
        """For y = f − z: the nearest direction w by angle, d1 = w·y and d2 = ‖y − d1 w‖."""
        return decompose((F - self.ideal) / self.scale if self.normalize else F - self.ideal, self.weights)

    def is_rescaling_due(self) -> bool:
        """Whether `normalize` is on, and a new tenth of the run has begun."""
        return self.normalize and self.n_rescalings <= min(self.progress * _RESCALINGS, _RESCALINGS - 1)

    def measure_members(self) -> None:
        """Work out again all that depends on the ideal point and the scale."""
        F, is_rescaled = self.population.F, self.is_rescaling_due()
        if is_rescaled:
            ranges = F[non_dominated(F, self.sorter)].max(axis=0) - self.ideal
            self.scale = np.where(ranges > 1e-12 * ranges.max(), ranges, max(ranges.max(), 0) or 1)
            self.n_rescalings = int(self.progress * _RESCALINGS) + 1
        self.origin = self.ideal
        self.watch_ranges(self.population)
        self.members = self.decomposed(F)
        if self.selection == "cdis" and (self.threshold == "initial" or is_rescaled or F is self.first_F):
            self.thresholds = mean_d1(self.decomposed(self.first_F), len(self.weights))
