"""Problems by name."""

from collections.abc import Callable
from typing import Any

from moea.base.component import create
from moea.base.registry import Registry
from moea.problems.problem import Problem

PROBLEMS: Registry[Callable[..., Problem]] = Registry(
    "problem",
    {
        **{f"zdt{number}": f"moea.problems.suites.zdt:ZDT{number}" for number in (1, 2, 3, 4, 6)},
        **{f"dtlz{number}": f"moea.problems.suites.dtlz:DTLZ{number}" for number in range(1, 8)},
        **{f"wfg{number}": f"moea.problems.suites.wfg:WFG{number}" for number in range(1, 10)},
        **{f"lsmop{number}": f"moea.problems.suites.lsmop:LSMOP{number}" for number in range(1, 10)},
        "scaled-dtlz1": "moea.problems.suites.dtlz_variants:ScaledDTLZ1",
        "scaled-dtlz2": "moea.problems.suites.dtlz_variants:ScaledDTLZ2",
        "convex-dtlz2": "moea.problems.suites.dtlz_variants:ConvexDTLZ2",
        "inverted-dtlz1": "moea.problems.suites.dtlz_variants:InvertedDTLZ1",
        "inverted-dtlz2": "moea.problems.suites.dtlz_variants:InvertedDTLZ2",
        "c1-dtlz1": "moea.problems.suites.dtlz_variants:C1DTLZ1",
        "c2-dtlz2": "moea.problems.suites.dtlz_variants:C2DTLZ2",
        "c3-dtlz4": "moea.problems.suites.dtlz_variants:C3DTLZ4",
        **{name: f"moea.problems.suites.classic:{name.upper()}" for name in ("sch", "kur", "tnk", "bnh", "srn", "osy")},
        "welded-beam": "moea.problems.suites.engineering:WeldedBeam",
        "two-bar-truss": "moea.problems.suites.engineering:TwoBarTruss",
        "car-side-impact": "moea.problems.suites.engineering:CarSideImpact",
        "vehicle-crashworthiness": "moea.problems.suites.engineering:VehicleCrashworthiness",
    },
)


def get_problem(name: str, **parameters: Any) -> Problem:
    """The problem of that name, whatever its case and punctuation."""
    return create(PROBLEMS.get(name), parameters)


def problem_names() -> list[str]:
    """The built-in problems, and those that installed packages add."""
    return PROBLEMS.names()
