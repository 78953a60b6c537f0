"""What the two forms of the efficient non-dominated sort share: fronts as lists linked from the newest member back."""

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined
from moea.operators.sorting.comparison import Counts, dominates_later

END = -1


@inlined
def front_dominates(F: Floats, newest: int, older: Ints, point: int, counts: Counts) -> bool:
    member = newest
    while member != END:
        if dominates_later(F, member, point, counts):
            return True
        member = older[member]
    return False
