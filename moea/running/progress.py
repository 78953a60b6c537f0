"""The progress bar of a run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

import numpy as np

from moea.base.arrays import Floats
from moea.indicators.inputs import signs
from moea.running.run import Run

_SECONDS_BETWEEN_SUMMARIES = 0.2
_MOST_OBJECTIVES_SHOWN = 4


@contextmanager
def progress_bar(run: Run, is_shown: bool) -> Iterator[Callable[[], object] | None]:
    """Gives a function that brings the bar up to date, or None if none is shown.

    Beside the bar stand the number of feasible members, the failures and the best feasible value of each objective.
    """
    if not is_shown:
        yield None
        return
    from tqdm import tqdm

    budget, summary, due = run.budget, _Summary(run), 0.0
    by_share = budget.evaluations == float("inf") and budget.is_finite

    def position() -> float:
        return run.progress if by_share else run.evaluations

    def show() -> None:
        nonlocal due
        if perf_counter() >= due:
            bar.set_postfix_str(summary.text(), refresh=False)
            due = perf_counter() + _SECONDS_BETWEEN_SUMMARIES
        bar.update(position() - bar.n)

    # The layout is short, so that a terminal of 80 columns has room for the summary.
    layout = "{percentage:3.0f}%|{bar}| " + ("" if by_share else "{n_fmt}/{total_fmt} ") + "{elapsed}<{remaining}"
    layout = layout if budget.is_finite else "{n_fmt} evaluations {elapsed}"
    total = 1.0 if by_share else budget.evaluations
    with tqdm(total=total, initial=position(), bar_format=layout + "{postfix}", miniters=0) as bar:
        yield show
        due = 0.0
        show()


class _Summary:
    def __init__(self, run: Run) -> None:
        self._run, self._signs = run, signs(run.problem.maximize, run.problem.n_obj)
        self._least = np.full(run.problem.n_obj, np.inf)

    def text(self) -> str:
        run, problem = self._run, self._run.problem
        members, (batch, n_in_batch) = run.population, self._feasible_in_batch()
        feasible = np.concatenate([members.F[members.feasible], batch])
        self._least = np.minimum(self._least, (feasible * self._signs).min(axis=0, initial=np.inf))
        # Until the first generation has ended, its finished evaluations stand for the members.
        counts = (members.feasible.sum(), len(members)) if len(members) else (len(batch), n_in_batch)
        parts = ["feasible {}/{}".format(*counts), *[f"failed {run.failures}"] * bool(run.failures)]
        if np.isfinite(self._least).all():
            names = (" ".join(name.split()) for name in problem.objectives[:_MOST_OBJECTIVES_SHOWN])
            best = " ".join(f"{name}={value:.4g}" for name, value in zip(names, self._least * self._signs))
            parts.append(f"best {best}{' ...' * (problem.n_obj > _MOST_OBJECTIVES_SHOWN)}")
        return ", ".join(parts)

    def _feasible_in_batch(self) -> tuple[Floats, int]:
        """The objectives of the feasible solutions that the algorithm has not yet seen, and how many are evaluated."""
        search = self._run._search
        ids = search.undelivered()
        sound = search.stepper.form.population(*search.ledger.take(ids))
        return sound.F[sound.feasible] * self._signs, len(ids)
