"""Choosing parents."""

# Programs for version 0.1 import these from here.
from moea.operators.selection.mating import neighbourhood_mates as neighbourhood_mates
from moea.operators.selection.mating import tournament as tournament
