from typing import Literal

import numpy as np

from moea.core import Generation, GeneticAlgorithm, InputError, Population, Selecting
from moea.operators import Count, Floats, Ints, Sorter, crowding_distance, normalize, rank

Partition = Literal["platemo", "published"]

_WHOLE_SPACE_SHARE = 0.3


class NSGA2Conflict(Selecting, GeneticAlgorithm):
    """NSGA-II-conflict: for most of each cycle, blocks of little-conflicting objectives each choose some survivors.

    A point may be chosen by several blocks. The default partition is PlatEMO's, which made the published tables.
    """

    citation = "López Jaimes, Coello Coello, Aguirre and Tanaka (2014), Information Sciences 268"
    good_for = "Many objectives that fall into groups"
    can_overlap = True
    best_first = needs_budget = scale_free = True
    exact_survivors = False

    subspaces: Count = 2
    """The number of blocks."""
    cycles: Count = 10
    """How often in a run the partition is dissolved and made anew."""
    partition: Partition = "platemo"
    """`published` groups by pairwise conflict; `platemo` by each objective's largest conflict and its number."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        n_obj = self.problem.n_obj
        if (self.subspaces - 1) * -(-n_obj // self.subspaces) >= n_obj:
            raise InputError(f"{n_obj} objectives cannot fill {self.subspaces} subspaces", ("subspaces",))
        self.blocks = [list(range(n_obj))]

    def step(self) -> Generation:
        yield from super().step()
        if (self.progress * self.cycles + 1e-9) % 1 < _WHOLE_SPACE_SHARE:
            self.blocks = [list(range(self.problem.n_obj))]  # Ψ = {Φ}
        elif len(self.blocks) == 1:
            self.blocks = partition(conflicts(self.population.F), self.subspaces, self.partition)  # Ψ

    def survive(self, pool: Population, n: int) -> Ints:
        quota, picks = -(-n // len(self.blocks)), []
        for number, block in enumerate(self.blocks):
            F = pool.F[:, block]
            fronts = rank(F, self.sorter, enough=quota)
            keys = np.array([-crowding_distance(F, fronts), fronts])
            best = np.lexsort(keys)[: max(0, min(quota, n - number * quota))]
            picks.append((best, keys[:, best]))
        survivors, keys = (np.concatenate(parts, axis=-1) for parts in zip(*picks))
        return survivors[np.lexsort(keys)]


def conflicts(F: Floats) -> Floats:
    """1 less the correlation of each pair of objectives. A constant one has correlation 0 with the others."""
    centred = normalize(F)
    centred -= centred.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    centred /= np.where(lengths > 0, lengths, 1)
    conflict = 1 - np.einsum("ij,ik->jk", centred, centred)
    np.fill_diagonal(conflict, 0)
    return conflict


def partition(conflict: Floats, n_blocks: int, rule: Partition) -> list[list[int]]:
    """The objectives of each block, from their matrix of conflicts. The class describes the two rules."""
    size, free, blocks = -(-len(conflict) // n_blocks), list(range(len(conflict))), []
    for _ in range(n_blocks - 1):
        if rule == "published":
            among = conflict[np.ix_(free, free)]
            centre = np.sort(among, axis=1)[:, size - 1].argmin()
            block = [free[k] for k in among[centre].argsort(kind="stable")[:size]]
        else:
            order = sorted(free, key=lambda m: conflict[:, m].max())
            block = order[: size - 1]
            goes_on = size > 1 and order[size - 1] < order[size - 2]
            block.append(order[size - 1] if goes_on else min(set(free) - set(block)))
        blocks.append(sorted(block))
        free = [m for m in free if m not in block]
    return [*blocks, free]
