"""What front.html says about a run: its title, why it shows what it shows, and the answers under the table."""

from collections import Counter
from typing import Any

from moea.base.errors import InputError
from moea.problems.constraints import Equal
from moea.problems.problem import Problem
from moea.running.records.archive import Archive
from moea.running.results.convergence import convergence, last_quarter
from moea.running.results.importance import importance
from moea.running.results.result import Result

_LIMIT_SIGNS = {"at_least": "≥", "at_most": "≤", "equal": "="}
# What people call a problem or its function in their code, which tells a reader nothing.
_EMPTY_NAMES = {
    "problem",
    "external",
    "experiment",
    "evaluate",
    "objective",
    "objectives",
    "function",
    "func",
    "fun",
    "f",
    "<lambda>",
}
_MOST_NAMED, _LONGEST_REASON, _MOST_MODELLED_VARIABLES = 5, 300, 60


def page_title(algorithm: str, problem: Problem, label: str = "", fallback: str = "") -> str:
    """The problem goes by the first that says something: its `label`, its name, the `fallback`, or its objectives."""
    names = (name for name in (label, problem.name, fallback) if name and name.casefold() not in _EMPTY_NAMES)
    return f"{algorithm} on {next(names, _listed(problem.objectives))}"


def facts(result: Result, n_designs: int) -> str:
    problem, aims = result.problem, []
    for aim, is_maximized in (("minimise", False), ("maximise", True)):
        if names := [name for name, flag in zip(problem.objectives, problem.maximize) if flag == is_maximized]:
            aims.append(f"{aim} {_listed(names)}")
    failed = f", {result.failures:,} failed" if result.failures else ""
    counts = f"{n_designs:,} design{'s' * (n_designs != 1)} from {result.evaluations:,} evaluations{failed}"
    return f"To {', and '.join(aims)}: {counts}, seed {result.seed}"


def notes(result: Result, designs: Archive) -> list[str]:
    """Why the page shows no ordinary front, if it does not. `designs` are those that it shows."""
    found = []
    if not designs:
        found.append(_why_none(result))
    elif not result.best_found:
        found.append(_why_infeasible(result.problem, designs))
    elif (designs.F[0] == designs.F).all():
        found.append(_why_one_point(result, len(designs)))
    if result.stopped_by is None:
        found.append("The run had not ended when this was written. Reload for newer designs, with new numbers.")
    return found


def limit_text(problem: Problem, name: str) -> str:
    if (limit := problem.outline().get("constraints", {}).get(name)) is None:
        return ""
    text = " and ".join(f"{_LIMIT_SIGNS[key]} {value:g}" for key, value in limit.limits.items())
    return f"{text} ± {limit.tolerance or problem.tolerance:g}" if isinstance(limit, Equal) else text


def answers(result: Result) -> dict[str, Any]:
    """The data of the two last sections. Where there is no answer, the note gives the reason."""
    found = {}
    for name, answer in (("convergence", _convergence), ("importance", _importance)):
        try:
            found[name] = answer(result)
        except InputError as error:
            found[name] = {"note": f"This is not known: {error}."}
    return found


def _convergence(result: Result) -> dict[str, Any]:
    counts, shares = convergence(result)
    note = (
        f"The last quarter of the evaluations {last_quarter(counts, shares)}. A curve that still rises says that more "
        "would pay. A flat one says that the search has slowed, and not that nothing better exists."
    )
    return {"evaluations": counts.tolist(), "shares": shares.round(5).tolist(), "note": note}


def _importance(result: Result) -> dict[str, Any]:
    if result.problem.n_var > _MOST_MODELLED_VARIABLES:
        return {"note": "With so many variables this takes a while, so it is left to result.importance() in Python."}
    found = importance(result)
    note = "Each variable's share in how an objective varies over the whole ranges, by a model of the evaluations."
    shares = found.shares.round(4).tolist()
    return found._asdict() | {"objectives": list(result.problem.objectives), "shares": shares, "note": note}


def _why_none(result: Result) -> str:
    kept = result.evaluated or result.archive
    reasons = Counter(filter(None, kept.reasons if kept else ()))
    if not (result.failures or reasons):
        return "No evaluation has finished yet."
    causes = [f", {count} of them with: {reason[:_LONGEST_REASON]}" for reason, count in reasons.most_common(1)]
    return f"Every evaluation failed{''.join(causes) or '.'}"


def _why_infeasible(problem: Problem, designs: Archive) -> str:
    margins = problem.constraint_margins(problem.as_inequalities(designs.G[:1]))
    misses = [
        f"{name} {limit_text(problem, name)}".strip() + f" by {-own[0]:.4g}"
        for name, own in margins.items()
        if own[0] < 0
    ]
    return f"No design meets all constraints: the closest, which is listed first, misses {_listed(misses)}."


def _why_one_point(result: Result, n_designs: int) -> str:
    problem, kept = result.problem, result.evaluated
    if kept and (~kept.failed & (problem.as_inequalities(kept.G) <= 0).all(axis=1)).sum() == 1:
        cause = "only one evaluation has succeeded" + " and met all constraints" * bool(kept.G.size)
    elif problem.n_obj == 1:
        cause = "the problem has only one objective"
    else:
        which = "this design is" if n_designs == 1 else "these designs are equal, and"
        cause = f"{which} at least as good in every objective as all others that are feasible"
    return f"There is no trade-off to plot, because {cause}."


def _listed(names: list[str] | tuple[str, ...]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
