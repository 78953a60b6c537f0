"""The parts that algorithms are made of: arrays in, arrays out. The names listed here are the public ones."""

from moea.base.arrays import Bools, Floats, Ints, require_memory
from moea.base.kernels import inlined, kernel
from moea.base.parameters import Count, NonNegative, PopulationSize, Positive, Probability
from moea.base.vector_math import power
from moea.operators.geometry.clustering import k_means
from moea.operators.geometry.decomposition import Decomposition, best_in_groups, decompose
from moea.operators.geometry.directions import lattice_within, reference_directions
from moea.operators.geometry.distances import (
    distance_matrix,
    nearest_distances,
    nearest_neighbours,
    smallest_angles,
    unit_rows,
)
from moea.operators.geometry.normalization import column_bounds, extreme_points, intercepts, normalize
from moea.operators.geometry.spreading import farthest_points
from moea.operators.models.cma_es import CMAES
from moea.operators.models.coordinates import unit_coordinates
from moea.operators.models.kriging import Kriging
from moea.operators.models.neural_gas import NeuralGas
from moea.operators.models.pursuit import AdaptivePursuit, cdos_reward
from moea.operators.models.radial_basis import RadialBasis, compressed
from moea.operators.selection.donors import distinct_mates
from moea.operators.selection.mating import at_random, neighbourhood_mates, tournament
from moea.operators.selection.stages import Selection
from moea.operators.sorting.ordering import first_occurrences
from moea.operators.sorting.ranking import Sorter, non_dominated, rank
from moea.operators.survival.angle_penalty import angle_penalty_survival, by_angle_penalty
from moea.operators.survival.cdis import cdis_survival, mean_d1
from moea.operators.survival.contributions import hv_contributions, hv_replacement
from moea.operators.survival.crowding import by_crowding, crowding_distance, crowding_survival
from moea.operators.survival.feasibility import feasibility_first
from moea.operators.survival.merging import merge_fronts
from moea.operators.survival.niching import by_directions, direction_survival, fill_niches, leading_fronts
from moea.operators.survival.penalties import penalized
from moea.operators.survival.replacement import Replacement, Rows, copy_member
from moea.operators.survival.representatives import front_range, greedy_hypervolume, representatives
from moea.operators.survival.scalarizing import Scalarizing, Subproblems, pbi, tchebycheff, weighted_sum
from moea.operators.survival.sdr import SDRNormalization, sdr_rank, sdr_survival
from moea.operators.survival.strength import strength_fitness, strength_survival, truncate
from moea.operators.survival.subspace_dominance import dominated_in_subspace
from moea.operators.survival.thinning import crowded_front, prune_by_crowding
from moea.operators.variation.crossover import DE, SBX, Crossover
from moea.operators.variation.differential import DERand1Bin
from moea.operators.variation.domain import Domain
from moea.operators.variation.grids import snapped
from moea.operators.variation.individual_de import de_children
from moea.operators.variation.local_search import LocalStep, local_search
from moea.operators.variation.mixed import vary
from moea.operators.variation.mutation import Mutation, PolynomialMutation
from moea.operators.variation.sampling import latin_hypercube_sampling, opposite, uniform_sampling

__all__ = [
    "CMAES",
    "DE",
    "SBX",
    "AdaptivePursuit",
    "Bools",
    "Count",
    "Crossover",
    "DERand1Bin",
    "Decomposition",
    "Domain",
    "Floats",
    "Ints",
    "Kriging",
    "LocalStep",
    "Mutation",
    "NeuralGas",
    "NonNegative",
    "PolynomialMutation",
    "PopulationSize",
    "Positive",
    "Probability",
    "RadialBasis",
    "Replacement",
    "Rows",
    "SDRNormalization",
    "Scalarizing",
    "Selection",
    "Sorter",
    "Subproblems",
    "angle_penalty_survival",
    "at_random",
    "best_in_groups",
    "by_angle_penalty",
    "by_crowding",
    "by_directions",
    "cdis_survival",
    "cdos_reward",
    "column_bounds",
    "compressed",
    "copy_member",
    "crowded_front",
    "crowding_distance",
    "crowding_survival",
    "de_children",
    "decompose",
    "direction_survival",
    "distance_matrix",
    "distinct_mates",
    "dominated_in_subspace",
    "extreme_points",
    "farthest_points",
    "feasibility_first",
    "fill_niches",
    "first_occurrences",
    "front_range",
    "greedy_hypervolume",
    "hv_contributions",
    "hv_replacement",
    "inlined",
    "intercepts",
    "k_means",
    "kernel",
    "latin_hypercube_sampling",
    "lattice_within",
    "leading_fronts",
    "local_search",
    "mean_d1",
    "merge_fronts",
    "nearest_distances",
    "nearest_neighbours",
    "neighbourhood_mates",
    "non_dominated",
    "normalize",
    "opposite",
    "pbi",
    "penalized",
    "power",
    "prune_by_crowding",
    "rank",
    "reference_directions",
    "representatives",
    "require_memory",
    "sdr_rank",
    "sdr_survival",
    "smallest_angles",
    "snapped",
    "strength_fitness",
    "strength_survival",
    "tchebycheff",
    "tournament",
    "truncate",
    "uniform_sampling",
    "unit_coordinates",
    "unit_rows",
    "vary",
    "weighted_sum",
]
