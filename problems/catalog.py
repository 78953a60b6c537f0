"""The catalogue of problems: their names, their published spellings and the suites that they belong to."""

from collections.abc import Callable, Iterable
from typing import Any

from moea.base.component import create
from moea.base.registry import Registry, lookup_key
from moea.problems.problem import Problem


def _numbered(prefix: str, numbers: Iterable[int], module: str) -> dict[str, tuple[str, list[str]]]:
    return {prefix: (module, [f"{prefix}{number}" for number in numbers])}


# Each suite's published name, its module and the published names of its problems.
_SUITES = {
    **_numbered("ZDT", (1, 2, 3, 4, 6), "zdt"),
    **_numbered("DTLZ", range(1, 8), "dtlz"),
    **_numbered("WFG", range(1, 10), "wfg"),
    **_numbered("Minus-DTLZ", range(1, 5), "minus"),
    **_numbered("Minus-WFG", range(1, 10), "minus"),
    **_numbered("LSMOP", range(1, 10), "lsmop"),
    **_numbered("SMOP", range(1, 9), "smop"),
    **_numbered("MaF", range(1, 16), "maf"),
    **_numbered("IMOP", range(1, 9), "imop"),
    **_numbered("UF", range(1, 11), "uf"),
    **_numbered("CF", range(1, 11), "cf"),
    **_numbered("MW", range(1, 15), "mw"),
    **_numbered("LIR-CMOP", range(1, 15), "lir_cmop"),
    **_numbered("DAS-CMOP", range(1, 10), "das_cmop"),
    "DC-DTLZ": ("dc_dtlz", [f"DC{kind}-DTLZ{base}" for kind in (1, 2, 3) for base in (1, 3)]),
    **_numbered("RE", (*range(21, 26), *range(31, 38), 41, 42, 61, 91), "real_world"),
    **_numbered("CRE", (*range(21, 26), 31, 32, 51), "real_world"),
}
_OTHERS = {
    "dtlz_variants": (
        *("Scaled DTLZ1", "Scaled DTLZ2", "Convex DTLZ2", "Inverted DTLZ1", "Inverted DTLZ2"),
        *("C1-DTLZ1", "C2-DTLZ2", "C3-DTLZ4"),
    ),
    "dc_dtlz": ("C1-DTLZ3",),
    "classic": ("SCH", "KUR", "TNK", "BNH", "SRN", "OSY"),
    "engineering": ("Welded beam", "Two-bar truss", "Car side impact", "Vehicle crashworthiness"),
}
_MODULES = {published: module for module, names in (*_SUITES.values(), *_OTHERS.items()) for published in names}
_PUBLISHED = {lookup_key(published): published for published in _MODULES}


def _name(published: str) -> str:
    return published.lower().replace(" ", "-")


def _class_name(published: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in published.replace("-", " ").split())


PROBLEMS: Registry[Callable[..., Problem]] = Registry(
    "problem", {_name(name): f"moea.problems.suites.{module}:{_class_name(name)}" for name, module in _MODULES.items()}
)
SUITES = {_name(suite): tuple(map(_name, names)) for suite, (_, names) in _SUITES.items()}
"""The name of each suite, and the names of its problems."""


def get_problem(name: str, **parameters: Any) -> Problem:
    """Make a problem from its name.

    Args:
        name: One of `problem_names()`, in any case and with any punctuation.
        **parameters: The problem's parameters, such as `n_obj` and `n_var`.

    Returns:
        The problem.

    Examples:
        >>> get_problem("DTLZ2", n_obj=5)
        <DTLZ2: 14 variables, 5 objectives, 0 constraints>
    """
    return create(PROBLEMS.get(name), parameters)


def problem_names() -> list[str]:
    """List the names of the built-in problems, and of those that installed packages add."""
    return PROBLEMS.names()


def expand_suite(name: Any) -> list[Any]:
    """List the problems that a name stands for in a study.

    Args:
        name: The name of a suite, in any case and with any punctuation, or anything else.

    Returns:
        The names of the suite's problems. Anything that does not name a suite is returned alone in a list.

    Examples:
        >>> expand_suite("ZDT"), expand_suite("kur")
        (['zdt1', 'zdt2', 'zdt3', 'zdt4', 'zdt6'], ['kur'])
    """
    key = lookup_key(name) if isinstance(name, str) else None
    return next((list(members) for suite, members in SUITES.items() if lookup_key(suite) == key), [name])


def published_name(name: str) -> str:
    """Give the spelling that papers use for a built-in problem.

    Args:
        name: The problem's name in the catalogue, or the name of its class.

    Returns:
        The published spelling. Any other text, such as a user's label, is returned unchanged.

    Examples:
        >>> published_name("c1-dtlz1"), published_name("WeldedBeam"), published_name("my beam")
        ('C1-DTLZ1', 'Welded beam', 'my beam')
    """
    published = _PUBLISHED.get(lookup_key(name), name)
    return published if published in _MODULES and name in (_name(published), _class_name(published)) else name
