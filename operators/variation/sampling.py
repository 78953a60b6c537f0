"""First populations."""

import numpy as np

from moea.base.arrays import Floats, as_count, as_matrix
from moea.operators.variation.domain import Domain, with_largest


def uniform_sampling(domain: Domain, n: int, rng: np.random.Generator) -> Floats:
    """`n` independent rows of the `domain`, drawn by `rng` uniformly on each variable's own scale."""
    X = domain.at_rest(_from_unit_cube(rng.random((as_count(n, "n", 0), len(domain))), domain))
    return domain.region.filled(X, rng, fills_gaps=False) if domain.region else X


def latin_hypercube_sampling(domain: Domain, n: int, rng: np.random.Generator) -> Floats:
    """`n` rows of the `domain`, drawn by `rng` so that one lies in each of `n` equal slices of every variable's range.

    The method is that of McKay, Beckman and Conover (1979). Rows that break a rule give way to others, which fill gaps.
    """
    n = as_count(n, "n", 0)
    # scipy.stats.qmc does the same, but takes longer to import than most runs take.
    slices = rng.permuted(np.tile(np.arange(n)[:, None], len(domain)), axis=0)
    X = domain.at_rest(_from_unit_cube((slices + rng.random(slices.shape)) / n, domain))
    return domain.region.filled(X, rng, fills_gaps=True) if domain.region else X


def woken(X: Floats, domain: Domain, rng: np.random.Generator) -> Floats:
    """X with random values for its inactive variables, so that one that becomes active does not always start alike."""
    return np.where(domain.active(X), X, _from_unit_cube(rng.random(X.shape), domain)) if domain.conditions else X


def opposite(X: Floats, domain: Domain) -> Floats:
    """The opposites of the rows of `X` in their `domain`: l + u − x, on each variable's own scale (Tizhoosh, 2005).

    Subsets stay as they are, since the opposite of one seldom has a legal size.
    """
    X = as_matrix(X, "X", len(domain))
    mirrored = domain.lower + domain.upper - X
    for subset in domain.subsets:
        mirrored[:, subset.columns] = X[:, subset.columns]
    if not domain.is_box:
        mirrored[:, domain.numeric] = domain.from_search(
            domain.search_lower + domain.search_upper - domain.to_search(X)
        )
    return domain.legal(mirrored)


def _from_unit_cube(unit: Floats, domain: Domain) -> Floats:
    spans = domain.search_upper - domain.search_lower
    if domain.is_box:
        unit *= spans
        unit += domain.lower
        return unit
    X = np.floor(unit * (domain.upper + 1))
    X[:, domain.numeric] = domain.from_search(domain.search_lower + unit[:, domain.numeric] * spans)
    for block in domain.permutations:
        X[:, block] = unit[:, block].argsort(axis=1)
    for block, least, most in domain.subsets:
        # Every size is equally likely. The fractional part of a sum of uniform numbers is uniform.
        sizes = least + np.floor(unit[:, block].sum(axis=1) % 1 * (most - least + 1))
        X[:, block] = with_largest(unit[:, block], sizes)
    return X
