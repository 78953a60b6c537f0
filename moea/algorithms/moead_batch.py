from moea.algorithms.moead import MOEAD
from moea.core import Generation


class MOEADBatch(MOEAD):
    """MOEA/D with a generation's children made and evaluated at once. They then compete in a random order."""

    good_for = "MOEA/D with parallel or vectorised evaluation"
    batch_variant = ""

    def step(self) -> Generation:
        self.normalized(self.population)
        mates, replaces_locally = self.mate()
        slots = self.rng.permutation(self.pop_size)
        children = yield self.offspring(mates.take(slots, 1))
        self.replace(children, slots[children.rows], replaces_locally)
