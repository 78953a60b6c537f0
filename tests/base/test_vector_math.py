import numpy as np
import pytest

from moea.base.vector_math import cos_turns, log2, power


def test_vector_math_matches_numpy(rng):
    for x, k, t in zip(10 ** rng.uniform(-14, 14, 2000), rng.uniform(-20, 20, 2000), rng.uniform(-30, 30, 2000)):
        assert power(x, k) == pytest.approx(x**k, rel=1e-12, abs=0)
        assert log2(x) == pytest.approx(np.log2(x), abs=1e-13)
        assert cos_turns(t) == pytest.approx(np.cos(2 * np.pi * t), abs=1e-13)
    assert power(1.0, 21.0) == 1
