"""A constrained design with real, integer, choice and binary variables: a ribbed steel cantilever."""

import moea

STEELS = {"S235": (235e6, 1.0), "S355": (355e6, 1.3)}  # yield stress in Pa, and price a kilogram
LENGTH, LOAD = 2.0, 20e3


def beam(x):
    strength, price = STEELS[x["steel"]]
    area = x["ribs"] * x["thickness"] * x["height"]
    inertia = area * x["height"] ** 2 / 12 * (1.0 if x["welded"] else 0.8)
    stress = LOAD * LENGTH * x["height"] / 2 / inertia
    mass = 7850 * area * LENGTH
    cost = mass * price + x["ribs"] * (12 if x["welded"] else 5)
    stiffness = 3 * 210e9 * inertia / LENGTH**3
    return [cost, stiffness], [stress / strength - 1], {"mass": mass}


problem = moea.Problem.from_function(
    beam,
    objectives=["cost", "stiffness"],
    maximize=["stiffness"],
    n_constr=1,
    variables={
        "height": moea.Real(0.05, 0.3),
        "thickness": moea.Real(1e-3, 3e-2, log=True),
        "ribs": moea.Integer(1, 9),
        "steel": moea.Choice(list(STEELS)),
        "welded": moea.Binary(),
    },
)

if __name__ == "__main__":
    result = moea.minimize(problem, moea.NSGA2(), evaluations=8000, seed=1)
    print("balanced:", result.solutions[result.pick([1, 1])])
    print("greatest stiffness:", result.F[:, 1].max())
