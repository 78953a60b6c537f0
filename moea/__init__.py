"""Fast multi- and many-objective evolutionary optimisation.

Names are imported on first use, so that `import moea` and `moea --help` load neither Numba nor Matplotlib.
"""

import gc as _gc
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from moea import _catalog, _moved
from moea._version import __version__

if TYPE_CHECKING:
    from moea import indicators, operators, plots, problems, stats, testing
    from moea.algorithms.age_moea2 import AGEMOEA2
    from moea.algorithms.ar_moea import ARMOEA
    from moea.algorithms.auto import Auto
    from moea.algorithms.bico import BiCo
    from moea.algorithms.c_taea import CTAEA
    from moea.algorithms.ccmo import CCMO
    from moea.algorithms.dcdg_ea import DCDGEA
    from moea.algorithms.dcdg_ea_plus import DCDGEAPlus
    from moea.algorithms.dea_gng import DEAGNG
    from moea.algorithms.emcmo import EMCMO
    from moea.algorithms.fdv import FDV
    from moea.algorithms.gde3 import GDE3
    from moea.algorithms.grea import GrEA
    from moea.algorithms.hea import HEA
    from moea.algorithms.ibea import IBEA
    from moea.algorithms.imtcmo import IMTCMO
    from moea.algorithms.k_rvea import KRVEA
    from moea.algorithms.knea import KnEA
    from moea.algorithms.lmocso import LMOCSO
    from moea.algorithms.lsmof import LSMOF
    from moea.algorithms.moea_dd import MOEADD
    from moea.algorithms.moead import MOEAD
    from moea.algorithms.moead_batch import MOEADBatch
    from moea.algorithms.moead_de import MOEADDE
    from moea.algorithms.moead_m2m import MOEADM2M
    from moea.algorithms.nsga2 import NSGA2
    from moea.algorithms.nsga2_conflict import NSGA2Conflict
    from moea.algorithms.nsga2_sdr import NSGA2SDR
    from moea.algorithms.nsga2_sdr_ols import NSGA2SDROLS
    from moea.algorithms.nsga3 import NSGA3
    from moea.algorithms.parego import ParEGO
    from moea.algorithms.pps import PPS
    from moea.algorithms.prea import PREA
    from moea.algorithms.r_nsga2 import RNSGA2
    from moea.algorithms.rvea import RVEA
    from moea.algorithms.s3_cma_es import S3CMAES
    from moea.algorithms.smpso import SMPSO
    from moea.algorithms.sms_emoa import SMSEMOA
    from moea.algorithms.sparse_ea import SparseEA
    from moea.algorithms.spea2 import SPEA2
    from moea.algorithms.spea2_sde import SPEA2SDE
    from moea.algorithms.surrogate import Surrogate
    from moea.algorithms.theta_dea import ThetaDEA
    from moea.algorithms.two_arch2 import TwoArch2
    from moea.algorithms.vaea import VaEA
    from moea.base.errors import InputError
    from moea.core.algorithm import Algorithm, Generation, algorithm_names, get_algorithm
    from moea.core.batch import Batch
    from moea.core.directed import ReferenceDirections
    from moea.core.genetic import GeneticAlgorithm, compiled
    from moea.core.normalizing import Normalizing, UnitDependent
    from moea.core.population import Population
    from moea.core.selecting import Selecting
    from moea.core.steady_state import SteadyState
    from moea.core.two_populations import TwoPopulations
    from moea.operators.geometry.directions import reference_directions
    from moea.operators.sorting.ranking import count_comparisons, rank, sorter_names
    from moea.problems.catalog import get_problem, problem_names
    from moea.problems.constraints import AtLeast, AtMost, Between, Equal
    from moea.problems.problem import Problem
    from moea.problems.variables import Binary, Choice, Integer, Ordinal, Permutation, Real, Subset
    from moea.report.front_page import write_front_page
    from moea.running.evaluating.evaluator import EvaluationError
    from moea.running.minimize import minimize
    from moea.running.records.archive import Archive
    from moea.running.records.history import History
    from moea.running.results.result import Result
    from moea.running.run import Run
    from moea.studies.results import StudyResults, load_study
    from moea.workflows.study import run_study

_SUBPACKAGES = ("indicators", "operators", "plots", "problems", "stats", "testing")
_HOMES = {
    "core.algorithm": ["Algorithm", "Generation", "algorithm_names", "get_algorithm"],
    "running.records.archive": ["Archive"],
    "core.batch": ["Batch"],
    "core.directed": ["ReferenceDirections"],
    "running.evaluating.evaluator": ["EvaluationError"],
    "core.genetic": ["GeneticAlgorithm", "compiled"],
    "running.records.history": ["History"],
    "running.minimize": ["minimize"],
    "core.normalizing": ["Normalizing", "UnitDependent"],
    "core.selecting": ["Selecting"],
    "core.steady_state": ["SteadyState"],
    "core.two_populations": ["TwoPopulations"],
    "core.population": ["Population"],
    "running.results.result": ["Result"],
    "running.run": ["Run"],
    "operators.geometry.directions": ["reference_directions"],
    "operators.sorting.ranking": ["count_comparisons", "rank", "sorter_names"],
    "base.errors": ["InputError"],
    "problems.catalog": ["get_problem", "problem_names"],
    "problems.problem": ["Problem"],
    "problems.variables": ["Binary", "Choice", "Integer", "Ordinal", "Permutation", "Real", "Subset"],
    "problems.constraints": ["AtLeast", "AtMost", "Between", "Equal"],
    "report.front_page": ["write_front_page"],
    "studies.results": ["StudyResults", "load_study"],
    "workflows.study": ["run_study"],
}
_HOME_OF = {name: f"moea.{home}" for home, names in _HOMES.items() for name in names}
_HOME_OF |= {path.partition(":")[2]: path.partition(":")[0] for path in _catalog.ALGORITHM_CLASSES.values()}

__all__ = [
    "AGEMOEA2",
    "ARMOEA",
    "CCMO",
    "CTAEA",
    "DCDGEA",
    "DEAGNG",
    "EMCMO",
    "FDV",
    "GDE3",
    "HEA",
    "IBEA",
    "IMTCMO",
    "KRVEA",
    "LMOCSO",
    "LSMOF",
    "MOEAD",
    "MOEADD",
    "MOEADDE",
    "MOEADM2M",
    "NSGA2",
    "NSGA2SDR",
    "NSGA2SDROLS",
    "NSGA3",
    "PPS",
    "PREA",
    "RNSGA2",
    "RVEA",
    "S3CMAES",
    "SMPSO",
    "SMSEMOA",
    "SPEA2",
    "SPEA2SDE",
    "Algorithm",
    "Archive",
    "AtLeast",
    "AtMost",
    "Auto",
    "Batch",
    "Between",
    "BiCo",
    "Binary",
    "Choice",
    "DCDGEAPlus",
    "Equal",
    "EvaluationError",
    "Generation",
    "GeneticAlgorithm",
    "GrEA",
    "History",
    "InputError",
    "Integer",
    "KnEA",
    "MOEADBatch",
    "NSGA2Conflict",
    "Normalizing",
    "Ordinal",
    "ParEGO",
    "Permutation",
    "Population",
    "Problem",
    "Real",
    "ReferenceDirections",
    "Result",
    "Run",
    "Selecting",
    "SparseEA",
    "SteadyState",
    "StudyResults",
    "Subset",
    "Surrogate",
    "ThetaDEA",
    "TwoArch2",
    "TwoPopulations",
    "UnitDependent",
    "VaEA",
    "__version__",
    "algorithm_names",
    "compiled",
    "count_comparisons",
    "get_algorithm",
    "get_problem",
    "indicators",
    "load_study",
    "minimize",
    "operators",
    "plots",
    "problem_names",
    "problems",
    "rank",
    "reference_directions",
    "run_study",
    "sorter_names",
    "stats",
    "testing",
    "write_front_page",
]


def _find(name: str) -> object:
    if name not in _SUBPACKAGES and name not in _HOME_OF:
        raise AttributeError(f"module 'moea' has no attribute {name!r}")
    was_collecting = _gc.isenabled()
    _gc.disable()  # An import makes many objects that all stay, so searching them for garbage would be wasted.
    try:
        module = _import_module(_HOME_OF.get(name, f"moea.{name}"))
    finally:
        if was_collecting:
            _gc.enable()
    return module if name in _SUBPACKAGES else globals().setdefault(name, getattr(module, name))


def __dir__() -> list[str]:
    return __all__


_moved.serve_old_imports()

if not TYPE_CHECKING:  # Type checkers would accept any name.
    __getattr__ = _find
