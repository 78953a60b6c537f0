import numpy as np
import pytest

import moea
from moea.config.document import Document
from moea.config.plan import Plan
from moea.studies.folders import run_path
from moea.studies.manifest import Manifest
from moea.studies.records import Record


@pytest.fixture
def staged(tmp_path):
    """Stores a study without running it. `gaps[problem][algorithm][run]` is how far that run's front lies behind the
    true one, or None if the run has no feasible solution. Half-way through, each run is twice as far behind."""

    def stage(gaps, **keys):
        settings = {"runs": len(gaps[0][0]), "stop": {"evaluations": 200}, "indicators": ["igd+"]} | keys
        plan, folder = Plan(Document(settings), as_study=True), tmp_path / "staged"
        manifest = Manifest.of(plan, folder)
        manifest.save(folder)
        for case, stored, row in zip(plan.cases, manifest.cases, gaps):
            front = case.front[:: max(1, len(case.front) // 20)]
            for cell, runs in zip(stored.cells, row):
                for seed, gap in enumerate(runs, 1):
                    F, early = (front[:0] if gap is None else front + k * np.float64(gap) for k in (1, 2))
                    Record(F, None, 200, seed / 10, marks=[100], fronts=[early]).save(run_path(folder, cell, seed))
        return moea.load_study(folder)

    return stage
