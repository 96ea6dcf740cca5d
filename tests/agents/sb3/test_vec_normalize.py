"""SB3 does not save a model's ``VecNormalize`` with it, and the model is lost without."""

import copy

import numpy as np
import pytest
import torch
from stable_baselines3 import A2C, DQN
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import VecFrameStack, VecMonitor, VecNormalize

from agents import PolyExp
from agents.benchmark import play
from agents.sb3 import SB3Agent
from hypercube_env.messages import Notice
from hypercube_env.wrappers import DiscreteActions, History, ItemFeatures
from tests.agents.sb3.by_hand import curve_by_hand
from tests.helpers import ID, make

GAME = {"n": 3, "horizon": 12, "adversary": "multi-task"}


def trained(folder, kind=A2C, game=GAME, **normalizing):
    """The model, and its environment. Both are saved in the folder."""
    wrapper, options = (
        (DiscreteActions, {"buffer_size": 9}) if kind is DQN else (None, {"n_steps": 8})
    )
    envs = make_vec_env(ID, seed=0, env_kwargs=game, wrapper_class=wrapper)
    envs = VecNormalize(envs, **normalizing) if normalizing else envs
    model = kind("MlpPolicy", envs, seed=0, policy_kwargs={"net_arch": []}, **options).learn(8)
    if kind is A2C:  # so that an item is chosen when it is seen below -1, and the scale matters
        model.policy.action_net.weight.data = -torch.eye(3)
        model.policy.action_net.bias.data.fill_(-1)
    model.save(folder / "model")
    if normalizing:
        envs.save(folder / "statistics.pkl")
    return model, envs


def curve_of(model, env=None, **options):
    agent = SB3Agent.from_model(model, env or make(**GAME), deterministic=True, **options)
    return play(make(**GAME), agent).curve.tolist()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    return folder, *trained(folder, norm_obs=True)


def test_the_statistics_are_applied_however_they_come(saved):
    folder, model, envs = saved
    right, raw = (
        curve_by_hand(model, make(**GAME), envs.normalize_obs),
        curve_by_hand(model, make(**GAME)),
    )
    assert right != raw
    loaded = A2C.load(folder / "model")
    assert curve_of(model) == right
    assert curve_of(loaded, envs) == right
    assert curve_of(loaded, normalize=envs) == right
    assert curve_of(loaded, normalize=folder / "statistics.pkl") == right
    assert curve_of(folder / "model.zip", normalize=str(folder / "statistics.pkl")) == right
    assert curve_of(model, normalize=False) == raw


def test_they_are_frozen(saved):
    _, model, envs = saved
    mine, before = copy.deepcopy(envs), copy.deepcopy(vars(envs.obs_rms))
    agent = SB3Agent.from_model(model, make(**GAME), deterministic=True, normalize=mine)
    right = play(make(**GAME), agent).curve.tolist()
    np.testing.assert_equal(vars(mine.obs_rms), before)
    mine.obs_rms.mean += 5
    assert (
        play(make(**GAME), agent).curve.tolist()
        == right
        == curve_by_hand(model, make(**GAME), envs.normalize_obs)
    )


def test_they_clip_as_in_training(tmp_path):
    model, envs = trained(tmp_path, clip_obs=0.5)
    assert curve_of(model) == curve_by_hand(model, make(**GAME), envs.normalize_obs)


@pytest.mark.parametrize("kind", [A2C, DQN])
def test_a_loaded_model_that_saw_impossible_values_is_refused(tmp_path, kind):
    coins = GAME | {"adversary": "stochastic"}
    model, _ = trained(tmp_path, kind, coins, norm_obs=True)
    assert abs(model._last_obs).max() > 1
    for given in (kind.load(tmp_path / "model"), tmp_path / "model"):
        with pytest.raises(ValueError, match=r"trained on normalised observations.*normalize="):
            SB3Agent.from_model(given, make(**coins))


@pytest.mark.parametrize("kind", [A2C, DQN])
def test_one_that_saw_possible_values_draws_a_warning(tmp_path, kind):
    coins = GAME | {"adversary": "stochastic"}
    trained(tmp_path, kind, coins, clip_obs=0.9)
    with pytest.warns(Notice, match="seems to have been trained on normalised observations"):
        SB3Agent.from_model(kind.load(tmp_path / "model"), make(**coins))


@pytest.mark.parametrize("kind", [A2C, DQN])
@pytest.mark.parametrize("normalizing", [{}, {"norm_obs": False}], ids=["none", "rewards"])
def test_normalised_rewards_alone_are_harmless(tmp_path, kind, normalizing):
    coins = GAME | {"adversary": "stochastic"}
    model, _ = trained(tmp_path, kind, coins, **normalizing)
    assert curve_of(model) == curve_of(tmp_path / "model") == curve_of(model, normalize=False)
    assert str(SB3Agent.from_model(tmp_path / "model", make(**coins))).startswith(kind.__name__)


def test_wrong_files_and_statistics_are_refused(saved):
    folder, model, _ = saved
    env, other = make(**GAME), VecNormalize(make_vec_env(ID, env_kwargs={"n": 4}))
    for given, normalize, message in [
        (folder / "nowhere", None, "no saved model"),
        (folder / "statistics.pkl", None, r"no file that an SB3 model's save\(\) wrote"),
        (model, folder / "model.zip", "no file that VecNormalize.save wrote"),
        (model, other, "those of its own training"),
        (model, True, "not bool"),
    ]:
        with pytest.raises(ValueError, match=message):
            SB3Agent.from_model(given, env, normalize=normalize)


@pytest.mark.parametrize(("feedback", "bases"), [("full", 0), ("bandit", 1)])
def test_a_learner_that_is_scored_behind_it_draws_one_warning(feedback, bases):
    """Centring also gives the totals a base, which has a warning of its own."""
    envs = VecNormalize(make_vec_env(ID, seed=0, env_kwargs=GAME | {"feedback": feedback}))
    with pytest.warns(Notice, match="VecNormalize changes them|have a base") as caught:
        evaluate_policy(PolyExp(envs, 0, gamma=0.5), envs, 3)
    assert sorted("VecNormalize" in str(each.message) for each in caught) == [False] * bases + [
        True
    ]


def test_new_statistics_draw_a_warning(saved):
    folder, model, _ = saved
    new = VecNormalize(make_vec_env(ID, env_kwargs=GAME), training=False)
    for given in (model, folder / "model.zip"):
        with pytest.warns(Notice, match="of 0 observations, but the model was trained on 8"):
            SB3Agent.from_model(given, new)


def test_loading_with_an_environment_does_not_hide_the_normalisation(saved):
    loaded = A2C.load(saved[0] / "model", env=make(**GAME))
    with pytest.warns(Notice, match="seems to have been trained on normalised observations"):
        SB3Agent.from_model(loaded, make(**GAME))


@pytest.mark.filterwarnings("ignore:The environment is already wrapped with a `Monitor`")
def test_a_monitor_is_looked_through_and_a_frame_stack_is_refused(saved):
    _, model, envs = saved
    assert curve_of(model, VecMonitor(envs)) == curve_of(model)
    with pytest.raises(ValueError, match="VecFrameStack cannot be taken along"):
        SB3Agent.from_model(model, VecFrameStack(envs, 2))


@pytest.mark.parametrize("wrapper", [History, ItemFeatures])
def test_our_wrappers_show_whether_they_were_normalised_at_any_horizon(tmp_path, wrapper):
    def load_after(**normalizing):
        envs = make_vec_env(ID, 2, seed=0, env_kwargs=GAME, wrapper_class=wrapper)
        model = A2C("MlpPolicy", VecNormalize(envs, **normalizing), seed=0, device="cpu")
        model.learn(40).save(tmp_path / "model")
        SB3Agent.from_model(tmp_path / "model", make(n=3, horizon=50))

    load_after(norm_obs=False)
    with pytest.warns(Notice, match="normalised observations"):
        load_after(clip_obs=0.9)
