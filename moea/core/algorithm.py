"""`Algorithm`: the base class for writing a whole generation."""

from collections.abc import Generator, Iterable
from functools import lru_cache
from typing import Any, ClassVar, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from moea._catalog import ALGORITHM_CLASSES
from moea.base.arrays import Floats, Ints, require_memory
from moea.base.component import Component
from moea.base.errors import InputError
from moea.base.parameters import PopulationSize
from moea.base.registry import Registry
from moea.core.batch import Batch
from moea.core.population import Population
from moea.operators.sorting.ordering import first_occurrences
from moea.operators.survival.crowding import crowding_survival
from moea.operators.variation.crossover import SBX, Crossover
from moea.operators.variation.mixed import vary
from moea.operators.variation.mutation import Mutation, PolynomialMutation
from moea.operators.variation.sampling import latin_hypercube_sampling, uniform_sampling
from moea.problems.problem import Problem

Generation = Generator[Floats | Batch, Population, None]
"""What `start` and `step` are: they yield decision vectors, and get back the evaluated population."""

ALGORITHMS: "Registry[type[Algorithm]]" = Registry("algorithm", ALGORITHM_CLASSES)


class _Shown:
    """Shows a private attribute under a public name, unless a subclass or an instance has a use of its own for that."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._private = f"_shown_{name}"

    def __get__(self, algorithm: Any, owner: type | None = None) -> Any:
        return self if algorithm is None else getattr(algorithm, self._private)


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
        max_seconds: The budget of seconds, or infinity.
        parallel_evaluations: How many solutions the run can evaluate at once.
        in_flight: The solutions that are being evaluated, and whose answers will come later, through `absorb`. It has
            no rows unless the run overlaps its generations.
        n_wanted: While the run overlaps its generations, how many new solutions it has a use for now; otherwise None.
            Further ones wait for their turn.
    """

    registry: ClassVar[Registry[Any]] = ALGORITHMS
    handles_constraints: ClassVar[bool] = False
    """Whether the class's own code takes `violation` into account."""
    variable_types: ClassVar[frozenset[str]] = frozenset({"real", "integer", "binary", "choice", "permutation"})
    needs_budget: ClassVar[bool] = False
    """Whether its search changes with `progress`, and so cannot run with `stall` as its only limit."""
    exact_survivors: ClassVar[bool] = True
    """Whether it always keeps `pop_size` members."""
    scale_free: ClassVar[bool] = False
    """Whether its search is the same whatever the units of the objectives. The contract checks the claim."""
    can_overlap: ClassVar[bool] = False
    """Whether a generation may begin before the last one's answers are all in. `step` then gets a short batch, and the
    late answers go to `absorb`. A subclass that overrides `step` must say so again. The contract checks the claim."""
    batch_variant: ClassVar[str] = ""
    """If it evaluates one child at a time: what to use instead with several workers."""
    bytes_per_pair: ClassVar[int] = 0
    """The memory that it needs for each pair among parents and children. A run that cannot fit is refused at once."""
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

    parallel_evaluations = 1
    max_seconds = np.inf
    in_flight = cast(Floats, _Shown())
    n_wanted = cast("int | None", _Shown())

    def attach(
        self, problem: Problem, rng: np.random.Generator, known: Floats | None = None, max_evaluations: float = np.inf
    ) -> None:
        """Tie this object to a problem, then call `setup`. A run does so to its copy; a test of one hook can too.

        Args:
            problem: The problem to solve.
            rng: The source of randomness.
            known: Solutions that the first sample begins with, of shape (solutions, variables).
            max_evaluations: The budget of evaluations.
        """
        self.problem, self.rng, self.progress, self.max_evaluations = problem, rng, 0.0, max_evaluations
        self.ideal: Floats = np.full(problem.n_obj, np.inf)
        nothing = problem.outputs.blank(0)
        self.population = Population(np.empty((0, problem.n_var)), nothing.F, nothing.G)
        self._known = self.population.X if known is None else known
        self._sampled = self.population.X
        self._shown_in_flight = self.population.X
        self._shown_n_wanted: int | None = None
        self._recorded: dict[str, ArrayLike] = {}
        self.setup()
        if self.bytes_per_pair:
            what = f"{type(self).__name__} with {self.pop_size} members"
            require_memory(self.bytes_per_pair * (2 * self.pop_size) ** 2, what, "use fewer", ("pop_size",))

    @classmethod
    def supports_constraints(cls) -> bool:
        """Whether it can be run on a problem with constraints."""
        return cls.handles_constraints

    @classmethod
    def supports_overlap(cls) -> bool:
        """Whether it can be run with `asynchronous=True`: `can_overlap` is set, and no later class overrides `step`."""
        owner = next(base for base in cls.__mro__ if vars(base).keys() & {"can_overlap", "step"})
        return vars(owner).get("can_overlap") is True and cls.can_overlap is True

    def setup(self) -> None:
        """Prepare what depends on the problem, before anything is evaluated."""

    def start(self) -> Generation:
        """The first generation. It leaves `pop_size` members, repeating some if others have failed."""
        born = yield self.sample(self.pop_size)
        if len(born) > self.pop_size:
            born = born[best_members(born, self.pop_size)]
        self.population = born[np.resize(np.arange(len(born)), self.pop_size)]

    def step(self) -> Generation:
        """One generation."""
        raise InputError(f"{type(self).__name__} must define step(self), a generator that yields decision vectors")

    def absorb(self, population: Population) -> None:
        """Take in a `population` of solutions that this algorithm did not ask for. It is called between generations.

        They are the run's `initial` and `evaluated` solutions, after the first generation, and the stored evaluations
        of a resumed run that has left its earlier path. Some may be members already, and none has any `data`.

        By default the best of them overwrite the worst members, and take over their data. The size and the order of
        the population stay, so that arrays which the algorithm keeps beside it still fit.
        """
        members, newcomers = self.population, self.best_newcomers(population)
        if not len(newcomers):
            return
        plain = Population(members.X, members.F, members.G) + Population(newcomers.X, newcomers.F, newcomers.G)
        kept = best_members(plain, len(members) or self.pop_size)
        if not len(members):
            self.population = newcomers[kept]
            return
        slots, arrivals = (
            np.setdiff1d(np.arange(len(members)), kept),
            newcomers[kept[kept >= len(members)] - len(members)],
        )
        arrivals.data.update(members.data.take(slots))
        sources = np.full(len(members), -1)
        sources[slots] = np.arange(len(slots))
        self.population = members.copy()
        self.population.overwrite(sources, arrivals)

    def absorb_failures(self, X: Floats) -> None:
        """Take note of the solutions `X`, whose evaluation failed in an earlier run.

        It is called just before `absorb`, and does nothing by default.
        """

    def best_newcomers(self, population: Population) -> Population:
        """For `absorb`: the best solutions of `population` that are not members, and were not in the first sample.

        There are at most twice `pop_size`, so that a long archive costs no more than a generation does. Each is given
        the data of one of the members, so that they can be joined.
        """
        met = np.concatenate([self.population.X, self._sampled])
        firsts = first_occurrences(np.concatenate([met, population.X]))
        fresh = population[firsts[firsts >= len(met)] - len(met)]
        fresh = fresh[best_members(fresh, 2 * self.pop_size)]
        if len(self.population):
            fresh.data.update(self.population.data.take(np.arange(len(fresh)) % len(self.population)))
        return fresh

    def final_notices(self) -> Iterable[str]:
        """What the user should know about the finished run, such as a parameter that did not suit the problem."""
        return ()

    def sample(self, n: int) -> Floats:
        """`n` new solutions. The first call begins with all of the run's `initial` solutions, even if they are more."""
        known, self._known = self._known, self._known[:0]
        if len(known):
            self._sampled = known
        draw = uniform_sampling if self.sampling == "uniform" else latin_hypercube_sampling
        drawn = draw(self.problem.domain, max(0, n - len(known)), self.rng)
        return np.concatenate([known, drawn]) if len(known) else drawn

    def vary(self, parents: Population, crossover: Crossover | None = None) -> Floats:
        """Cross and mutate. With pairs, member i of n mates with member i + n/2, and both children are kept.

        Args:
            parents: The chosen parents, such as `self.population[indices]`.
            crossover: A crossover to use in the place of the algorithm's own.

        Returns:
            As many children as parents, of shape (children, variables), not yet evaluated.
        """
        crossover = crossover or self.crossover
        n, n_parents = len(parents.X), crossover.n_parents
        n_groups = -(-n // crossover.n_children)
        if n == n_parents * n_groups:
            groups = parents.X.reshape(n_parents, n_groups, parents.X.shape[1])
        else:
            groups = parents.X.take(_grouped(n, n_parents, n_groups), 0)
        return vary(groups, n, self.problem.domain, crossover, self.mutation, self.rng)

    def offspring(self, mates: Ints, crossover: Crossover | None = None, among: Population | None = None) -> Floats:
        """Cross and mutate given members of a population.

        Args:
            mates: Their indices, of shape (crossover.n_parents, children).
            crossover: A crossover to use in the place of the algorithm's own.
            among: The population that the indices refer to. By default it is the algorithm's own.

        Returns:
            One child for each column of `mates`, not yet evaluated.
        """
        groups = (self.population if among is None else among).X.take(mates, 0)
        return vary(groups, mates.shape[1], self.problem.domain, crossover or self.crossover, self.mutation, self.rng)

    def record(self, **values: ArrayLike) -> None:
        """Add `values` by name, each a number or a vector of a fixed length, to this generation's history."""
        self._recorded.update(values)


@lru_cache(maxsize=16)
def _grouped(n: int, n_parents: int, n_groups: int) -> Ints:
    """Which of n parents form each group, where some must be in more than one."""
    return (np.arange(n_parents)[:, None] * -(-n // n_parents) + np.arange(n_groups)) % n


def best_members(pool: Population, n: int) -> Ints:
    """The indices of up to n members, best first: by violation, then by front, then by crowding distance."""
    order = pool.violation.argsort(kind="stable")
    if n_feasible := int(pool.feasible.sum()):
        order[:n_feasible] = order[crowding_survival(pool.F[order[:n_feasible]], n_feasible)]
    return order[:n]


def get_algorithm(name: str, **parameters: Any) -> Algorithm:
    """Make an algorithm by its name.

    Args:
        name: One of `algorithm_names()`, in any case and with any punctuation.
        **parameters: The algorithm's parameters.

    Examples:
        >>> get_algorithm("NSGA-II", pop_size=40).pop_size
        40
    """
    return ALGORITHMS.get(name)(**parameters)


def algorithm_names() -> list[str]:
    """The built-in algorithms, and those that installed packages add."""
    return ALGORITHMS.names()
