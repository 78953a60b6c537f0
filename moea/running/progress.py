"""The progress bar of a run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from moea.running.run import Run


@contextmanager
def progress_bar(run: Run, is_shown: bool) -> Iterator[Callable[[], object] | None]:
    """Gives a function that brings the bar up to date, or None if none is shown."""
    if not is_shown:
        yield None
        return
    from tqdm import tqdm

    budget = run.budget
    if budget.evaluations == float("inf") and budget.is_finite:
        layout = "{l_bar}{bar}| {elapsed}<{remaining}"
        with tqdm(total=1.0, initial=run.progress, bar_format=layout) as bar:
            yield lambda: bar.update(run.progress - bar.n)
    else:
        with tqdm(total=budget.evaluations, initial=run.evaluations, unit=" evaluations") as bar:
            yield lambda: bar.update(run.evaluations - bar.n)
