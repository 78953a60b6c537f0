"""Decision vectors of any type as points whose distances mean something."""

import numpy as np

from moea.base.arrays import Floats, as_matrix
from moea.operators.variation.domain import Domain

_MOST_CORNERS = 64


def unit_coordinates(X: Floats, domain: Domain) -> Floats:
    """Each solution as a point in the unit cube, for models and for distances.

    A number is scaled on its own scale, so a logarithmic one by its logarithm. Each option of a choice has a
    coordinate, so that all are equally far apart. A permutation gives the place of each of its items.

    Args:
        X: Legal decision vectors, of shape (solutions, variables).
        domain: The problem's domain.

    Returns:
        An array with a row for each solution.

    Examples:
        >>> unit_coordinates(np.array([[15.0, 2.0]]), Domain([10, 2], [30, 2])).tolist()
        [[0.25, 0.0]]
    """
    X = domain.at_rest(as_matrix(X, "X", len(domain)))
    spans = domain.search_upper - domain.search_lower
    parts = [(domain.to_search(X) - domain.search_lower) / np.where(spans > 0, spans, 1)]
    for j in domain.nominal:
        n_options = int(domain.upper[j]) + 1
        if n_options <= 2:
            parts.append(X[:, [j]])
        elif n_options > _MOST_CORNERS:  # So many coordinates would be slow; the binary digits tell the options apart.
            parts.append(X[:, [j]] // 2.0 ** np.arange(n_options.bit_length()) % 2)
        else:
            parts.append((X[:, [j]] == np.arange(n_options)) * np.sqrt(0.5))
    parts += [X[:, block].argsort(axis=1) / (block.stop - block.start) for block in domain.permutations]
    return np.hstack(parts) if len(parts) > 1 else parts[0]
