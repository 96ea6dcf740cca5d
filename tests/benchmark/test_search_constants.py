"""How the search for the worst losses ranks its candidates."""

import numpy as np
import pytest

from agents.benchmark.worst.search import sure_regrets


def test_a_candidate_loses_one_and_a_half_standard_errors():
    # The means are 10 and 9, and the standard errors 4 / sqrt(4) and 0. So the steady one wins.
    regrets = np.array([[6.0, 14.0, 6.0, 14.0], [9.0, 9.0, 9.0, 9.0]])
    assert sure_regrets(regrets) == pytest.approx([7.0, 9.0])
