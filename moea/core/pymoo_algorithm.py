"""A pymoo algorithm as one of ours, driven by its ask and tell."""

import copy
import hashlib
import inspect
import json
import logging
import zlib
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, ClassVar, cast

import numpy as np

from moea.base.arrays import Bools, Floats
from moea.base.component import plain
from moea.base.errors import InputError
from moea.base.identity import identity_of
from moea.base.parameters import PopulationSize
from moea.core.algorithm import Algorithm, Generation
from moea.core.population import Population
from moea.core.pymoo_view import PymooView, has_pymoo_base

# What pymoo shows or keeps of a run, and what our run decides in its place.
_NOT_SETTINGS = ("termination", "output", "display", "callback", "verbose", "save_history", "seed", "evaluator")


def is_pymoo_algorithm(kind: type) -> bool:
    return has_pymoo_base(kind, "Algorithm")


def as_algorithm(value: Any) -> Any:
    """`value` as an `Algorithm` if it is a pymoo algorithm. Anything else is returned as it is."""
    return PymooAlgorithm(algorithm=value) if is_pymoo_algorithm(type(value)) else value


class _Diverged(Exception):
    """pymoo has not asked for what it asked for when the checkpoint was stored."""


class PymooAlgorithm(Algorithm):
    """Runs a copy of a pymoo algorithm within our budget and with our seed.

    Its objects could only be stored as pickles. So the state is a log of what it was told, which a resumed run tells
    it again from the start.
    """

    handles_constraints: ClassVar[bool] = True  # One that does not says so in its set-up.
    exact_survivors: ClassVar[bool] = False
    withheld: ClassVar[tuple[str, ...]] = ("sampling", "crossover", "mutation")
    citation: ClassVar[str] = "Blank and Deb (2020), pymoo: multi-objective optimization in Python, IEEE Access 8"

    algorithm: Any = None
    """The pymoo algorithm, which is never changed."""
    pop_size: PopulationSize | None = None  # type: ignore[assignment]
    """The number of members. By default it is the algorithm's own."""

    def settings(self) -> dict[str, Any]:
        data = {name: value for name, value in vars(self.algorithm).items() if name not in _NOT_SETTINGS}
        digest = hashlib.sha256(json.dumps(_content(data, set()), sort_keys=True).encode()).hexdigest()[:16]
        return {"name": f"pymoo {type(self.algorithm).__name__}", "pop_size": self.pop_size, "algorithm": digest}

    def setup(self) -> None:
        if self.algorithm.is_initialized:
            raise InputError(f"this {type(self.algorithm).__name__} of pymoo has already run; make a new one")
        # A checkpoint leaves this out, since it is still the object that was made here.
        self._live = SimpleNamespace()
        self._asked_size, self._seed = self.pop_size, copy.deepcopy(self.rng)
        self._origin: Population | None = None
        self._forget()
        self.pop_size = getattr(self._live.inner, "pop_size", None) or self.pop_size or 2

    def _forget(self) -> None:
        # For each generation its limit and a checksum; for each solution its F and G, and its X if that was changed.
        self._log: list[tuple[float, int]] = []
        self._values: Floats = np.empty((0, self.problem.n_obj + self.problem.n_constr + self.problem.n_eq))
        self._is_changed: Bools = np.empty(0, dtype=bool)
        self._changed: Floats = np.empty((0, self.problem.n_var))
        self._make_inner()

    def start(self) -> Generation:
        self._start_from(None)
        yield from self.step()

    def step(self) -> Generation:
        self._catch_up()
        limit, told, checksums = self._generation_limit(), [], []
        batches = self._generation(limit)
        X = next(batches, None)
        while X is not None:
            checksums.append(zlib.crc32(X.tobytes()))
            if self._live.inner.is_initialized or self._origin is None:
                known, self._known = self._known[: len(X)], self._known[:0]
                self._sampled = known if len(known) else self._sampled
                born = yield np.concatenate([known, X[len(known) :]])
            else:
                born = self._origin[np.resize(np.arange(len(self._origin)), len(X))]
            values, legal = np.full((len(X), self._values.shape[1]), np.nan), X.copy()
            values[born.rows], legal[born.rows] = np.hstack([born.F, born.G]), born.X
            told.append((values, (legal != X).any(axis=1), legal))
            X = _sent(batches, (legal, values))
        self._log.append((limit, zlib.crc32(np.array(checksums).tobytes())))
        self._values = np.concatenate([self._values, *(values for values, _, _ in told)])
        self._is_changed = np.concatenate([self._is_changed, *(is_changed for _, is_changed, _ in told)])
        self._changed = np.concatenate([self._changed, *(legal[is_changed] for _, is_changed, legal in told)])
        self.population = self._live.view.members(self._live.inner)

    def absorb(self, population: Population) -> None:
        before = self.population.X
        super().absorb(population)
        if not np.array_equal(before, self.population.X):
            self._start_from(self.population)

    def _start_from(self, members: Population | None) -> None:
        """Begin anew, with these members in the place of the first sample."""
        self._origin, self._seed = members, copy.deepcopy(self.rng)
        self.rng.random()
        self._forget()

    def _make_inner(self) -> None:
        from pymoo.termination.max_gen import MaximumGenerationTermination

        live, seed = self._live, copy.deepcopy(self._seed)
        inner = live.inner = copy.deepcopy(self.algorithm)
        live.view, live.n_generations, live.seed = PymooView(self.problem, inner), 0, self._seed
        live.legacy_state = np.random.RandomState(copy.deepcopy(seed).integers(2**32)).get_state()
        if self._asked_size is not None:
            if getattr(inner, "n_offsprings", None) == getattr(inner, "pop_size", 0):
                inner.n_offsprings = self._asked_size
            inner.pop_size = self._asked_size
        try:
            with self._own_global_generator():
                # pymoo makes its generator as we do, so a seed gives the run that it gives there.
                own_seed = seed if hasattr(inner, "random_state") else int(seed.integers(2**32))
                inner.setup(live.view.problem, termination=MaximumGenerationTermination(np.inf), seed=own_seed)
        except AssertionError as error:
            raise InputError(f"pymoo's {type(inner).__name__} refuses {self.problem.name}: {error}") from None

    def _generation_limit(self) -> float:
        """The number of generations that the budget comes to, for an algorithm that schedules on it, as RVEA does."""
        if np.isfinite(self.max_evaluations):
            size = cast(int, self.pop_size)
            n_children = getattr(self._live.inner, "n_offsprings", None) or size
            return max(1.0, float(np.ceil((self.max_evaluations - size) / n_children)))
        return float(max(1, round(len(self._log) / self.progress))) if self.progress else np.inf

    def _generation(self, limit: float) -> Generator[Floats, tuple[Floats, Floats], None]:
        """Yields each batch of one of pymoo's generations, and takes its X as evaluated, with its F and G."""
        inner, view = self._live.inner, self._live.view
        inner.termination.n_max_gen, number = limit, inner.n_iter or 1
        self._live.n_generations += 1
        while (inner.n_iter or 1) == number:
            with self._own_global_generator():
                asked = inner.ask()
            if asked is not None and len(X := view.rows(asked)):
                view.fill(asked, X, *(yield X))
                inner.evaluator.n_eval += len(X)
            with self._own_global_generator():
                inner.tell(infills=asked)

    def _catch_up(self) -> None:
        """Bring pymoo to where the log ends, after a checkpoint has been restored."""
        if self._live.seed is self._seed and self._live.n_generations == len(self._log):
            return
        self._make_inner()
        try:
            self._replay()
        except _Diverged:
            logging.getLogger("moea").warning(
                f"pymoo's {type(self.algorithm).__name__} does not repeat its stored steps, so it goes on from its "
                "last members. No evaluation is lost."
            )
            self._start_from(self.population)

    def _replay(self) -> None:
        n_told = n_changed = 0
        for limit, checksum in self._log:
            batches, checksums = self._generation(limit), []
            X = next(batches, None)
            while X is not None:
                checksums.append(zlib.crc32(X.tobytes()))
                rows, legal = slice(n_told, n_told := n_told + len(X)), X.copy()
                if n_told > len(self._values):
                    raise _Diverged
                is_changed = self._is_changed[rows]
                legal[is_changed] = self._changed[n_changed : (n_changed := n_changed + int(is_changed.sum()))]
                X = _sent(batches, (legal, self._values[rows]))
            if zlib.crc32(np.array(checksums).tobytes()) != checksum:
                raise _Diverged

    @contextmanager
    def _own_global_generator(self) -> Iterator[None]:
        """Operators that users write for pymoo often draw from NumPy's global generator."""
        outer = np.random.get_state()
        np.random.set_state(self._live.legacy_state)
        try:
            yield
        finally:
            self._live.legacy_state = np.random.get_state()
            np.random.set_state(outer)


def _sent(batches: Generator[Floats, Any, None], answer: Any) -> Floats | None:
    try:
        return batches.send(answer)
    except StopIteration:
        return None


def _content(value: Any, met: set[int]) -> Any:
    """Plain data for pymoo's nested operators, whose arguments are kept under any names."""
    if isinstance(value, dict):
        return {str(plain(key)): _content(item, met) for key, item in value.items()}
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype.hasobject):
        return [_content(item, met) for item in value]
    if not hasattr(value, "__dict__") or inspect.isroutine(value) or isinstance(value, type) or id(value) in met:
        return identity_of(value)
    return [type(value).__name__, _content(vars(value), met | {id(value)})]
