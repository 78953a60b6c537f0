"""Budgets that grow with the problem, such as `100*D` or `11*D - 1`."""

import math
import re
from typing import Any

from moea.base.errors import InputError
from moea.base.parameters import key_form
from moea.problems.problem import Problem

SCALED_LIMITS = ("evaluations", "generations")

_NUMBER = r"\d+(?:_\d+)*(?:\.\d*)?(?:e\+?\d+)?"
_SIZE = "n_var|n_obj|d|m"
_FACTOR = f"(?:{_NUMBER}|{_SIZE})"
_PRODUCT = rf"(?:{_NUMBER} *(?={_SIZE}))?{_FACTOR}(?: *[*×] *{_FACTOR})*"


def formulas(stop: Any) -> dict[str, str]:
    """The limits of a `stop`, as it was written, that name D or M."""
    return {
        key: value
        for key, value in (stop.items() if isinstance(stop, dict) else ())
        if key_form(key) in SCALED_LIMITS and isinstance(value, str) and re.search(f"[*×]|{_SIZE}", value.lower())
    }


def worked_out(stop: Any, problem: Problem) -> Any:
    """A `stop` with each formula replaced by its value for the problem."""
    values = {key: _value(key, text, problem) for key, text in formulas(stop).items()}
    return stop | values if values else stop


def _value(key: str, text: str, problem: Problem) -> int:
    formula = text.lower().strip()
    if not re.fullmatch(rf"{_PRODUCT}(?: *[-+] *{_PRODUCT})*", formula, re.ASCII):
        raise InputError(f"expected a number, or a formula in D and M such as 100*D or 11*D - 1; got {text!r}", (key,))
    sizes = {"d": problem.n_var, "n_var": problem.n_var, "m": problem.n_obj, "n_obj": problem.n_obj}
    total = sum(
        float(f"{sign}1") * math.prod(sizes.get(factor) or float(factor) for factor in re.findall(_FACTOR, product))
        for sign, product in re.findall(rf"([-+]?) *({_PRODUCT})", formula)
    )
    if not 1 <= total < 2**63:
        raise InputError(f"{text} is {total:g} for {problem.name}, which is no budget", (key,))
    return round(total)
