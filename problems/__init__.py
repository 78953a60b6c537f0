"""`Problem`, the variable types and the benchmark problems. The names listed here are the public ones."""

from moea.problems.adapters.external import External
from moea.problems.adapters.mirrored import Mirrored
from moea.problems.problem import Problem
from moea.problems.suites.classic import BNH, KUR, OSY, SCH, SRN, TNK
from moea.problems.suites.dtlz import DTLZ1, DTLZ2, DTLZ3, DTLZ4, DTLZ5, DTLZ6, DTLZ7
from moea.problems.suites.dtlz_variants import (
    C1DTLZ1,
    C2DTLZ2,
    C3DTLZ4,
    ConvexDTLZ2,
    InvertedDTLZ1,
    InvertedDTLZ2,
    ScaledDTLZ1,
    ScaledDTLZ2,
)
from moea.problems.suites.engineering import CarSideImpact, TwoBarTruss, VehicleCrashworthiness, WeldedBeam
from moea.problems.suites.lsmop import LSMOP1, LSMOP2, LSMOP3, LSMOP4, LSMOP5, LSMOP6, LSMOP7, LSMOP8, LSMOP9
from moea.problems.suites.wfg import WFG1, WFG2, WFG3, WFG4, WFG5, WFG6, WFG7, WFG8, WFG9
from moea.problems.suites.zdt import ZDT1, ZDT2, ZDT3, ZDT4, ZDT6
from moea.problems.variables import Binary, Choice, Integer, Permutation, Real

__all__ = [
    "BNH",
    "C1DTLZ1",
    "C2DTLZ2",
    "C3DTLZ4",
    "DTLZ1",
    "DTLZ2",
    "DTLZ3",
    "DTLZ4",
    "DTLZ5",
    "DTLZ6",
    "DTLZ7",
    "KUR",
    "LSMOP1",
    "LSMOP2",
    "LSMOP3",
    "LSMOP4",
    "LSMOP5",
    "LSMOP6",
    "LSMOP7",
    "LSMOP8",
    "LSMOP9",
    "OSY",
    "SCH",
    "SRN",
    "TNK",
    "WFG1",
    "WFG2",
    "WFG3",
    "WFG4",
    "WFG5",
    "WFG6",
    "WFG7",
    "WFG8",
    "WFG9",
    "ZDT1",
    "ZDT2",
    "ZDT3",
    "ZDT4",
    "ZDT6",
    "Binary",
    "CarSideImpact",
    "Choice",
    "ConvexDTLZ2",
    "External",
    "Integer",
    "InvertedDTLZ1",
    "InvertedDTLZ2",
    "Mirrored",
    "Permutation",
    "Problem",
    "Real",
    "ScaledDTLZ1",
    "ScaledDTLZ2",
    "TwoBarTruss",
    "VehicleCrashworthiness",
    "WeldedBeam",
]
