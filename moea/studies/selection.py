"""A part of a study, for a report of its own."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from moea.base.errors import InputError, unknown
from moea.base.registry import lookup_key
from moea.problems.catalog import expand_suite
from moea.studies.manifest import Manifest, StoredCase, StoredCell, heading

_Named = TypeVar("_Named", StoredCase, StoredCell)


class Selection(NamedTuple):
    """Each list holds names, or several with commas between them. An empty one stands for all."""

    algorithms: Sequence[str] = ()
    problems: Sequence[str] = ()
    n_obj: Sequence[str] = ()
    baseline: str | None = None

    def of(self, manifest: Manifest) -> Manifest:
        """The manifest with only these algorithms and problems, in the order given. It shares its cells."""
        cells = list({cell.caption: cell for case in manifest.cases for cell in case.cells}.values())
        captions = [cell.caption for cell in _chosen(self.algorithms, cells, "algorithm", lambda name: [name])]
        cases = _chosen(self.problems, manifest.cases, "problem", expand_suite)
        sizes = [name for text in self.n_obj for name in _split(text)]
        for size in set(sizes) - (known := {str(case.n_obj) for case in cases}):
            raise InputError(f"no problem has {size} objectives; they have {', '.join(sorted(known, key=int))}")
        cases = [
            replace(case, cells=[cell for caption in captions for cell in case.cells if cell.caption == caption])
            for case in cases
            if not sizes or str(case.n_obj) in sizes
        ]
        if not (cases := [case for case in cases if case.cells]):
            raise InputError("none of these algorithms has run on these problems")
        captions = [name for name in captions if any(cell.caption == name for case in cases for cell in case.cells)]
        baseline = manifest.options["baseline"] if manifest.options["baseline"] in captions else captions[-1]
        if self.baseline is not None:
            found = [cell.caption for cell in _matching(self.baseline, cells)]
            if not found:
                raise InputError(unknown("algorithm", self.baseline, [cell.caption for cell in cells]))
            if len(found := [caption for caption in found if caption in captions]) != 1:
                raise InputError(f"the baseline must be one of {', '.join(found or captions)}; got {self.baseline!r}")
            baseline = found[0]
        return replace(manifest, cases=cases, algorithms=captions, options=manifest.options | {"baseline": baseline})


def _chosen(texts: Sequence[str], among: list[_Named], kind: str, members: Callable[[str], list[str]]) -> list[_Named]:
    chosen: dict[int, _Named] = {}
    for name in (name for text in texts for name in ([text] if _matching(text, among) else _split(text))):
        found = _matching(name, among) or [own for member in members(name) for own in _matching(member, among)]
        if not found:
            raise InputError(unknown(kind, name, dict.fromkeys(own.caption for own in among)))
        chosen |= {id(own): own for own in found}
    return list(chosen.values()) if texts else among


def _matching(name: str, among: list[_Named]) -> list[_Named]:
    """A label stands for all its variants. The spelling counts only if two names differ in nothing else."""

    def key(text: str) -> str:  # Digits stay apart, so that `eta=1.5` is not `eta=15`.
        return "|".join(map(lookup_key, re.split(r"(?<=\d)[.,]\s*(?=\d)", re.sub(r"(?<=\d)\.0\b", "", text))))

    tests: Iterable[Callable[[_Named], bool]] = (
        lambda own: name in (own.caption, own.label),
        lambda own: bool(key(name)) and key(name) in map(key, (own.caption, own.label, heading(own), own.title)),
    )
    return next(filter(None, ([own for own in among if test(own)] for test in tests)), [])


def _split(text: str) -> list[str]:
    """At the commas outside brackets."""
    return [name.strip() for name in re.split(r",(?![^()]*\))", text) if name.strip()] or [text]
