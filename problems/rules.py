"""The region that a problem's rules allow: testing solutions, moving them into it, and drawing from it."""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.base.errors import InputError
from moea.base.identity import identity_of
from moea.operators.geometry.spreading import farthest_points
from moea.operators.models.coordinates import unit_coordinates
from moea.operators.variation.domain import Domain, Kind
from moea.operators.variation.sampling import uniform_sampling, woken
from moea.problems.expressions import Expression, Layout
from moea.problems.projection import Projection
from moea.problems.variables import Choice

Rule = str | Callable[[Any], Any]

_N_ANCHORS, _ENOUGH_ANCHORS = 256, 32
# The sizes of the samples in which allowed solutions are sought, in turn.
_SEARCH_SIZES = (256, 1024, 4096, 32768)
# Below this share of the box, a random walk finds allowed solutions sooner than drawing again does.
_LEAST_SHARE = 0.02
_WALK_STEPS_A_COLUMN, _MOST_WALK_STEPS = 40, 2000
_N_BISECTIONS = 10
# The share of its sides by which a solution that a user gives may miss a rule. Thirds to four decimals sum to 1.
_AS_TYPED = 1e-4


class Region:
    """The solutions of `domain` that meet all `rules`. It refuses rules that it can find no solution for.

    Args:
        rules: Expressions in the names of `layout`, and functions that return True for an allowed solution.
        layout: The variables by name.
        domain: The legal solutions.
        arguments: Gives what a function takes, for each row of a matrix.
    """

    def __init__(
        self, rules: Sequence[Rule] | Rule, layout: Layout, domain: Domain, arguments: Callable[[Floats], list[Any]]
    ) -> None:
        self._rules = [rules] if isinstance(rules, str) or not isinstance(rules, Sequence) else list(rules)
        self._layout, self._arguments = layout, arguments
        self._domain = copy.copy(domain)  # The problem's own will refer to this region.
        probe = uniform_sampling(domain, _N_ANCHORS, np.random.default_rng(0))
        self._expressions: dict[str, Expression] = {}
        for place, rule in enumerate(self._rules):
            try:
                if isinstance(rule, str):
                    self._expressions[rule] = Expression(rule, layout, self._domain, probe)
                elif not callable(rule):
                    raise InputError(f"a rule is text, such as 'a + b <= 1', or a function; got {rule!r}")
            except InputError as error:
                raise InputError(str(error), ("rules", place)) from None
        # Activity ties variables together, and nobody knows which ones a function reads.
        self._is_involved = np.full(len(domain), bool(domain.conditions) or any(map(callable, self._rules)))
        for expression in self._expressions.values():
            self._is_involved[expression.columns] = True
        self._blocks = np.arange(len(domain))
        for block in (*domain.permutations, *(subset.columns for subset in domain.subsets)):
            self._blocks[block] = block.start
        self._projection = self._projection_onto(self._rules)
        self._anchors, self._share = self._search(self._rules)
        if not len(self._anchors):
            raise InputError(self._conflict(), ("rules",))

    def written(self) -> list[Any]:
        """The rules as plain data."""
        return list(map(identity_of, self._rules))

    def broken(self, X: Floats) -> dict[int, str]:
        """By row, the name of a rule that it breaks by more than a table's rounding."""
        places = self._first_broken(X, self._rules, _AS_TYPED)
        return {row: _name(self._rules[places[row]]) for row in np.flatnonzero(places >= 0).tolist()}

    def repaired(self, X: Floats) -> Floats:
        """X made legal, with each row that breaks a rule moved to an allowed solution nearby. No chance is involved."""
        X = self._domain.legal(X)
        rows = np.flatnonzero(~self._allows(X))
        if len(rows) and self._expressions:
            moved = self._projection(X[rows])
            is_allowed = self._allows(moved)
            X[rows[is_allowed]], rows = moved[is_allowed], rows[~is_allowed]
        if len(rows):
            X[rows] = self._towards_anchors(X[rows])
        return X

    def filled(self, X: Floats, rng: np.random.Generator, fills_gaps: bool) -> Floats:
        """A sample X, with uniform draws from the region in the place of the rows that break a rule.

        With `fills_gaps`, they are chosen from more draws, to lie far from each other and from the rows that stay.
        """
        is_kept = self._allows(X)
        if not (n := int((~is_kept).sum())):
            return X
        drawn = self._drawn(3 * n if fills_gaps else n, rng)
        if fills_gaps:
            points, n_kept = self._coordinates(np.vstack([X[is_kept], drawn])), len(X) - n
            drawn = drawn[farthest_points(points, len(X), np.arange(n_kept))[n_kept:] - n_kept]
        X[~is_kept] = np.where(self._is_involved, drawn, X[~is_kept])
        return X

    def _allows(self, X: Floats) -> Bools:
        return self._first_broken(X, self._rules) < 0

    def _first_broken(self, X: Floats, rules: list[Rule], tolerance: float = 0.0) -> Ints:
        """For each row, the place of a rule that it breaks, or −1. Functions see only what the expressions allow."""
        places = np.full(len(X), -1)
        for place, rule in sorted(enumerate(rules), key=lambda pair: callable(pair[1])):
            if not len(rows := np.flatnonzero(places < 0)):
                break
            if isinstance(rule, str):
                is_met = np.all([gap.is_met for gap in self._expressions[rule].gaps(X[rows], tolerance)], axis=0)
            else:
                is_met = np.array([_verdict(rule, x) for x in self._arguments(X[rows])])
            places[rows[~is_met]] = place
        return places

    def _projection_onto(self, rules: list[Rule]) -> Projection:
        is_option = np.zeros(len(self._domain), dtype=bool)
        for variable, block in self._layout.values():
            is_option[block] = isinstance(variable, Choice)
        return Projection([self._expressions[rule] for rule in rules if isinstance(rule, str)], self._domain, is_option)

    def _search(self, rules: list[Rule], enough: int = _ENOUGH_ANCHORS) -> tuple[Floats, float]:
        """Some solutions that meet these rules, and the share of random solutions that do."""
        rng, project = np.random.default_rng(0), self._projection_onto(rules)
        found, n_hits, n_drawn = np.empty((0, len(self._domain))), 0, 0
        for size in _SEARCH_SIZES:
            X = uniform_sampling(self._domain, size, rng)
            is_allowed = self._first_broken(X, rules) < 0
            n_hits, n_drawn = n_hits + is_allowed.sum(), n_drawn + size
            rows = np.flatnonzero(~is_allowed)[: size // 16 + _N_ANCHORS]
            if len(rows) and any(isinstance(rule, str) for rule in rules):
                X[rows] = project(X[rows])
                is_allowed[rows] = self._first_broken(X[rows], rules) < 0
            if len(found := np.vstack([found, X[is_allowed]])) >= enough:
                break
        return found[:_N_ANCHORS], float(n_hits / n_drawn)

    def _conflict(self) -> str:
        """Names as few rules as still leave nothing."""
        guilty = self._rules
        for rule in self._rules:
            if (others := [own for own in guilty if own is not rule]) and not len(self._search(others, 1)[0]):
                guilty = others
        names = " and ".join(map(_name, guilty))
        which = f"the rule {names}" if len(guilty) == 1 else f"the rules {names} together"
        advice = "; if few do, narrow the bounds, or write the rule as an expression" * any(map(callable, guilty))
        return f"no solution within the bounds was found that meets {which}{advice}"

    def _towards_anchors(self, X: Floats) -> Floats:
        """Bisection on the way to the nearest solution that is known to be allowed, so it cannot fail."""
        points, known = self._coordinates(X), self._coordinates(self._anchors)
        nearest = [((known - point) ** 2).sum(axis=1).argmin() for point in points]
        anchors = np.where(self._is_involved, self._anchors[nearest], X)
        # A variable that is no number jumps to the anchor's value, at a point of the way that the solution decides.
        jumps = Projection.noise(X, X.shape[1])[:, self._blocks]
        best, near, far = anchors.copy(), np.zeros((len(X), 1)), np.ones((len(X), 1))
        for _ in range(_N_BISECTIONS):
            share = (near + far) / 2
            between = np.where(share > jumps, anchors, X)
            between[:, self._domain.numeric] = (X + share * (anchors - X))[:, self._domain.numeric]
            between = self._projection(self._domain.legal(between))
            is_allowed = self._allows(between)
            best[is_allowed], far[is_allowed] = between[is_allowed], share[is_allowed]
            near[~is_allowed] = share[~is_allowed]
        return best

    def _coordinates(self, X: Floats) -> Floats:
        return unit_coordinates(np.where(self._is_involved, X, self._anchors[0]), self._domain)

    def _drawn(self, n: int, rng: np.random.Generator) -> Floats:
        if self._share < _LEAST_SHARE or self._projection.has_equalities:
            starts = self._mixed_anchors[np.resize(rng.permutation(_N_ANCHORS), n)]
            return self._walked(starts, 10 + 2 * int(self._is_involved.sum()), rng)
        found = np.empty((0, len(self._domain)))
        while len(found) < n:
            X = uniform_sampling(self._domain, int((n - len(found)) / self._share) + 1, rng)
            found = np.vstack([found, X[self._allows(X)]])
        return found[:n]

    @cached_property
    def _mixed_anchors(self) -> Floats:
        """Projection leaves the anchors on the region's edges. A long walk, made once, spreads them."""
        n_steps = min(_WALK_STEPS_A_COLUMN * int(self._is_involved.sum()), _MOST_WALK_STEPS)
        starts = np.resize(self._anchors, (_N_ANCHORS, len(self._domain)))
        return self._walked(starts, n_steps, np.random.default_rng(0))

    def _walked(self, X: Floats, n_steps: int, rng: np.random.Generator) -> Floats:
        """Metropolis steps: one variable moves, others make up for it in the equalities, and the rules must hold."""
        domain = self._domain
        spans = domain.search_upper - domain.search_lower
        for _ in range(n_steps):
            columns = rng.choice(np.flatnonzero(self._is_involved), len(X))
            is_moved = self._blocks == self._blocks[columns, None]
            values = domain.to_search(X) + spans * rng.normal(size=(len(X), 1)) * 10 ** rng.uniform(-2, 0, (len(X), 1))
            is_outside = (values < domain.search_lower) | (values > domain.search_upper)
            others = uniform_sampling(domain, len(X), rng) if domain.kinds.max() > Kind.INTEGER else X.copy()
            others[:, domain.numeric] = domain.from_search(values)
            moved = self._projection.balanced(np.where(is_moved, others, woken(X, domain, rng)), columns, rng)
            rows = np.flatnonzero(~(is_outside & is_moved[:, domain.numeric]).any(axis=1))
            rows = rows[self._allows(moved[rows])]
            X[rows] = moved[rows]
        return X


def _name(rule: Rule) -> str:
    return repr(rule) if isinstance(rule, str) else getattr(rule, "__name__", type(rule).__name__)


def _verdict(rule: Callable[[Any], Any], x: Any) -> bool:
    try:
        verdict = rule(x)
    except Exception as error:
        raise InputError(f"the rule {_name(rule)} failed ({type(error).__name__}: {error}) at x = {x}") from error
    # A number could mean "at most 0 is allowed" as well as "not 0 is allowed".
    if not isinstance(verdict, bool | np.bool_):
        raise InputError(f"the rule {_name(rule)} must return True or False, got {verdict!r} at x = {x}")
    return bool(verdict)
