"""Parameters that our classes have gained since version 0.1. At their defaults they do not tell two runs apart."""

import inspect
from collections.abc import Callable
from typing import Any

from moea.base.component import Component, parameters_of, plain

# What each class of version 0.1 added to its bases. This table never grows.
_FIRST_PARAMETERS = {
    "Algorithm": "pop_size sampling crossover mutation",
    "ReferenceDirections": "divisions directions",
    "AGEMOEA2": "sorter",
    "DCDGEA": "operators cdos selection threshold theta subspace_size neighbours neighbour_mating omega delta p_min "
    "normalize sorter",
    "DEAGNG": "alpha epsilon sorter",
    "GrEA": "divisions sorter",
    "IBEA": "kappa",
    "LMOCSO": "alpha sorter",
    "MOEAD": "scalarizing theta neighbours neighbour_mating max_replacements",
    "MOEADM2M": "subpopulations global_mating variation sorter",
    "NSGA2": "sorter",
    "NSGA2Conflict": "subspaces cycles partition sorter",
    "NSGA2SDR": "normalize",
    "NSGA2SDROLS": "opposition local_search local_step scaled mu sigma",
    "NSGA3": "sorter negative_intercepts",
    "PREA": "neighbour_mating",
    "RVEA": "alpha adaptation",
    "S3CMAES": "subpopulations group_size sigma sorter",
    "SMSEMOA": "batch_size margin samples sorter",
    "SPEA2": "",
    "SBX": "eta prob bounded",
    "DE": "F CR",
    "PolynomialMutation": "eta prob",
    "Stop": "evaluations generations seconds stall stall_tolerance",
    "External": "command n_obj lower upper n_var variables n_constr n_eq tolerance objectives maximize folder",
    "from_function": "n_obj lower upper n_constr vectorized maximize n_var variables n_eq tolerance objectives repair",
}


def added_defaults(factory: Callable[..., Any]) -> dict[str, Any]:
    """The added parameters of a component's class, of `External` or of `from_function`, with their plain defaults."""
    bases = getattr(factory, "__mro__", (factory,))
    first = {name for base in filter(_is_ours, bases) for name in _FIRST_PARAMETERS.get(base.__name__, "").split()}
    return {
        name: plain(parameter.default)
        for name, parameter in parameters_of(factory).items()
        if name not in first and _is_ours(next((b for b in bases if name in inspect.get_annotations(b)), factory))
    }


def without_defaults(values: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in defaults or plain(value) != defaults[name]}


def identifying_settings(component: Component) -> dict[str, Any]:
    """Its settings and those of its operators, without the added parameters that have their defaults."""
    settings = without_defaults(component.settings(), added_defaults(type(component)))
    for name, value in component.parameters().items():
        if name in settings and isinstance(value, Component):
            settings[name] = identifying_settings(value)
        elif name in settings and isinstance(value, list | tuple) and all(isinstance(v, Component) for v in value):
            settings[name] = list(map(identifying_settings, value))
    return settings


def _is_ours(code: Any) -> bool:
    return str(code.__module__).startswith("moea.")
