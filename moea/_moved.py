"""Where the modules of version 0.1 are now, so that `from moea.operators.crossover import SBX` keeps working."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from os.path import dirname
from types import ModuleType
from typing import Any

_FOLDERS = {
    ("operators.support", "base"): "arrays component errors kernels parameters registry streams threads vector_math",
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
    ("core", "running"): "archive evaluation history minimize result run",
}
MOVED = {
    **{f"moea.{old}.{n}": f"moea.{new}.{n}" for (old, new), names in _FOLDERS.items() for n in names.split()},
    "moea.operators.support": "moea.base",
    "moea.operators.cdos": "moea.operators.models.pursuit",
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(MOVED[self.__name__]), name)


class _Finder:
    """It is asked last, so it sees only the modules that are not there."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in ("moea.operators", "moea.problems"):  # A clone with no symlinks has them beside the package.
            return PathFinder.find_spec(name, [dirname(dirname(__file__))])
        loader: Any = self
        return ModuleSpec(name, loader, is_package=name == "moea.operators.support") if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


def serve_old_imports() -> None:
    sys.meta_path.append(_Finder())
    # An import of this module would put it in the place of the public function of the same name.
    sys.modules["moea.operators.local_search"] = _OldModule("moea.operators.local_search")
