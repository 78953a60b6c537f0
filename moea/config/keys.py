"""The keys of a run file, declared once for validation, the JSON Schema and the docs."""

from typing import Annotated, Any, Literal

from pydantic import Field

from moea.base.component import Component
from moea.base.errors import InputError
from moea.base.parameters import Count, PopulationSize, Positive
from moea.running.evaluating.evaluator import OnError
from moea.running.records.archive import Keep


class Stop(Component):
    """When a run ends: at the first limit that it reaches."""

    evaluations: Count | None = None
    """The most evaluations."""
    generations: Count | None = None
    """The most generations, the first population included."""
    seconds: Positive | None = None
    """The most seconds."""
    stall: Count | None = None
    """End once the front has not gained in two spans of this many generations."""
    stall_tolerance: Positive = 1e-3
    """The gain, as a share of the front's range, that counts as none."""
    failures_in_a_row: Count | None = None
    """End after this many failures in a row. By default a run ends only if its first 20 calls all fail alike."""

    @property
    def has_budget(self) -> bool:
        return any((self.evaluations, self.generations, self.seconds))

    @staticmethod
    def of(written: Any) -> "Stop":
        if not isinstance(written, dict):
            raise InputError(f"a run needs a budget, such as `stop: {{evaluations: 25000}}`; got {written!r}")
        stop = Stop(**written)
        if not stop.has_budget and stop.stall is None:
            raise InputError("a run needs a budget: give evaluations, generations, seconds or stall")
        return stop


class RunFile(Component):
    """A single run, or a study. Paths are relative to the file."""

    problem: Any = None
    """A name, `file.py:Name`, or a mapping with `name` and parameters."""
    problems: Any = None
    """For a study, a list. Each may have `label`, `stop`, `indicators`, `initial`, `evaluated` and `parameters`."""
    algorithm: Any = None
    """A name, `file.py:Name`, or a mapping with `name` and parameters. By default it is `auto`."""
    algorithms: Any = None
    """For a study, a list of them. Each may have a `label`, or be `{label, fronts}` for fronts from another tool."""
    stop: Any = None
    """The limits: `evaluations`, `generations`, `seconds`, `stall`, `stall_tolerance` and `failures_in_a_row`."""
    seed: Annotated[int, Field(ge=0)] | None = None
    """A single run draws one if there is none. A study's runs have this seed, by default 1, and the following ones."""
    indicators: Any = None
    """The scores, by name or as mappings. By default igd and hv, or hv alone for a single run with no known front."""
    initial: Any = None
    """Solutions to start from: a table's path, or a list of rows or of mappings by name."""
    evaluated: Any = None
    """Earlier results, which cost nothing: the path of a table, a result or a checkpoint, or a list of mappings."""
    skip_repeats: bool = False
    """Never evaluate a solution twice."""
    on_error: OnError = "raise"
    """Whether an exception in the problem's code ends the run, or counts as a failed solution."""
    timeout: Positive | None = None
    """The seconds after which one evaluation is killed and counts as failed."""
    detect_penalties: bool = True
    """Keep solutions from the algorithm whose objectives hold a constant far beyond all others."""
    sort_stats: bool = False
    """Record the time and comparisons of sorting in the history."""
    workers: Count | Literal[-1] | None = None
    """Processes: for evaluations in a single run (default 1), for runs in a study (default all cores)."""
    asynchronous: bool = False
    """Single run: give a worker new work as soon as it is free, without waiting for its generation."""
    archive: Keep | None = None
    """Single run: also keep `all` evaluations, or the `front` of them all."""
    checkpoint: bool = True
    """Single run: save as it goes, so that the same command resumes."""
    runs: Count | None = None
    """Study: the runs of each algorithm on each problem."""
    pop_size: PopulationSize | Literal["lattice"] | None = None
    """Study: the size of each population for which the file gives no other. `lattice` is that of NSGA-III."""
    title: str | None = None
    """Study: the heading of the report."""
    baseline: str | None = None
    """Study: the algorithm that the others are tested against; by default the last."""
    summary: Literal["mean", "median"] = "mean"
    """Study: tables give the mean (deviation) or the median (interquartile range)."""
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05
    """Study: the level of the tests."""
    correction: Literal["none", "holm"] | None = "none"
    """Study: `holm` corrects the comparisons within each problem."""
    digits: Annotated[int, Field(ge=1, le=17)] = 5
    """Study: the significant digits of the scores in tables. Their spreads get at most three."""
    page_width: Annotated[float, Field(ge=100)] = 516
    """Study: the width of the paper's text in points, which LaTeX tables must fit. The default is IEEEtran's."""
    math: bool = False
    """Study: typeset the parts of labels between two `$` as mathematics."""
    recorded: tuple[str, ...] = ()
    """Study: history columns whose mean over each run is tabulated too."""
    published: str | None = None
    """Study: a table of published figures to set beside the results."""
    curves: Annotated[int, Field(ge=0, le=1000)] = 10
    """Study: how many fronts are kept along each run, for convergence curves."""
    solutions: bool = True
    """Study: store the decision vectors of each final front."""
    figures: bool = True
    """Study: draw figures for each problem."""
    versions: dict[str, Any] | None = None
    """The library versions that a stored file was run with. It is a record only."""


SINGLE_ONLY = ("asynchronous", "archive", "checkpoint")
STUDY_ONLY = (
    "runs",
    "pop_size",
    "title",
    "baseline",
    "summary",
    "alpha",
    "correction",
    "digits",
    "page_width",
    "math",
    "recorded",
    "published",
    "curves",
    "solutions",
    "figures",
)
