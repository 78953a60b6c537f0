import numpy as np

from moea.algorithms._kriged import KrigedSearch
from moea.core import Normalizing, Population
from moea.operators import (
    Count,
    Decomposition,
    Floats,
    Ints,
    Kriging,
    NonNegative,
    angle_penalty_survival,
    best_in_groups,
    decompose,
    k_means,
    smallest_angles,
)


class KRVEA(Normalizing, KrigedSearch):
    """K-RVEA: RVEA runs on a Kriging model of each objective, and each cluster of its vectors has one point evaluated.

    The steps are PlatEMO's, but no point is evaluated twice, or beside a failed one, and the default `fit` is the
    quicker one. `pop_size` only sets the number of reference vectors. The paper has no constraints; here each has a
    model, and the search keeps to the points that are predicted to be feasible, once it has any.
    """

    citation = "Chugh, Jin, Miettinen, Hakanen and Sindhya (2018), IEEE Transactions on Evolutionary Computation 22(1)"
    good_for = "Costly evaluations of up to about 15 variables, also with many objectives"
    scale_free = False
    first_theta = 5

    alpha: NonNegative = 2.0
    """The power of the inner progress in the angle penalty."""
    model_generations: Count = 20
    """w_max, the generations of RVEA on the models before each batch."""
    batch_size: Count = 5
    """u, the most evaluations of a generation."""
    delta: NonNegative = 0.05
    """δ: if the search loses more than this share of the vectors, the least certain points are evaluated."""

    def setup(self) -> None:
        super().setup()
        self.vectors = self.weights

    def absorb(self, population: Population) -> None:
        """The models keep the latest batch, and one older point of each cluster in objective space."""
        n_older = len(self.known)
        super().absorb(population)
        self.normalized(pool := self.known)
        if len(pool) > self.n_modelled:
            n_older, n_clusters = max(n_older, len(pool) - self.batch_size), max(1, self.n_modelled - self.batch_size)
            clusters = k_means(self.scaled(pool.F[:n_older]), n_clusters, self.rng)
            self.known = pool[_best_of_each(clusters, self.rng.random(n_older))] + pool[n_older:]

    def propose(self) -> Floats:
        F = self.scaled(self.known.F)
        objectives, constraints = self.models("f", self.known.X, F), self.models("c", self.known.X, self.known.G)
        members = self.search(objectives, constraints)
        n_lost = len(set(_regions(F, self.weights).subspace)) - len(set(_regions(members.F, self.weights).subspace))
        if not len(members := members[self.are_open(members.X)]):
            return members.X
        variances = np.mean([model.predict(self.points(members.X))[1] ** 2 for model in objectives], axis=0)
        return members.X[self.choose(members, variances if n_lost > self.delta * len(self.weights) else None)]

    def search(self, objectives: list[Kriging], constraints: list[Kriging]) -> Population:
        """The last members of RVEA on the models, from the known points. They mate as they are listed."""

        def predicted(X: Floats) -> Population:
            points = self.points(X)
            values = np.transpose([model(points) for model in objectives + constraints])
            return Population(X, *np.split(values, [len(objectives)], axis=1))

        members, last = predicted(self.known.X), self.model_generations
        for t in range(1, last + 1):
            pool, penalty = members + predicted(self.vary(members)), (t / last) ** self.alpha
            pool = pool[pool.feasible] if pool.feasible.any() else pool
            members = pool[angle_penalty_survival(pool.F, pool.violation, self.vectors, _gaps(self.vectors), penalty)]
            if t % -(-last // 10) == 0 and (ranges := np.ptp(members.F, axis=0)).all():
                self.vectors = self.weights * (ranges / ranges.max())  # v_0 ∘ (z^max − z^min)
        return members

    def choose(self, members: Population, variances: Floats | None) -> Ints:
        """From each cluster of the active vectors, the point of the largest variance, or else of the least APD."""
        nearest, d1, d2 = _regions(members.F, self.vectors)
        active, own = np.unique(nearest, return_inverse=True)  # V_a
        clusters = k_means(self.vectors[active], self.batch_size, self.rng)[own]
        penalty = members.F.shape[1] * (1 + 1 / self.model_generations) ** self.alpha
        distances = (1 + penalty * np.arctan2(d2, d1) / _gaps(self.vectors[active])[own]) * np.hypot(d1, d2)  # APD
        return _best_of_each(clusters, members.violation, distances if variances is None else -variances)


def _regions(F: Floats, vectors: Floats) -> Decomposition:
    return decompose(F - F.min(axis=0), vectors)


def _gaps(vectors: Floats) -> Floats:
    return smallest_angles(vectors).clip(1e-12, np.pi / 2)  # γ


def _best_of_each(clusters: Ints, *keys: Floats) -> Ints:
    best = best_in_groups(clusters, clusters.max() + 1, 1, *keys)
    return best[best >= 0]
