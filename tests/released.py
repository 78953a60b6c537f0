"""The problems behind the stored runs. The releases made those in `formats` with `pop_size=10` and the seed 1."""

import moea


def counted_problem(calls, cut=None):
    """It notes each solution in `calls`, and raises an exception once there are `cut` of them."""

    def valley(x):
        if len(calls) == cut:
            raise RuntimeError("cut off")
        calls.append(x.tolist())
        return [x[0], (1 + x[1] + x[2]) * (1 - x[0]) * (1 - x[0])]

    return moea.Problem.from_function(valley, 2, [0, 0, 0], [1, 1, 1])


def cut_and_budget(name):
    """After how many evaluations the checkpoint in `mid-generation` was stored, and the budget of its run."""
    return (177, 400) if name == "s3-cma-es" else (37, 120)


def seeded_cases():
    """The problems and budgets of `seeded.npz`, which holds the objectives of each last population."""
    variables = {"a": moea.Real(0.1, 10, log=True), "n": moea.Integer(0, 5), "c": moea.Choice([1, 2, 4])}
    mixed = moea.Problem.from_function(lambda x: [x["a"] + x["n"], x["c"] / x["a"] - x["n"]], 2, variables=variables)
    return {
        "dtlz2": (moea.problems.DTLZ2(3, 5), 403),
        "tnk": (moea.problems.TNK(), 203),
        "mixed": (mixed, 63),
    }


def beam():
    """The problem of the result and the checkpoint in `formats/2`."""
    variables = {"width": moea.Real(0.5, 4, step=0.5), "ribs": moea.Ordinal([2, 4, 8]), "parts": moea.Subset(4, (1, 2))}

    def answer(x):
        mass = x["width"] * x["ribs"]
        return {"mass": mass, "sag": 1 / mass + sum(x["parts"]), "stress": 100 / x["width"], "twice": 2 * mass}

    limits = {"stress": moea.AtMost(80)}
    return moea.Problem.from_function(answer, objectives=["mass", "sag"], variables=variables, constraints=limits)


def balance(calls, cut=None):
    """The problem of `formats/2/equalities`. Its extra output `call` numbers the calls that `calls` notes."""

    def answer(x):
        if len(calls) == cut:
            raise RuntimeError("cut off")
        calls.append(x)
        cost = float("nan") if x["a"] > 0.9 else x["a"] + 2 * x["b"]
        return {"cost": cost, "gain": x["b"] * x["c"], "sum": sum(x.values()), "c2": x["c"] ** 2, "call": len(calls)}

    return moea.Problem.from_function(
        answer,
        objectives=["cost", "gain"],
        maximize=[False, True],
        variables=dict.fromkeys("abc", moea.Real(0, 1)),
        constraints={"sum": moea.Equal(1, 0.2), "c2": moea.AtMost(0.8)},
    )
