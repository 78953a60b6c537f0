"""Crossover, then mutation, with each type of variable given the operators that suit it."""

import numpy as np

from moea.base.arrays import Floats, as_count, as_floats
from moea.base.errors import InputError
from moea.operators.variation import discrete
from moea.operators.variation.crossover import Crossover
from moea.operators.variation.domain import Domain
from moea.operators.variation.mutation import Mutation
from moea.operators.variation.sampling import woken

# With one or two variables the default rate would change a discrete value every time, and none could be inherited.
_MOST_DISCRETE_RATE = 0.5
# The share of children in which a permutation or a subset is mutated.
_BLOCK_PROBABILITY = 0.5


def vary(
    parents: Floats, n: int, domain: Domain, crossover: Crossover, mutation: Mutation, rng: np.random.Generator
) -> Floats:
    """Children by crossover and then mutation.

    Args:
        parents: An array of shape (crossover.n_parents, groups, variables).
        n: The number of children.
        domain: The bounds and types of the variables.
        crossover: The crossover of the numeric variables. The other types have operators of their own.
        mutation: The mutation of the numeric variables. Its rate also holds for the others.
        rng: The source of randomness.

    Returns:
        The children, of shape (n, variables).
    """
    lower, upper, parents, n = domain.lower, domain.upper, as_floats(parents, "parents"), as_count(n, "n", 0)
    if parents.shape[2:] != lower.shape or len(parents) != crossover.n_parents:
        wanted = f"({crossover.n_parents}, groups, {len(domain)})"
        raise InputError(f"parents must have the shape {wanted}, got {parents.shape}")
    if domain.conditions:
        parents = _with_all_values(parents, domain, rng)
    if domain.is_box or crossover.all_columns:
        children = _first_rows(crossover(parents, lower, upper, rng), n, parents.shape[2], crossover)
    else:
        children = _cross_mixed(parents, n, domain, crossover, rng)
    if domain.is_box or mutation.all_columns:
        children = _first_rows(mutation(children, lower, upper, rng), n, parents.shape[2], mutation)
    else:
        children = domain.at_rest(_mutate_mixed(children, domain, mutation, rng))
    return domain.region.repaired(children) if domain.region else children


def _with_all_values(parents: Floats, domain: Domain, rng: np.random.Generator) -> Floats:
    """A parent's inactive variable takes the value of a mate in which it is active, or else a random one."""
    values = woken(parents[0], domain, rng)
    for X in parents[1:]:
        values = np.where(domain.active(X), X, values)
    return np.array([np.where(domain.active(X), X, values) for X in parents])


def _cross_mixed(parents: Floats, n: int, domain: Domain, crossover: Crossover, rng: np.random.Generator) -> Floats:
    first, second = parents[0], parents[1 % len(parents)]
    children = np.resize(discrete.uniform_crossover(first, second, rng), (n, len(domain)))
    if len(domain.numeric):
        crossed = crossover(domain.to_search(parents), domain.search_lower, domain.search_upper, rng)
        children[:, domain.numeric] = domain.from_search(_first_rows(crossed, n, len(domain.numeric), crossover))
    for block in domain.permutations:
        ordered = discrete.order_crossover(first[:, block], second[:, block], rng)
        children[:, block] = np.resize(ordered, (n, ordered.shape[1]))
    for block, least, most in domain.subsets:
        divided = discrete.subset_crossover(first[:, block], second[:, block], least, most, rng)
        children[:, block] = np.resize(divided, (n, divided.shape[1]))
    return children


def _mutate_mixed(X: Floats, domain: Domain, mutation: Mutation, rng: np.random.Generator) -> Floats:
    subsets = [X[:, subset.columns].copy() for subset in domain.subsets]
    n_variables = len(domain) - sum(bits.shape[1] - 1 for bits in subsets)
    rate = min(mutation.rate(n_variables), _MOST_DISCRETE_RATE)
    if len(domain.numeric):
        mutated = mutation(domain.to_search(X), domain.search_lower, domain.search_upper, rng)
        values = _first_rows(mutated, len(X), len(domain.numeric), mutation)
        # On a short range, rounding undoes nearly every step of a real mutation.
        values[:, domain.is_integer] = discrete.creep_mutation(values[:, domain.is_integer], rate / 2, rng)
        X[:, domain.numeric] = domain.from_search(values)
    X[:, domain.nominal] = discrete.reset_mutation(X[:, domain.nominal], domain.upper[domain.nominal] + 1, rate, rng)
    for block in domain.permutations:
        X[:, block] = discrete.inversion_mutation(X[:, block], _BLOCK_PROBABILITY if rate else 0, rng)
    for (block, least, most), bits in zip(domain.subsets, subsets):
        X[:, block] = discrete.subset_mutation(bits, least, most, _BLOCK_PROBABILITY if rate else 0, rng)
    return X


def _first_rows(returned: Floats, n: int, n_var: int, operator: Crossover | Mutation) -> Floats:
    shape: tuple[int, ...] = getattr(returned, "shape", ())
    if shape == (n, n_var):
        return returned
    if len(shape) != 2 or shape[0] < n or shape[1] != n_var:
        raise InputError(
            f"{type(operator).__name__} must return an array of shape {(n, n_var)}, got {shape or returned}"
        )
    return returned[:n]
