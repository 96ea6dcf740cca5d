"""Both sides of the game, through PettingZoo."""

import functools
import itertools
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from pettingzoo.test import parallel_api_test, parallel_seed_test

from agents import Policy
from agents.benchmark import play
from hypercube_env import PolicyAdversary, wrappers
from hypercube_env.game import UnplayableError
from hypercube_env.multiagent import parallel_env
from tests.helpers import LEARNERS, MODES, TABLE, make

GAMES = [{}, {"feedback": "bandit", "delay": 2}, {"k": 2, "switch_cost": 0.5}]
FURTHER = [{}, {"delay": 2}, {"k": 2}, {"switch_cost": 0.5}]
# Games that hide some losses from the player, for good or for a while.
HIDING = [
    {"feedback": "bandit"},
    {"feedback": "semi-bandit", "switch_cost": 0.5},
    {"feedback": "bandit", "delay": 2},
    {"delay": 3},
]


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_pettingzoos_own_tests_pass(game):
    make = functools.partial(parallel_env, n=4, horizon=20, **game)
    parallel_api_test(make(), num_cycles=30)
    parallel_seed_test(make)


def twins(game):
    """The game for PettingZoo, and for Gymnasium on TABLE. Both have been reset."""
    both = parallel_env(n=5, horizon=60, **game)
    single = make(adversary="replay", adversary_kwargs={"source": TABLE}, **game)
    both.reset(seed=0), single.reset(seed=0), single.action_space.seed(0)
    return both, single


@pytest.mark.parametrize("game", [{}, {"k": 2, "switch_cost": 0.5}], ids=str)
def test_a_player_who_sees_all_losses_at_once_pays_the_regret(game):
    both, single = twins(game)
    paid = 0
    for losses in TABLE:
        action = single.action_space.sample()
        obs, rewards, *_ = both.step({"player": action, "adversary": losses})
        expected, *_, info = single.step(action)
        paid -= rewards["player"]
        assert obs["player"].tolist() == expected.tolist()
        assert (paid, rewards["adversary"]) == pytest.approx((info["regret"], -rewards["player"]))
    assert both.agents == []


@pytest.mark.parametrize("game", HIDING, ids=str)
def test_any_other_player_has_the_games_reward_and_the_adversary_gains_the_regret(game):
    both, single = twins(game)
    gained = 0
    for losses in TABLE:
        action = single.action_space.sample()
        obs, rewards, _, _, infos = both.step({"player": action, "adversary": losses})
        seen, reward, _, _, info = single.step(action)
        gained += rewards["adversary"]
        assert (obs["player"].tolist(), rewards["player"]) == (seen.tolist(), reward)
        assert type(rewards["player"]) is float
        assert infos["player"] == pytest.approx(info)
        assert gained == pytest.approx(info["regret"])


def regret_in_the_seat(agent, seed, **game):
    both = parallel_env(n=5, horizon=60, **game)
    agent.reset(seed)
    obs, _ = both.reset(seed=seed)
    for losses in TABLE:
        action = agent.act(obs["player"])
        obs, rewards, _, _, infos = both.step({"player": action, "adversary": losses})
        agent.update(action, obs["player"], rewards["player"])
    return infos["player"]["regret"]


@pytest.mark.parametrize("name", LEARNERS)
def test_a_learner_has_the_same_regret_as_in_gymnasium(name):
    played = 0
    for (domain, feedback), more in itertools.product(MODES, FURTHER):
        game = {"domain": domain, "feedback": feedback, **more}
        try:
            env = make(adversary="replay", adversary_kwargs={"source": TABLE}, **game)
            agent = LEARNERS[name](parallel_env(n=5, horizon=60, **game))
        except UnplayableError:
            continue
        played += 1
        expected = play(env, LEARNERS[name](env), 3).regret
        assert regret_in_the_seat(agent, 3, **game) == pytest.approx(expected, abs=1e-9), game
    assert played


def shown_to_the_player(actions, table, game):
    both = parallel_env(n=5, horizon=60, **game)
    both.reset(seed=0)
    steps = [both.step({"player": a, "adversary": b}) for a, b in zip(actions, table, strict=True)]
    return [(obs["player"].tobytes(), rewards["player"].hex()) for obs, rewards, *_ in steps]


@pytest.mark.parametrize("game", HIDING, ids=str)
def test_the_player_is_shown_nothing_of_a_loss_that_it_may_not_see_yet(game):
    actions = np.random.default_rng(1).integers(2, size=TABLE.shape)
    shown = shown_to_the_player(actions, TABLE, game)
    if game.get("feedback", "full") != "full":
        assert shown_to_the_player(actions, np.where(actions, TABLE, -TABLE), game) == shown
    for changed in (0, 20, 50):
        table, due = np.vstack([TABLE[:changed], -TABLE[changed:]]), changed + game.get("delay", 0)
        other = shown_to_the_player(actions, table, game)
        assert other[:due] == shown[:due]
        assert other[due] != shown[due]


def test_the_state_is_the_adversarys_view():
    env = parallel_env(n=5, horizon=60, feedback="bandit")
    with pytest.raises(ResetNeeded, match="reset"):
        env.state()
    obs, _ = env.reset(seed=0)
    for losses in TABLE:
        assert env.state().tolist() == obs["adversary"].tolist()
        obs = env.step({"player": losses > 0, "adversary": losses})[0]
    assert env.state() in env.state_space


def test_the_adversary_sees_what_it_sees_in_its_seat():
    seat = gym.make("agents:HypercubeOLO-Adversary-v0", n=5, horizon=60)
    both = parallel_env(n=5, horizon=60)
    assert both.reset(seed=0)[0]["adversary"].tolist() == seat.reset(seed=0)[0].tolist()
    for losses in TABLE:
        seen = seat.step(losses)[0]
        obs = both.step({"player": seen[:5] > 0, "adversary": losses})[0]
        assert obs["adversary"].tolist() == seen.tolist()


@pytest.mark.parametrize("name", wrappers.__all__)
@pytest.mark.parametrize("module", [wrappers, wrappers.vector])
def test_our_wrappers_say_where_they_work(module, name):
    with pytest.raises(ValueError, match=r"PettingZoo.*PolicyAdversary"):
        getattr(module, name)(parallel_env(n=2))
    getattr(wrappers, name)(make(n=2, adversary=PolicyAdversary(lambda obs: obs[:2]))).reset()


def test_the_advice_on_losses_out_of_range_works():
    env, losses = parallel_env(n=2, loss_range=(0.4, 1)), [0.0, 2.0]
    env.reset(seed=0)
    with pytest.raises(ValueError, match=r"np\.clip\(losses, 0\.4, 1\)"):
        env.step({"player": [1, 1], "adversary": losses})
    assert env.step({"player": [1, 1], "adversary": np.clip(losses, 0.4, 1)})[1]["player"] == -1.4


def test_a_policy_is_built_for_the_players_seat():
    env = parallel_env(n=2)
    agent = Policy(env, lambda obs: obs <= 0)
    assert agent.act(env.reset(seed=0)[0]["player"]).tolist() == [1, 1]
    with pytest.raises(ValueError, match="PettingZoo's in your own loop"):
        play(env, agent)


def test_a_missing_action_is_named():
    env = parallel_env(n=1)
    env.reset()
    with pytest.raises(ValueError, match="an action for each of"):
        env.step({"player": np.ones(1)})


def test_without_the_extra_the_error_says_what_to_install():
    code = "import sys; sys.modules['pettingzoo'] = None; import hypercube_env.multiagent"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[multiagent]"' in done.stderr
