"""What an algorithm's author touches. Algorithms import these names from here, and users from `moea`."""

from moea.base.errors import InputError
from moea.core.algorithm import Algorithm, Generation
from moea.core.batch import Batch
from moea.core.directed import ReferenceDirections
from moea.core.genetic import GeneticAlgorithm, compiled
from moea.core.normalizing import Normalizing, UnitDependent
from moea.core.population import Population
from moea.core.selecting import Selecting
from moea.core.steady_state import SteadyState
from moea.core.two_populations import TwoPopulations
from moea.problems.problem import Problem

__all__ = [
    "Algorithm",
    "Batch",
    "Generation",
    "GeneticAlgorithm",
    "InputError",
    "Normalizing",
    "Population",
    "Problem",
    "ReferenceDirections",
    "Selecting",
    "SteadyState",
    "TwoPopulations",
    "UnitDependent",
    "compiled",
]
