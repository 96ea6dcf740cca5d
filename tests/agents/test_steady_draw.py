"""The draw with k or at most k items under a cost per switch."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents import FTRL, Exp2, PolyExp
from agents.benchmark import play
from hypercube_env.subsets.draws import pivotal_sample
from tests.helpers import make_vec


@pytest.mark.parametrize(
    "quarters", [[1, 3], [2, 2, 4], [3, 1, 2, 2], [3, 3, 0, 1, 1], [1, 2, 3], [1, 0, 1, 1], [3] * 5]
)
def test_the_marginals_are_exact(quarters):
    """Each threshold is a multiple of 1/12, so this grid of uniform numbers enumerates the draw."""
    x = np.array(quarters) / 4
    uniforms = np.array(list(itertools.product((np.arange(12) + 0.5) / 12, repeat=len(x))))
    bits = pivotal_sample(np.tile(x, (len(uniforms), 1)), lambda: uniforms)
    np.testing.assert_allclose(bits.mean(0), x, atol=1e-12)
    assert set(bits.sum(1)) == {np.floor(x.sum()), np.ceil(x.sum())}


@given(st.lists(st.floats(0, 1), min_size=1, max_size=40), st.integers(0, 99))
def test_it_takes_as_many_items_as_the_probabilities_add_up_to(probabilities, seed):
    x = np.array(probabilities)
    bits = pivotal_sample(x, lambda: np.random.default_rng(seed).random(len(x)))
    assert abs(bits.sum() - x.sum()) < 1
    assert bits[x == 1].all()
    assert not bits[x == 0].any()


@pytest.mark.parametrize("subsets", [{"k": 20}, {"decision_set": "at-most(k=20)"}], ids=str)
@pytest.mark.parametrize("kind", [PolyExp, FTRL])
def test_it_switches_about_as_much_as_the_probabilities_move(kind, subsets):
    envs = make_vec(4, n=100, horizon=200, switch_cost=1, **subsets)
    run = play(envs, kind(envs), trace=True)
    assert run.switches.sum() < 2.5 * abs(np.diff(run.trace.probabilities, axis=1)).sum()


def test_exp2_still_plays_as_polyexp():
    envs = make_vec(4, n=7, k=3, horizon=100, switch_cost=1)
    listed, fast = (play(envs, kind(envs), trace=True).trace.actions for kind in (Exp2, PolyExp))
    np.testing.assert_array_equal(listed, fast)
