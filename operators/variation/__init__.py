"""Making new solutions: the domain, sampling, crossover, mutation and local search."""

from moea.operators.variation.mixed import vary as vary  # Programs for version 0.1 import it from here.
