"""Every public operator meets bad input with an InputError, and never with a crash or a result from the wrong shapes.

A valid call is put together from the names of the arguments, so a new operator is tried as soon as it is exported.
"""

import inspect
import warnings

import numpy as np
import pytest

import moea
from moea import operators as ops

# The sizes all differ, so two axes of one length are axes that must agree.
POINTS, OBJECTIVES, VARIABLES, DIRECTIONS, GROUPS, CHILDREN, NEAR, SAMPLES = 11, 3, 5, 6, 7, 8, 2, 9

_rng = np.random.default_rng(0)
FRONT = ops.unit_rows(_rng.random((POINTS, OBJECTIVES)))
WEIGHTS = ops.reference_directions(OBJECTIVES, 2)
POOL = ops.Decomposition(np.arange(POINTS) % DIRECTIONS, *_rng.random((2, POINTS)))
BY_NAME = {
    **dict.fromkeys(["F", "Y", "points", "signals", "front", "depths"], FRONT),
    **dict.fromkeys(["directions", "weights"], WEIGHTS),
    **dict.fromkeys(["violation", "distance", "keys", "d1", "d2"], POOL.d1),
    **dict.fromkeys(["groups", "niche", "subspace", "fronts"], POOL.subspace),
    **dict.fromkeys(["gaps", "thresholds"], np.ones(DIRECTIONS)),
    **dict.fromkeys(["n_groups", "n_niches", "n_subspaces", "capacity", "n_points"], DIRECTIONS),
    **dict.fromkeys(["n", "k", "growth_period", "n_intervals"], 4),
    **dict.fromkeys(["n_each", "n_mates", "n_parents", "limit", "n_favoured", "farthest_below", "enough"], 2),
    **dict.fromkeys(["n_obj", "n_dimensions"], OBJECTIVES),
    **dict.fromkeys(["penalty", "prob", "progress", "sigma", "theta", "reward"], 0.5),
    **dict.fromkeys(["X", "means"], _rng.random((POINTS, VARIABLES))),
    **dict.fromkeys(["others", "new", "child_F"], _rng.random((CHILDREN, OBJECTIVES))),
    "ideal": np.zeros(OBJECTIVES),
    "nadir": np.ones(OBJECTIVES),
    "lower": np.zeros(VARIABLES),
    "upper": np.ones(VARIABLES),
    "parents": _rng.random((2, GROUPS, VARIABLES)),
    "distances": np.abs(POOL.d1[:, None] - POOL.d1),
    "accepted": np.arange(POINTS) < 2,
    "neighbours": (np.arange(DIRECTIONS)[:, None] + np.arange(NEAR)) % DIRECTIONS,
    "pool": POOL,
    "searches": np.arange(4),
    "ranked": _rng.random((4, SAMPLES, VARIABLES)),
    "n_samples": SAMPLES,
    "n_var": VARIABLES,
    "operator": 1,
    "domain": ops.Domain(np.zeros(VARIABLES), np.ones(VARIABLES)),
    "crossover": ops.SBX(),
    "mutation": ops.PolynomialMutation(),
    "scalarizing": "pbi",
    "choose": lambda feasible: np.arange(1),
    "rng": _rng,
}
BY_OPERATOR = {
    "DE.__call__": {"parents": _rng.random((3, GROUPS, VARIABLES))},
    "DERand1Bin.__call__": {"parents": _rng.random((4, GROUPS, VARIABLES))},
    "Decomposition.join": {"other": POOL},
    "Decomposition.take": {"index": np.arange(4)},
    "Domain.from_search": {"values": BY_NAME["X"]},
    "Kriging": {"values": POOL.d1},
    **{f"Kriging.{method}": {"points": BY_NAME["others"]} for method in ("__call__", "predict")},
    "RadialBasis": {"values": _rng.random((POINTS, NEAR)), "weights": np.ones(POINTS)},
    "RadialBasis.__call__": {"points": BY_NAME["others"]},
    "Subproblems.contest": {
        "F": WEIGHTS,
        "violation": np.zeros(DIRECTIONS),
        "child_F": FRONT[:4],
        "child_violation": np.zeros(4),
        "slots": np.arange(4),
        "is_local": np.ones(DIRECTIONS, bool),
    },
    "Subproblems.replacement": {"F": WEIGHTS, "is_local": np.ones(DIRECTIONS, bool), "ranges": np.ones(OBJECTIVES)},
    "cdos_reward": {"parents": POOL, "children": POOL.take(slice(CHILDREN))},
    "compressed": {"values": FRONT},
    "de_children": {**dict.fromkeys(["bases", "differences"], BY_NAME["X"]), "F": POOL.d1, "CR": POOL.d2},
    "max_min_fill": {"chosen": np.arange(2)},
    "mean_d1": {"points": POOL},
    "reference_directions": {"n_points": None},
    **{name: {"weights": FRONT} for name in ("pbi", "tchebycheff", "weighted_sum")},
}
# They take no arrays, or only stand for a subclass's own code, or merely hold what the operators check.
NOT_TRIED = {
    "kernel",
    "inlined",
    "require_memory",
    "Crossover",
    "Mutation",
    "Decomposition",
    "Replacement",
    "Selection",
}
# They are documented to take any number of axes.
BROADCASTING = {"pbi", "tchebycheff", "weighted_sum", "Domain.to_search", "Domain.from_search", "compressed"}
INDICES = {"groups", "niche", "subspace", "fronts", "neighbours", "slots", "searches", "chosen"}
# A length that agrees with another one only by chance, or that may be larger.
FREE_LENGTHS = {("Subproblems.contest", "child_F", 0), ("Subproblems.contest", "slots", 0)}


def public_calls():
    for name in sorted(set(ops.__all__) - NOT_TRIED):
        thing = getattr(ops, name)
        if getattr(thing, "__module__", "").startswith("moea.") and (
            inspect.isfunction(thing) or inspect.isclass(thing)
        ):
            yield name
            for method, value in vars(thing).items() if inspect.isclass(thing) else ():
                if inspect.isfunction(value) and (method == "__call__" or not method.startswith("_")):
                    yield f"{name}.{method}"


def valid_arguments(name):
    owner, _, method = name.partition(".")
    function, known = getattr(ops, owner), BY_NAME | BY_OPERATOR.get(name, {})
    parameters = inspect.signature(getattr(function, method) if method else function).parameters.values()
    wanted = [own for own in parameters if own.name != "self" and own.kind is not own.VAR_KEYWORD]
    missing = [own.name for own in wanted if own.default is own.empty and own.name not in known]
    assert not missing, f"add valid values of {missing} for {name} to the tables of this file"
    return {own.name: known[own.name] for own in wanted if own.name in known}


def call(name, arguments):
    arguments = {key: value.copy() if isinstance(value, np.ndarray) else value for key, value in arguments.items()}
    owner, _, method = name.partition(".")
    function = getattr(ops, owner)
    if method:
        made = call(owner, valid_arguments(owner))
        if method == "expanded":
            made.train(FRONT, 2, _rng)
        function = getattr(made, method)
    if "keys" in arguments:
        return function(*arguments.values())
    return function(**arguments)


def lengths(value):
    return np.shape(value[0]) if isinstance(value, ops.Decomposition) else getattr(value, "shape", ())


def spoiled(name, key, value, others):
    """What is wrong, the value, and whether it must be refused. A doubtful one may be taken, but must do no harm."""
    if isinstance(value, ops.Decomposition):
        yield "no decomposition", value.d1, True
        for field in value._fields:
            for fault, wrong, _ in spoiled(name, field, getattr(value, field), [POOL.d1]):
                yield f"{field}: {fault}", value._replace(**{field: wrong}), fault in ("short axis 0", "far", "text")
    elif isinstance(value, np.ndarray):
        is_strict = name not in BROADCASTING
        yield "text", "none", True
        yield "ragged", [[1.0, 2.0], [3.0]], True
        yield "one more axis", np.stack([value, value], -1), is_strict
        yield "one axis fewer", value[0], is_strict and value.ndim > 1
        yield "a list", value.tolist(), False
        yield "transposed", value.T, False
        for axis, length in enumerate(value.shape):
            is_tied = any(length in lengths(other) for other in others) and (name, key, axis) not in FREE_LENGTHS
            yield f"short axis {axis}", np.delete(value, -1, axis), is_tied
            yield f"long axis {axis}", np.concatenate([value, value], axis), is_tied and key != "searches"
            yield f"empty axis {axis}", value.take([], axis), False
        is_hit = (np.arange(value.size) == _rng.integers(value.size)).reshape(value.shape)
        if key in INDICES:
            yield "far", np.where(is_hit, 10**6, value), key != "subspace" or name != "dominated_in_subspace"
            yield "fraction", np.where(is_hit, 0.5, value), True
            yield "negative", np.where(is_hit, -(10**6), value), False
        elif value.dtype == float:
            yield from ((f"{odd}", np.where(is_hit, odd, value), False) for odd in (np.nan, np.inf, -np.inf, -1e308))
            yield "all NaN", np.full(value.shape, np.nan), False
    elif type(value) in (int, float):
        yield from ((f"{odd}", odd, False) for odd in (-1, 0, 1, 40, 2.5, np.nan))
        yield "text", "two", True


@pytest.mark.parametrize("name", list(public_calls()))
def test_bad_input_is_refused_or_harmless(name):
    arguments, faults = valid_arguments(name), []
    call(name, arguments)
    owner, _, method = name.partition(".")
    fixed = [*valid_arguments(owner).values()] if method and owner not in ("RadialBasis", "Kriging") else []
    for key, value in arguments.items():
        others = [*(other for own, other in arguments.items() if own != key), *fixed]
        if name.startswith("CMAES."):
            others = [*others[: len(arguments) - 1], BY_NAME["lower"]]
        for fault, wrong, is_refused in spoiled(name, key, value, others):
            try:
                with warnings.catch_warnings(action="ignore"):
                    call(name, arguments | {key: wrong})
                faults += [f"{key}, {fault}: taken"] * is_refused
            except moea.InputError:
                faults += [f"{key}, {fault}: refused"] * (fault == "a list")
            except Exception as error:
                faults.append(f"{key}, {fault}: {type(error).__name__}")
    assert not faults, "; ".join(faults)


def test_cases_that_once_crashed_the_interpreter(rng):
    contest = valid_arguments("Subproblems.contest")
    with pytest.raises(moea.InputError, match="neighbours"):
        ops.Subproblems(WEIGHTS, BY_NAME["neighbours"] + 1, "pbi", 5, 2).contest(**contest)
    with pytest.raises(moea.InputError, match="signals must have the shape"):
        ops.NeuralGas(9, OBJECTIVES).train(FRONT.T, 2, rng)
    with pytest.raises(moea.InputError, match="n_favoured"):
        call("fill_niches", valid_arguments("fill_niches") | {"n_favoured": DIRECTIONS + 1})
    with pytest.raises(moea.InputError, match="finite"):
        ops.hv_contributions(np.where(FRONT[2, 1] == FRONT, np.nan, FRONT), rng)


def test_a_neighbourhood_that_repeats_one_slot_still_gives_mates(rng):
    assert ops.neighbourhood_mates(np.zeros((3, 4), int), 2, 1, rng)[0].tolist() == [[0, 0, 0], [0, 0, 0]]
