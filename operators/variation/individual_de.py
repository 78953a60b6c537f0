"""Differential evolution of any strategy, with parameters that may differ from child to child."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_matrix, as_one_each, as_shaped


def de_children(
    X: ArrayLike,
    bases: ArrayLike,
    differences: ArrayLike,
    F: ArrayLike,
    CR: ArrayLike,
    rng: np.random.Generator,
    force_one: bool = True,
) -> Floats:
    """Each child is its target, with some variables replaced by base + F × difference. Nothing is clipped.

    DE/rand/1 has the base a and the difference b − c. DE/current-to-best/1 has the base x and (best − x) + (a − b).

    Args:
        X: The targets, of shape (children, variables).
        bases: The base of each child, in the same shape.
        differences: The difference of each child, in the same shape.
        F: The scale of the difference: one number, or one for each child.
        CR: The probability that a variable is replaced: one number, or one for each child.
        rng: The source of randomness.
        force_one: Whether one variable of each child, drawn at random, is always replaced.

    Returns:
        The children, in the shape of X.

    Examples:
        >>> de_children([[0], [0]], [[1], [1]], [[4], [4]], [0.5, 1], 1, np.random.default_rng(0)).tolist()
        [[3.0], [5.0]]
    """
    n, n_var = (X := as_matrix(X, "X")).shape
    steps = as_one_each(F, "F", n)[:, None] * as_shaped(differences, "differences", X.shape)
    is_replaced = rng.random(X.shape) < as_one_each(CR, "CR", n)[:, None]
    if force_one and n_var:
        is_replaced[np.arange(n), rng.integers(n_var, size=n)] = True
    return np.where(is_replaced, as_shaped(bases, "bases", X.shape) + steps, X)
