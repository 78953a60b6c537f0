from collections.abc import Callable
from typing import Literal

import numpy as np

from moea.algorithms._kriged import KrigedSearch
from moea.core import Population
from moea.operators import SBX, Count, Floats, Kriging, NonNegative, normalize, tournament

_N_MORE_MODELLED, _LEAST_MEMBERS, _COPY = 25, 20, SBX(prob=0)


class ParEGO(KrigedSearch):
    """ParEGO: each evaluation is where a Kriging model of one random scalarisation expects the most improvement.

    The steps are PlatEMO's, but no point is evaluated twice, or beside a failed one. `pop_size` only sets the number of
    weight vectors. The paper has no constraints; here each has a model, and the expected improvement is multiplied by
    the probability that all are met (Schonlau, Welch and Jones, 1998).
    """

    citation = "Knowles (2006), IEEE Transactions on Evolutionary Computation 10(1)"
    good_for = "Costly evaluations of up to about 15 variables; the usual baseline"
    batch_variant = "`asynchronous: true`"
    can_overlap = True
    first_theta, max_theta = 10, 20

    fit: Literal["gradient", "step"] = "step"
    rho: NonNegative = 0.05
    """ρ, the weight of the sum in the augmented Tchebycheff function."""
    model_evaluations: Count = 10_000
    """How many solutions the search tries on the model for each real evaluation."""

    def propose(self) -> Floats:
        known, n = self.known, self.n_modelled + _N_MORE_MODELLED
        Y = normalize(known.F) * self.weights[self.rng.integers(len(self.weights))]
        g = Y.max(axis=1) + self.rho * Y.sum(axis=1)  # f_λ
        order = np.lexsort((g, known.violation))
        best = g[order[0]]  # g*
        nearest = np.abs(g - best).argsort(kind="stable")[:n]
        objective = self.models("g", known.X[nearest], g[nearest, None]) if known.feasible.any() else []
        constraints = self.models("c", known.X[-n:], known.G[-n:])
        X, promise = self.search(known.X[order], lambda X: log_promise(self.points(X), best, objective, constraints))
        for rows in np.array_split((-promise).argsort(kind="stable"), 20):  # Nearly always the first part will do.
            if (is_open := self.are_open(X[rows])).any():
                return X[rows[is_open][:1]]
        return X[:0]

    def search(self, X: Floats, promise_of: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
        """A genetic algorithm from the members X, listed best first. It gives all children, and their promise."""
        size, tried, promises = max(len(X), _LEAST_MEMBERS), [], []
        for _ in range(-(-self.model_evaluations // (2 * size))):
            members = Population(X, X[:, :0])
            crossed = self.vary(members[tournament(size, self.rng, np.arange(len(X)))])
            tried.append(np.vstack([crossed, self.vary(members[np.arange(size) % len(X)], _COPY)]))
            promises.append(promise_of(tried[-1]))
            X = tried[-1][(-promises[-1]).argsort(kind="stable")[:size]]
        return np.vstack(tried), np.concatenate(promises)


def log_promise(points: Floats, best: float, objective: list[Kriging], constraints: list[Kriging]) -> Floats:
    """The logarithm of the expected improvement on `best`, times the probability that the constraints are met.

    While nothing is feasible there is no model of the objective, and that probability alone counts.
    """
    from scipy.special import log_ndtr, ndtr

    total = np.zeros(len(points))
    for means, errors in (model.predict(points) for model in objective):
        s = np.maximum(errors, 1e-12)
        t = (best - means) / s
        total += np.log(np.maximum(s * (t * ndtr(t) + np.exp(-(t**2) / 2) / np.sqrt(2 * np.pi)), 1e-300))  # EI
    for means, errors in (model.predict(points) for model in constraints):
        total += log_ndtr(-means / np.maximum(errors, 1e-12 * np.abs(means) + 1e-300))
    return total
