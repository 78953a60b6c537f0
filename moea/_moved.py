"""Where the modules of earlier releases are now, so that `from moea.operators.crossover import SBX` keeps working."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from os.path import dirname, isdir, join
from types import ModuleType
from typing import Any

_FOLDERS = {
    ("operators.support", "base"): "arrays component errors kernels parameters registry streams vector_math",
    ("operators", "operators.variation"): "crossover discrete domain local_search mutation sampling",
    (
        "operators",
        "operators.survival",
    ): "angle_penalty cdis contributions crowding feasibility niching scalarizing sdr",
    ("operators", "operators.sorting"): "ordering",
    ("operators", "operators.geometry"): "decomposition directions distances normalization",
    ("operators", "operators.models"): "cma_es neural_gas",
    ("problems", "problems.adapters"): "external function mirrored",
    ("problems", "problems.suites"): "classic dtlz dtlz_variants engineering lsmop wfg zdt",
    ("core", "running"): "minimize run",
    **{(old, "running.records"): "archive history" for old in ("core", "running")},
    **{(old, "running.results"): "result" for old in ("core", "running")},
}
MOVED = {
    **{f"moea.{old}.{n}": f"moea.{new}.{n}" for (old, new), names in _FOLDERS.items() for n in names.split()},
    **{f"moea.{old}.evaluation": "moea.running.evaluating.evaluator" for old in ("core", "running")},
    "moea.operators.support": "moea.base",
    "moea.operators.cdos": "moea.operators.models.pursuit",
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(MOVED[self.__name__]), name)


class _Finder:
    """Finds the old modules, and the two packages that lie beside `moea` in a clone."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        here = dirname(__file__)
        # Git on Windows checks a symbolic link out as a small text file.
        if name in ("moea.operators", "moea.problems") and not isdir(join(here, name.removeprefix("moea."))):
            return PathFinder.find_spec(name, [dirname(here)])
        loader: Any = self
        return ModuleSpec(name, loader, is_package=name == "moea.operators.support") if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


def serve_old_imports() -> None:
    """Make the old names importable. The finder comes first, or another installed copy of moea could answer."""
    sys.meta_path.insert(0, _Finder())
    # An import of this module would put it in the place of the public function of the same name.
    sys.modules["moea.operators.local_search"] = _OldModule("moea.operators.local_search")
