"""The statistics of a comparison, on SciPy's tests. In every function a lower value is better."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats, as_matrix

__all__ = ["Friedman", "a12", "friedman", "holm", "rank_sum", "signed_rank"]


class Friedman(NamedTuple):
    """Mean ranks, 1 being best, with Friedman's test and Nemenyi's post-hoc test (Demšar, 2006).

    Two algorithms differ where their ranks are more than `critical_difference` apart; `pairwise_p` has each pair's p.
    """

    ranks: Floats
    p: float
    critical_difference: float
    pairwise_p: Floats


def rank_sum(first: ArrayLike, second: ArrayLike) -> float:
    """The two-sided p of Wilcoxon's rank-sum (Mann-Whitney) test, corrected for ties; 1 if all values are equal."""
    from scipy.stats import mannwhitneyu

    a, b = as_floats(first, "the first sample"), as_floats(second, "the second sample")
    if not len(a) or not len(b):
        return np.nan
    return 1.0 if (np.concatenate([a, b]) == a[0]).all() else float(mannwhitneyu(a, b).pvalue)


def a12(first: ArrayLike, second: ArrayLike) -> float:
    """Vargha and Delaney's (2000) effect size: the chance that a value of `first` is the better, with ties as half."""
    a, b = as_floats(first, "the first sample"), np.sort(as_floats(second, "the second sample"))
    if not len(a) or not len(b):
        return np.nan
    return float(1 - (b.searchsorted(a, "left") + b.searchsorted(a, "right")).mean() / (2 * len(b)))


def signed_rank(first: ArrayLike, second: ArrayLike) -> tuple[float, float, float]:
    """Wilcoxon's test of paired values: the rank sums where `first` is better and worse, and the two-sided p."""
    from scipy.stats import rankdata, wilcoxon

    gains = as_floats(second, "the second sample") - as_floats(first, "the first sample")
    if not gains.any():
        return 0.0, 0.0, 1.0
    unequal = gains[gains != 0]
    ranks = rankdata(np.abs(unequal))
    return float(ranks[unequal > 0].sum()), float(ranks[unequal < 0].sum()), float(wilcoxon(gains).pvalue)


def holm(p_values: ArrayLike) -> Floats:
    """p-values adjusted by Holm's (1979) step-down method. NaN is no test, and stays."""
    adjusted = as_floats(p_values, "the p-values").copy()
    order = adjusted.argsort(kind="stable")[: np.count_nonzero(~np.isnan(adjusted))]
    adjusted[order] = np.maximum.accumulate(adjusted[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return adjusted


def friedman(values: ArrayLike, alpha: float = 0.05) -> Friedman:
    """For a row a problem and a column an algorithm. Friedman's p is NaN for fewer than three algorithms."""
    from scipy.stats import friedmanchisquare, rankdata, studentized_range

    table = as_matrix(values, "values")
    n, k = table.shape
    ranks = rankdata(table, axis=1).mean(axis=0)
    p = np.nan if k < 3 else 1.0 if (table == table[:, :1]).all() else float(friedmanchisquare(*table.T).pvalue)
    error = np.sqrt(k * (k + 1) / (12 * n))
    pairwise_p = studentized_range.sf(np.abs(ranks[:, None] - ranks) / error, k, np.inf)
    return Friedman(ranks, p, float(studentized_range.ppf(1 - alpha, k, np.inf) * error), pairwise_p)
