"""The adversary ``piecewise``, and the range of the losses."""

import numpy as np
import pytest

from hypercube_env import Game, check_adversary
from tests.helpers import losses_of, make, make_vec, replay

REWARDS = [[0.3, 1.0], [0.0, 0.6]]


def piecewise(horizon=1000, loss_range=None, **options):
    return make(
        adversary="piecewise", adversary_kwargs=options, horizon=horizon, loss_range=loss_range
    )


def test_rewards_are_coins_of_0_or_1_that_change_at_the_starts():
    env = piecewise(4000, rewards=REWARDS, starts=[0, 1500])
    assert env.unwrapped.game == Game(2, 4000, loss_range=(-1, 0))
    losses = losses_of(env)
    assert set(losses.flat) == {-1, 0}
    assert (losses[:1500, 1].max(), losses[1500:, 0].min()) == (-1, 0)
    means = [losses[:1500].mean(0), losses[1500:].mean(0)]
    np.testing.assert_allclose(means, np.negative(REWARDS), atol=0.03)
    check_adversary("piecewise", {"rewards": REWARDS})


def test_means_are_coins_of_minus_1_or_1_in_equal_stretches():
    env = piecewise(6, means=[[1], [-1], [1]])
    assert env.unwrapped.game == Game(1, 6)
    assert losses_of(env).ravel().tolist() == [1, 1, -1, -1, 1, 1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "one table"),
        ({"means": [[0]], "rewards": [[0]]}, "one table"),
        ({"means": [[0, 1], [0]]}, "ragged"),
        ({"means": [0, 1]}, "a row for each stretch"),
        ({"rewards": [[0.5, -0.1]]}, "-0.1 for item 1 in row 0.*from 0 to 1"),
        ({"means": [[np.nan]]}, "from -1 to 1"),
        ({"rewards": REWARDS, "starts": [0]}, "one integer for each"),
        ({"rewards": REWARDS, "starts": [0, 0.5]}, "one integer for each"),
        ({"rewards": REWARDS, "starts": [1, 5]}, "begin with 0 and rise"),
        ({"rewards": REWARDS, "starts": [0, 0]}, "begin with 0 and rise"),
        ({"rewards": REWARDS, "starts": [0, 1000]}, "past horizon=1000"),
    ],
)
def test_a_bad_table_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        piecewise(**options)


@pytest.mark.parametrize("bad", [(0, 0), (1, 0), (-2, 0), (0, 1, 1), 1, "01", (0, np.nan)])
def test_a_range_lies_within_minus_1_and_1(bad):
    with pytest.raises(ValueError, match=r"loss_range must be a pair \(low, high\)"):
        Game(loss_range=bad)


@pytest.mark.parametrize("adversary", ["stochastic", "reactive", lambda game, *_: [-1] * game.n])
def test_the_referee_holds_losses_to_the_range(adversary):
    envs = make_vec(2, adversary=adversary, loss_range=[0, 1])
    envs.reset(seed=0)
    with pytest.raises(ValueError, match=r"returned -1.*in the range \[0, 1\]"):
        [envs.step(np.zeros((2, 8))) for _ in range(2)]


def test_an_end_of_the_range_may_be_rounded():
    env = make(adversary=lambda game, *_: np.full(game.n, 0.3, np.float32), loss_range=(0, 0.3))
    assert losses_of(env).max() == np.float32(0.3)
    assert replay([[0.5]]).unwrapped.game.loss_range == (-1, 1)


def test_the_user_can_widen_a_range_and_a_mixture_spans_its_members():
    assert piecewise(loss_range=(-1, 1), rewards=REWARDS).unwrapped.game.loss_range == (-1, 1)
    clicks = "piecewise", {"rewards": REWARDS}
    for of, expected in [([clicks, clicks], (-1, 0)), ([clicks, "steady"], (-1, 1))]:
        env = make(adversary="mix", adversary_kwargs={"of": of})
        assert env.unwrapped.game.loss_range == expected
