"""`Algorithm`: the base class for writing a whole generation."""

from collections.abc import Generator
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from moea.core.population import Population
from moea.operators.crossover import SBX, Crossover
from moea.operators.crowding import crowding_survival
from moea.operators.mutation import Mutation, PolynomialMutation
from moea.operators.sampling import latin_hypercube_sampling, uniform_sampling
from moea.operators.support.arrays import Floats, Ints
from moea.operators.support.component import Component
from moea.operators.support.errors import InputError
from moea.operators.support.parameters import PopulationSize
from moea.operators.support.registry import Registry
from moea.operators.variation import vary
from moea.problems.problem import Problem

Generation = Generator[Floats, Population, None]
"""What `start` and `step` are: they yield decision vectors, and get back the evaluated population."""

_CLASSES = {
    "nsga2": "NSGA2",
    "nsga2-sdr": "NSGA2SDR",
    "nsga2-sdr-ols": "NSGA2SDROLS",
    "dcdg-ea": "DCDGEA",
    "nsga3": "NSGA3",
    "moead": "MOEAD",
    "moead-de": "MOEADDE",
    "moead-batch": "MOEADBatch",
    "moead-m2m": "MOEADM2M",
    "grea": "GrEA",
    "rvea": "RVEA",
    "prea": "PREA",
    "dea-gng": "DEAGNG",
    "nsga2-conflict": "NSGA2Conflict",
    "s3-cma-es": "S3CMAES",
    "spea2": "SPEA2",
    "ibea": "IBEA",
    "sms-emoa": "SMSEMOA",
    "age-moea2": "AGEMOEA2",
    "lmocso": "LMOCSO",
}
ALGORITHMS: "Registry[type[Algorithm]]" = Registry(
    "algorithm", {name: f"moea.algorithms.{name.replace('-', '_')}:{cls}" for name, cls in _CLASSES.items()}
)


class Algorithm(Component):
    """An optimiser. A subclass declares its parameters as typed fields with defaults, and defines `step`.

    `step` is one generation, written as a generator: `children = yield X` evaluates X. The batch may come back short
    or empty: failed solutions, skipped repeats and what the budget cannot pay for are left out (see `Population.rows`).
    A run works on a copy of the algorithm, so state is plain attributes, made in `setup` or `start`.

    Attributes:
        problem: The problem being solved.
        rng: The run's one source of randomness.
        population: The current members. The result is taken from them.
        ideal: The least value yet seen of each objective, among feasible solutions once there is one.
        progress: The largest spent share of the run's budgets, from 0 to 1.
        max_evaluations: The budget of evaluations, or infinity. The run keeps to it; the algorithm need not.
    """

    registry: ClassVar[Registry[Any]] = ALGORITHMS
    handles_constraints: ClassVar[bool] = False
    """Whether the class's own code takes `violation` into account."""
    variable_types: ClassVar[frozenset[str]] = frozenset({"real", "integer", "binary", "choice", "permutation"})
    needs_budget: ClassVar[bool] = False
    """Whether it schedules on `progress`, and so cannot run with `stall` as its only limit."""
    exact_survivors: ClassVar[bool] = True
    """Whether it always keeps `pop_size` members."""
    batch_variant: ClassVar[str] = ""
    """If it evaluates one child at a time: what to use instead with several workers."""
    citation: ClassVar[str] = ""
    good_for: ClassVar[str] = ""

    pop_size: PopulationSize = 100
    """The number of members."""
    sampling: Literal["uniform", "latin-hypercube"] = "uniform"
    """How the first population is drawn."""
    crossover: Crossover = SBX()
    """The crossover of real and integer variables."""
    mutation: Mutation = PolynomialMutation()
    """The mutation of real and integer variables. Its rate also holds for discrete ones."""

    def attach(
        self, problem: Problem, rng: np.random.Generator, known: Floats | None = None, max_evaluations: float = np.inf
    ) -> None:
        """Tie this object to a problem, then call `setup`. A run does so to its copy; a test of one hook can too."""
        self.problem, self.rng, self.progress, self.max_evaluations = problem, rng, 0.0, max_evaluations
        self.ideal: Floats = np.full(problem.n_obj, np.inf)
        nothing = problem.outputs.blank(0)
        self.population = Population(np.empty((0, problem.n_var)), nothing.F, nothing.G)
        self._known = self.population.X if known is None else known
        self._recorded: dict[str, ArrayLike] = {}
        self.setup()

    @classmethod
    def supports_constraints(cls) -> bool:
        return cls.handles_constraints

    def setup(self) -> None:
        """Prepare what depends on the problem, before anything is evaluated."""

    def start(self) -> Generation:
        """The first generation. It leaves `pop_size` members, repeating some if others have failed."""
        born = yield self.sample(self.pop_size)
        if len(born) > self.pop_size:
            order = crowding_survival(born.F, len(born))
            born = born[order[born.violation[order].argsort(kind="stable")]]
        self.population = born[np.resize(np.arange(len(born)), self.pop_size)]

    def step(self) -> Generation:
        """One generation."""
        raise InputError(f"{type(self).__name__} must define step(self), a generator that yields decision vectors")

    def sample(self, n: int) -> Floats:
        """`n` new solutions. The first call begins with all of the run's `initial` solutions, even if they are more."""
        known, self._known = self._known, self._known[:0]
        draw = uniform_sampling if self.sampling == "uniform" else latin_hypercube_sampling
        drawn = draw(self.problem.domain, max(0, n - len(known)), self.rng)
        return np.concatenate([known, drawn]) if len(known) else drawn

    def vary(self, parents: Population, crossover: Crossover | None = None) -> Floats:
        """As many children as parents. With pairs, member i mates with member i + n/2, and both children are kept."""
        crossover = crossover or self.crossover
        n, n_parents = len(parents.X), crossover.n_parents
        n_groups = -(-n // crossover.n_children)
        if n == n_parents * n_groups:
            groups = parents.X.reshape(n_parents, n_groups, parents.X.shape[1])
        else:
            groups = parents.X.take(
                np.arange(n_parents)[:, None] * -(-n // n_parents) + np.arange(n_groups), 0, mode="wrap"
            )
        return vary(groups, n, self.problem.domain, crossover, self.mutation, self.rng)

    def offspring(self, mates: Ints, crossover: Crossover | None = None) -> Floats:
        """One child for each column of `mates`, which holds `crossover.n_parents` indices into the population."""
        groups = self.population.X.take(mates, 0)
        return vary(groups, mates.shape[1], self.problem.domain, crossover or self.crossover, self.mutation, self.rng)

    def record(self, **values: ArrayLike) -> None:
        """Add numbers, or vectors of a fixed length, to this generation's row of the history."""
        self._recorded.update(values)


def get_algorithm(name: str, **parameters: Any) -> Algorithm:
    """The algorithm of that name, whatever its case and punctuation."""
    return ALGORITHMS.get(name)(**parameters)


def algorithm_names() -> list[str]:
    """The built-in algorithms, and those that installed packages add."""
    return ALGORITHMS.names()
