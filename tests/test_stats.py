import numpy as np
import pytest
import scipy.stats

from moea import stats


def test_statistics_on_paper():
    assert stats.holm([0.01, 0.04, np.nan, 0.03]) == pytest.approx([0.03, 0.06, np.nan, 0.06], nan_ok=True)
    assert stats.a12([1, 2], [2, 3]) == 3.5 / 4
    assert stats.rank_sum([1, 2, 3], [4, 5, 6]) == pytest.approx(2 / 20)
    assert stats.signed_rank([0, 0, 0, 0], [1, 2, -3, 4])[:2] == (7, 3)


def test_verdicts_count_a_missing_score_as_the_worst_and_can_be_corrected():
    samples, baseline = [[1, 2, 3, 4], [np.nan] * 4, []], [5, 6, 7, 8]
    assert [verdict.sign for verdict in stats.verdicts(samples, baseline)] == [1, -1, 0]
    assert [verdict.sign for verdict in stats.verdicts([samples[0]] * 2, baseline, correction="holm")] == [0, 0]


def test_quartiles_are_numpys_and_allow_infinities(rng):
    table = rng.random((6, 3))
    assert stats.quartiles(table) == pytest.approx(np.percentile(table, [25, 50, 75], axis=0))
    assert stats.quartiles(np.array([1, 2, 3, np.inf, np.inf])).tolist() == [2, 3, np.inf]


def test_constant_and_empty_samples():
    assert (
        stats.rank_sum([1, 1], [1, 1]) == stats.signed_rank([1, 2], [1, 2])[2] == stats.friedman(np.ones((4, 3))).p == 1
    )
    assert np.isnan(stats.rank_sum([], [1])) and np.isnan(stats.friedman([[1, 2]]).p)


def test_friedman_and_the_critical_difference_of_demsar_2006(rng):
    table = rng.random((14, 4))
    found = stats.friedman(table)
    assert found.p == scipy.stats.friedmanchisquare(*table.T).pvalue
    assert found.critical_difference == pytest.approx(1.25, abs=0.005)
