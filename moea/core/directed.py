"""`ReferenceDirections`: the parameters and set-up of algorithms that are guided by a set of directions."""

import logging
from typing import TYPE_CHECKING, Literal, cast

import numpy as np

from moea.base.arrays import Floats, as_matrix
from moea.base.errors import InputError
from moea.base.parameters import Count, PopulationSize
from moea.core.algorithm import Algorithm
from moea.operators.geometry.directions import lattice_within, reference_directions

if TYPE_CHECKING:
    _SizeSettledBySetup = int
else:
    _SizeSettledBySetup = PopulationSize | None


class ReferenceDirections(Algorithm):
    """A base to put before `GeneticAlgorithm`, or to use alone. `setup` makes `weights` and fits `pop_size` to them.

    Attributes:
        weights: The directions, of shape (directions, objectives). Each sums to 1.
    """

    pop_size: _SizeSettledBySetup = cast(int, None)
    """The number of members. A lattice rounds it down; by default it is the customary size for the objectives."""
    divisions: Count | tuple[Count, Count] | None = None
    """The divisions of the lattice of directions, or of its outer and inner layer."""
    directions: Literal["lattice", "even"] | list[list[float]] = "lattice"
    """`lattice`; `even` for an evenly spread set of exactly the size asked for; or the directions themselves."""

    def setup(self) -> None:
        super().setup()
        asked = self.pop_size
        self.weights = self._make_weights(asked and max(1, asked // self.members_a_direction()))
        self.pop_size = self.size_for(len(self.weights))
        if asked is not None and asked != self.pop_size:
            logging.getLogger("moea").warning(
                f"{type(self).__name__} has {len(self.weights)} reference directions for {self.problem.n_obj} "
                f"objectives, so its population size is {self.pop_size}, not {asked}."
            )

    def members_a_direction(self) -> int:
        """How many members belong to each direction."""
        return 1

    def size_for(self, n_directions: int) -> int:
        """The population size that goes with `n_directions` directions."""
        return max(2, n_directions * self.members_a_direction())

    def _make_weights(self, n_wanted: int | None) -> Floats:
        n_obj = self.problem.n_obj
        if n_obj < 2:
            raise InputError(f"{type(self).__name__} needs at least 2 objectives; 'nsga2' takes one")
        if self.divisions is not None:
            if self.directions != "lattice":
                raise InputError("give divisions or directions, not both", ("divisions",))
            return reference_directions(n_obj, self.divisions)
        if not isinstance(self.directions, str):
            given = as_matrix(self.directions, "directions", n_obj)
            if len(given) < 2 or not (np.isfinite(given).all() and (given >= 0).all() and given.any(axis=1).all()):
                raise InputError("directions must be two or more non-negative vectors, none zero", ("directions",))
            return given / given.sum(axis=1, keepdims=True)
        if n_wanted is None:
            return reference_directions(n_obj)
        if self.directions == "even":
            return reference_directions(n_obj, n_points=max(2, n_wanted))
        return lattice_within(n_wanted, n_obj)
