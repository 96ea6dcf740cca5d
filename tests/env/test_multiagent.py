"""Both sides of the game, through PettingZoo."""

import functools
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

from hypercube_env.multiagent import parallel_env
from tests.helpers import TABLE, make

GAMES = [{}, {"feedback": "bandit", "delay": 2}, {"k": 2, "switch_cost": 0.5}]


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_pettingzoos_own_tests_pass(game):
    make = functools.partial(parallel_env, n=4, horizon=20, **game)
    parallel_api_test(make(), num_cycles=30)
    parallel_seed_test(make)


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_the_player_sees_the_game_and_pays_the_regret(game):
    both, paid = parallel_env(n=5, horizon=60, **game), 0
    single = make(adversary="replay", adversary_kwargs={"source": TABLE}, **game)
    both.reset(seed=0), single.reset(seed=0), single.action_space.seed(0)
    for losses in TABLE:
        action = single.action_space.sample()
        obs, rewards, *_ = both.step({"player": action, "adversary": losses})
        expected, *_, info = single.step(action)
        paid -= rewards["player"]
        assert obs["player"].tolist() == expected.tolist()
        assert (paid, rewards["adversary"]) == pytest.approx((info["regret"], -rewards["player"]))
    assert both.agents == []


def test_the_adversary_sees_what_it_sees_in_its_seat():
    seat = gym.make("agents:HypercubeOLO-Adversary-v0", n=5, horizon=60)
    both = parallel_env(n=5, horizon=60)
    assert both.reset(seed=0)[0]["adversary"].tolist() == seat.reset(seed=0)[0].tolist()
    for losses in TABLE:
        seen = seat.step(losses)[0]
        obs = both.step({"player": seen[:5] > 0, "adversary": losses})[0]
        assert obs["adversary"].tolist() == seen.tolist()


def test_a_missing_action_is_named():
    env = parallel_env(n=1)
    env.reset()
    with pytest.raises(ValueError, match="an action for each of"):
        env.step({"player": np.ones(1)})


def test_without_the_extra_the_error_says_what_to_install():
    code = "import sys; sys.modules['pettingzoo'] = None; import hypercube_env.multiagent"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[multiagent]"' in done.stderr
