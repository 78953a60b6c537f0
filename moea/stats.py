"""The statistics of a comparison, on SciPy's tests. In every function a lower value is better."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats, as_matrix
from moea.base.errors import InputError, unknown

__all__ = ["Friedman", "Verdict", "a12", "friedman", "holm", "rank_sum", "signed_rank", "verdicts"]


class Friedman(NamedTuple):
    """Mean ranks, 1 being best, with Friedman's test and Nemenyi's post-hoc test (Demšar, 2006).

    Attributes:
        ranks: The mean rank of each of the K algorithms.
        p: The p-value of Friedman's test. It is NaN for fewer than three algorithms.
        critical_difference: Two algorithms differ if their mean ranks are farther apart than this.
        pairwise_p: The p-value of Nemenyi's test for each pair, of shape (K, K).
    """

    ranks: Floats
    p: float
    critical_difference: float
    pairwise_p: Floats


class Verdict(NamedTuple):
    """How one sample compares with a baseline.

    Attributes:
        p: The p-value of the rank-sum test, after any correction. It is NaN if a sample is empty.
        a12: The chance that a value of the sample is better than one of the baseline.
        sign: 1 if the sample is significantly better, −1 if it is significantly worse, and otherwise 0.
    """

    p: float
    a12: float
    sign: int


def verdicts(
    samples: Iterable[ArrayLike], baseline: ArrayLike, alpha: float = 0.05, correction: Literal["none", "holm"] = "none"
) -> list[Verdict]:
    """Test each sample against a baseline, as the marks in a study's tables do.

    Args:
        samples: The scores of each algorithm's runs on one problem. NaN counts as the worst score.
        baseline: The scores of the algorithm to compare with.
        alpha: The level of the two-sided rank-sum test.
        correction: `holm` corrects the p-values for the number of samples.

    Returns:
        A verdict for each sample.

    Examples:
        >>> [verdict.sign for verdict in verdicts([[1, 2, 3, 4], [4, 6, 7, 9]], [5, 6, 7, 8])]
        [1, 0]
    """
    if correction not in ("none", "holm"):
        raise InputError(unknown("correction", correction, ("none", "holm")))
    scores = [as_floats(sample, "a sample") for sample in (baseline, *samples)]
    if any(sample.ndim != 1 for sample in scores):
        raise InputError("samples must be a list of lists of scores, and baseline one list of scores")
    base, *others = (np.where(np.isnan(sample), np.inf, sample) for sample in scores)
    p_values, effects = [rank_sum(other, base) for other in others], [a12(other, base) for other in others]
    return [
        Verdict(p, effect, (1 if effect > 0.5 else -1) if p < alpha else 0)
        for p, effect in zip(holm(p_values).tolist() if correction == "holm" else p_values, effects)
    ]


def rank_sum(first: ArrayLike, second: ArrayLike) -> float:
    """Wilcoxon's rank-sum test, which is also called the Mann-Whitney test.

    Args:
        first: The values of one sample.
        second: The values of another, independent sample.

    Returns:
        The two-sided p-value, corrected for ties. It is 1 if all values are equal, and NaN if a sample is empty.

    Examples:
        >>> round(rank_sum([1, 2, 3], [4, 5, 6]), 3)
        0.1
    """
    from scipy.stats import mannwhitneyu

    a, b = as_floats(first, "the first sample"), as_floats(second, "the second sample")
    if not len(a) or not len(b):
        return np.nan
    return 1.0 if (np.concatenate([a, b]) == a[0]).all() else float(mannwhitneyu(a, b).pvalue)


def a12(first: ArrayLike, second: ArrayLike) -> float:
    """Vargha and Delaney's (2000) effect size.

    Args:
        first: The values of one sample.
        second: The values of another sample.

    Returns:
        The chance that a value of `first` is lower than one of `second`, with a tie counted as one half. It is NaN if
        a sample is empty.

    Examples:
        >>> a12([1, 2], [2, 3])
        0.875
    """
    a, b = as_floats(first, "the first sample"), np.sort(as_floats(second, "the second sample"))
    if not len(a) or not len(b):
        return np.nan
    return float(1 - (b.searchsorted(a, "left") + b.searchsorted(a, "right")).mean() / (2 * len(b)))


def signed_rank(first: ArrayLike, second: ArrayLike) -> tuple[float, float, float]:
    """Wilcoxon's signed-rank test of paired values.

    Args:
        first: One algorithm's value on each problem.
        second: Another algorithm's values, in the same order.

    Returns:
        The sum of the ranks where `first` is better, the sum where it is worse, and the two-sided p-value.
    """
    from scipy.stats import rankdata, wilcoxon

    gains = as_floats(second, "the second sample") - as_floats(first, "the first sample")
    if not gains.any():
        return 0.0, 0.0, 1.0
    unequal = gains[gains != 0]
    ranks = rankdata(np.abs(unequal))
    return float(ranks[unequal > 0].sum()), float(ranks[unequal < 0].sum()), float(wilcoxon(gains).pvalue)


def holm(p_values: ArrayLike) -> Floats:
    """Correct p-values for multiple comparisons by Holm's (1979) step-down method.

    Args:
        p_values: One p-value for each test. NaN stands for a test that was not made.

    Returns:
        The corrected p-values, in the same order.

    Examples:
        >>> holm([0.01, 0.04]).tolist()
        [0.02, 0.04]
    """
    adjusted = as_floats(p_values, "the p-values").copy()
    order = adjusted.argsort(kind="stable")[: np.count_nonzero(~np.isnan(adjusted))]
    adjusted[order] = np.maximum.accumulate(adjusted[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return adjusted


def friedman(values: ArrayLike, alpha: float = 0.05) -> Friedman:
    """Rank algorithms over several problems, and test whether the ranks differ.

    Args:
        values: A matrix with one row for each problem and one column for each algorithm. NaN counts as the worst.
        alpha: The level of the critical difference.

    Returns:
        The mean ranks and the tests.

    Examples:
        >>> friedman([[1, 2, 3], [1, 3, 2]]).ranks.tolist()
        [1.0, 2.5, 2.5]
    """
    from scipy.stats import friedmanchisquare, rankdata, studentized_range

    table = as_matrix(values, "values")
    table, (n, k) = np.where(np.isnan(table), np.inf, table), table.shape
    ranks = rankdata(table, axis=1).mean(axis=0)
    p = np.nan if k < 3 else 1.0 if (table == table[:, :1]).all() else float(friedmanchisquare(*table.T).pvalue)
    error = np.sqrt(k * (k + 1) / (12 * n))
    pairwise_p = studentized_range.sf(np.abs(ranks[:, None] - ranks) / error, k, np.inf)
    return Friedman(ranks, p, float(studentized_range.ppf(1 - alpha, k, np.inf) * error), pairwise_p)


def quartiles(values: Floats) -> Floats:
    """The three quartiles along the first axis, interpolated as NumPy does. Unlike NumPy's, they allow infinities."""
    ordered, places = np.sort(values, axis=0), (len(values) - 1) * np.array([0.25, 0.5, 0.75])
    low, high = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    share = (places % 1).reshape(-1, *[1] * (values.ndim - 1))
    with np.errstate(invalid="ignore"):
        return np.where(low == high, low, (1 - share) * low + share * high)
