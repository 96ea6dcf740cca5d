import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from hypercube_env.referee import Referee
from hypercube_env.wrappers import (
    ContinuousActions,
    DiscreteActions,
    History,
    ItemFeatures,
    MultiDiscreteActions,
)
from tests.helpers import MODES, TABLE, make, make_vec

BITS = np.random.default_rng(1).integers(2, size=TABLE.shape)


def history(losses, feedback, actions=BITS, inner=lambda env: env):
    env = make(feedback=feedback, adversary="replay", adversary_kwargs={"source": losses})
    env = History(inner(env))
    env.reset(seed=0)
    return np.array([env.step(action)[0] for action in actions])


@pytest.mark.filterwarnings("ignore:.*different from the unwrapped")
@pytest.mark.parametrize(
    "wrapper", [History, DiscreteActions, MultiDiscreteActions, ContinuousActions]
)
@pytest.mark.parametrize(("domain", "feedback"), MODES)
def test_wrappers_pass_the_checker_and_rebuild_from_their_spec(wrapper, domain, feedback):
    env = wrapper(make(n=3, horizon=9, domain=domain, feedback=feedback))
    check_env(env)
    assert isinstance(gym.make(env.spec), wrapper)


def test_history_has_its_formulas():
    rounds, n = TABLE.shape
    totals = (TABLE * BITS).sum(1)
    covariance = (totals - totals.mean()) @ BITS
    expected = {
        "full": [np.tanh(TABLE.sum(0) / rounds**0.5)],
        "semi-bandit": [np.tanh((TABLE * BITS).sum(0) / rounds**0.5), BITS.mean(0)],
        "bandit": [np.tanh(2 * covariance / (n * rounds) ** 0.5), BITS.mean(0)],
    }
    for feedback, parts in expected.items():
        found = history(TABLE, feedback)[-1]
        np.testing.assert_allclose(found, np.concatenate([*parts, [0]]), atol=1e-6)


def test_history_reveals_nothing_unseen():
    other = np.where(BITS, TABLE, -TABLE)
    np.testing.assert_array_equal(history(TABLE, "semi-bandit"), history(other, "semi-bandit"))
    for row, bits in zip(other, BITS, strict=True):
        row[bits == 1] = row[bits == 1][::-1]  # the same total, from other items
    np.testing.assert_allclose(history(TABLE, "bandit"), history(other, "bandit"), atol=1e-6)


def test_history_works_above_an_action_wrapper():
    numbers = BITS @ 2 ** np.arange(5)
    found = history(TABLE, "bandit", numbers, DiscreteActions)
    np.testing.assert_array_equal(found, history(TABLE, "bandit"))


@pytest.mark.parametrize("action", [5, np.int64(5), np.array(5), np.array([5]), 5.0])
def test_discrete_actions_take_numpy_scalars(action):
    assert DiscreteActions(make(n=4)).action(action).tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize("action", [-1, 16, 1.5, np.nan, [1, 0], "3", None])
def test_discrete_actions_refuse_the_rest(action):
    with pytest.raises(ValueError, match="from 0 to 15"):
        DiscreteActions(make(n=4)).action(action)


def test_misuse_is_named():
    with pytest.raises(ValueError, match="limit of 16"):
        DiscreteActions(make(n=17))
    with pytest.raises(ValueError, match="apply it once"):
        History(History(make()))
    with pytest.raises(ValueError, match="sync"):
        History(make_vec(2))
    assert make_vec(2, "sync", wrappers=[History]).reset(seed=0)[0].shape == (2, 9)


def test_an_item_is_chosen_when_its_score_is_above_zero():
    env = ContinuousActions(make(n=4, adversary="anti-leader"))
    env.reset(seed=0)
    for bad in ([0.1, 0.2], [0.1, 0.2, np.nan, 0.3], ["a"] * 4):
        with pytest.raises(ValueError, match="one score per item"):
            env.step(bad)
    env.step([1e-9, 0.0, -0.5, 7.0])
    assert env.unwrapped.ask_referee(Referee.last_round).bits.tolist() == [1, 0, 0, 1]
    with pytest.raises(ValueError, match="use the wrapper ContinuousActions"):
        env.unwrapped.step([0.3, 0.1, 0.0, 1.0])


@pytest.mark.parametrize("wrapper", [History, ItemFeatures])
def test_a_summary_starts_afresh_after_an_inner_autoreset(wrapper):
    game = {"n": 5, "horizon": 3, "feedback": "semi-bandit"}
    inner = wrapper(gym.wrappers.Autoreset(make(**game)))
    outer = gym.wrappers.Autoreset(wrapper(make(**game)))
    for env in (inner, outer):
        env.reset(seed=0)
    for bits in BITS[:12]:
        np.testing.assert_array_equal(inner.step(bits)[0], outer.step(bits)[0])
