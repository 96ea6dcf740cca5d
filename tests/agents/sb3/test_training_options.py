"""``train`` against other adversaries, and with callbacks."""

import numpy as np
import pytest
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import CheckpointCallback

from agents.benchmark import play
from agents.sb3 import SB3Agent, train
from hypercube_env import ObliviousAdversary, PolicyAdversary
from hypercube_env.game import UnplayableError
from hypercube_env.messages import Notice
from tests.agents.sb3.test_shared_policy import weights
from tests.helpers import TABLE, make

ROLLOUT = 18_432


class Constant(ObliviousAdversary):
    def __init__(self, level=0.5, **fields):
        self.level, self.fields = level, fields

    def losses(self, start, stop):
        return np.full((stop - start, self.game.n), self.level)

    def _game_fields(self, asked):
        return self.fields | {"horizon": asked["horizon"]} if "horizon" in asked else self.fields


def stop_at_once(local_names, global_names):
    return False


def games_of(adversary, feedback="full"):
    model = train(feedback, adversary=adversary, callback=stop_at_once)
    assert model.num_timesteps == 1152
    return list(dict.fromkeys(model.get_env().get_attr("game")))


def test_the_default_is_generated_and_a_callback_changes_nothing(tmp_path):
    saving = CheckpointCallback(16, str(tmp_path))
    given = train("bandit", 1, ROLLOUT + 1, ("generated", {"reacts": True}), [saving])
    assert weights(given) == weights(train("bandit", 1, ROLLOUT + 1))
    assert sorted(PPO.load(each).num_timesteps for each in tmp_path.iterdir()) == [18_432, 36_864]


@pytest.mark.parametrize("level", [-0.5, 0.5])
def test_it_learns_from_the_adversary_that_is_given(level):
    adversary = PolicyAdversary(lambda obs: np.full((len(obs), 1), level), batched=True)
    model, env = train(steps=5 * ROLLOUT, adversary=adversary), make(n=1, adversary=adversary)
    assert play(env, SB3Agent.from_model(model, env, deterministic=True)).regret <= 1


def test_an_adversary_sets_fields_of_the_games():
    games = games_of(Constant(n=3, horizon=2000, loss_range=(0, 1)), "semi-bandit")
    assert [game.horizon for game in games] == [300, 1300, 2000]
    assert {(game.n, game.loss_range, game.feedback) for game in games} == {
        (3, (0, 1), "semi-bandit")
    }
    assert {game.n for game in games_of(Constant(feedback="bandit"), "bandit")} == {4}


def test_a_table_is_played_with_a_warning():
    with pytest.warns(Notice, match="sees the rounds that are scored"):
        (game,) = games_of(("replay", {"source": TABLE}))
    assert (game.horizon, game.n) == TABLE.shape


def test_games_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="sets feedback=bandit"):
        games_of(Constant(feedback="bandit"))
    with pytest.raises(UnplayableError, match="whole cube"):
        games_of(Constant(n=3, k=1))


@pytest.mark.parametrize("callback", ["save", [stop_at_once], CheckpointCallback])
def test_what_is_no_callback_is_named(callback):
    with pytest.raises(ValueError, match="callback takes"):
        train(steps=1, callback=callback)
