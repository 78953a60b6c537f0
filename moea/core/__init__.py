"""The run loop and what it works on. Algorithms import these names from here, and users from `moea`."""

from moea.core.algorithm import Algorithm, Generation
from moea.core.directed import ReferenceDirections
from moea.core.genetic import GeneticAlgorithm
from moea.core.population import Population
from moea.operators.support.errors import InputError

__all__ = ["Algorithm", "Generation", "GeneticAlgorithm", "InputError", "Population", "ReferenceDirections"]
