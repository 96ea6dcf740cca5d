"""One small network for all items, and its training."""

import pickle

import gymnasium as gym
import numpy as np
import pytest
import torch
from gymnasium.wrappers import FrameStackObservation, TransformObservation
from stable_baselines3 import A2C, PPO
from stable_baselines3.common import env_util
from stable_baselines3.common.torch_layers import FlattenExtractor
from stable_baselines3.common.vec_env import VecNormalize

from agents.benchmark import compare, play
from agents.benchmark.cli import main
from agents.benchmark.scoring import run as suite_run
from agents.sb3 import SB3Agent, SharedPolicy, make_vec_env, train
from hypercube_env import Game
from hypercube_env.game import FEEDBACKS, UnplayableError
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, History, ItemFeatures
from tests.helpers import ID, TABLE, make, make_vec, replay

pytestmark = pytest.mark.xdist_group("shared policy")  # so that the model is trained once


@pytest.fixture(scope="module")
def model():
    return train(steps=300_000)


@pytest.fixture(scope="module")
def saved(model, tmp_path_factory):
    model.save(path := tmp_path_factory.mktemp("shared") / "model.zip")
    return path


def weights(model):
    return torch.nn.utils.parameters_to_vector(model.policy.parameters()).tolist()


def test_a_short_training_learns_and_plays_another_n(model):
    def shared(env):
        return SB3Agent.from_model(model, env, batched=True)

    game = {"n": 20, "horizon": 300, "seeds": 4, "measure": "dynamic"}
    mine, coins = compare([shared, "uniform"], "stochastic(gap=0.4)", **game).summary().regret_mean
    assert mine < 0.4 * coins
    assert model.policy.observation_space.shape[0] == 1


@pytest.mark.parametrize("feedback", FEEDBACKS)
def test_a_seed_repeats_a_training_and_leaves_the_global_generators_alone(feedback, capsys):
    before = torch.get_rng_state(), np.random.get_state()[1].copy()
    first, again, other = (weights(train(feedback, seed, steps=20_000)) for seed in (1, 1, 2))
    assert first == again != other
    assert torch.equal(before[0], torch.get_rng_state())
    np.testing.assert_array_equal(before[1], np.random.get_state()[1])
    assert capsys.readouterr() == ("", "")


def test_permuting_the_items_permutes_the_probabilities(model):
    rows = torch.rand(5, 9, model.observation_space.shape[1], generator=torch.Generator()) - 0.5
    order = [3, 1, 4, 0, 5, 8, 2, 6, 7]
    with torch.no_grad():
        plain, permuted = (
            model.policy.get_distribution(each).distribution.probs
            for each in (rows, rows[:, order])
        )
    np.testing.assert_allclose(permuted, plain[:, order], atol=1e-6)
    assert plain.std() > 0.1


def actions(model, env, **options):
    return play(
        env, SB3Agent.from_model(model, env, **options), 3, trace=True
    ).trace.actions.tolist()


def test_neither_the_scale_nor_a_file_nor_the_wrapper_changes_an_action(model, saved):
    played = actions(model, replay(TABLE))
    assert actions(model, replay(TABLE / 2**30)) == played
    assert actions(saved, replay(TABLE)) == played
    assert actions(PPO.load(saved), ItemFeatures(replay(TABLE))) == played


def test_a_batch_and_a_pickle_play_as_single_runs(model):
    envs, env = make_vec(3, n=5, horizon=20), make(n=5, horizon=20)
    agent = SB3Agent.from_model(model, env, batched=True)
    alone = [play(env, pickle.loads(pickle.dumps(agent)), seed).regret for seed in range(3)]
    assert play(envs, agent).regret.tolist() == alone


def test_the_policy_alone_saves_and_loads_with_its_own_layers(tmp_path):
    envs = make_vec_env(ID, 2, 0, wrapper_class=ItemFeatures, n=3)
    options = {"net_arch": {"pi": [5], "vf": []}, "activation_fn": torch.nn.Tanh}
    model = A2C(SharedPolicy, envs, policy_kwargs=options, device="cpu", seed=0).learn(20)
    model.policy.save(tmp_path / "policy.pt")
    loaded, obs = SharedPolicy.load(tmp_path / "policy.pt", "cpu"), torch.as_tensor(envs.reset())
    assert torch.equal(loaded(obs, True)[2], model.policy(obs, True)[2])


@pytest.mark.parametrize(
    ("game", "reason"),
    [
        (Game(k=2), "cannot keep to k = 2"),
        (Game(decision_set="at-most(k=2)"), "cannot keep to at-most"),
        (Game(feedback="semi-bandit"), "trained under full feedback"),
    ],
)
def test_a_game_that_it_cannot_read_is_refused(saved, game, reason):
    with pytest.raises(UnplayableError, match=reason):
        SB3Agent.from_model(saved, game)


@pytest.mark.parametrize("fields", [{"delay": 3}, {"switch_cost": 0.5}, {"domain": "signed"}])
def test_a_saved_model_warns_of_rules_that_it_was_not_trained_for(saved, fields):
    with pytest.warns(UserWarning, match=f"The model was trained with {next(iter(fields))}="):
        SB3Agent.from_model(saved, Game(**fields))


def test_statistics_for_each_item_keep_a_model_to_its_n():
    envs = VecNormalize(make_vec_env(ID, 2, 0, wrapper_class=ItemFeatures, n=3))
    with pytest.raises(UnplayableError, match="plays only the n of its training"):
        SB3Agent.from_model(PPO(SharedPolicy, envs, device="cpu"), Game(4))


@pytest.mark.parametrize(
    "env", [History(make()), ItemFeatures(make(k=2)), ContinuousActions(ItemFeatures(make()))]
)
def test_the_policy_refuses_other_spaces(env):
    with pytest.raises(ValueError, match="Use the wrapper ItemFeatures and no other"):
        PPO(SharedPolicy, env, device="cpu")


def test_wrapper_class_steps_as_in_sb3():
    game = {"n": 3, "horizon": 4, "feedback": "bandit", "delay": 1, "switch_cost": 1}
    ours, theirs = (
        build(ID, 2, seed=0, wrapper_class=ItemFeatures, env_kwargs=game)
        for build in (make_vec_env, env_util.make_vec_env)
    )
    np.testing.assert_array_equal(ours.reset(), theirs.reset())
    for action in np.random.default_rng(0).integers(2, size=(9, 2, 3)):
        (*mine, infos), (*expected, their_infos) = ours.step(action), theirs.step(action)
        np.testing.assert_equal(mine, expected)
        assert [each["switches"] for each in infos] == [each["switches"] for each in their_infos]
    with pytest.raises(ValueError, match="use stable_baselines3's make_vec_env"):
        make_vec_env(ID, wrapper_class=lambda env: env)


def test_the_command_trains_a_model_that_finishes_the_suite(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(suite_run, "HORIZON", 45)
    assert main(["train", "--feedback", "bandit", "--steps", "2000", "--out", "m.zip"]) == 0
    assert "2,000 of 2,000 steps" in capsys.readouterr().err
    stored = (tmp_path / "m.zip").read_bytes()
    assert main(["train", "--out", "m.zip"]) == 2
    assert "m.zip exists already" in capsys.readouterr().err
    assert (tmp_path / "m.zip").read_bytes() == stored
    assert (
        main(
            ["suite", "--feedback", "bandit", "--model", "m.zip", "--seeds", "2", "--no-baselines"]
        )
        == 0
    )
    printed = capsys.readouterr().out
    assert ("wide" in printed, "of 11" in printed) == (True, False)


@pytest.mark.parametrize("options", [{"feedback": "semi"}, {"steps": 0}, {"seed": -1}])
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        train(**options)


@pytest.mark.parametrize("steps", [1, 18_432])
def test_a_training_of_one_rollout_learns(steps):
    last_layer = train(steps=steps).policy.mlp_extractor.actor[-1]
    assert last_layer.bias.item() != 0  # where it starts


def test_a_longer_training_keeps_its_falling_rate():
    rate = train(steps=18_433).lr_schedule
    assert [rate(1), rate(0.5), rate(-0.1)] == [0.01, 0.005, 0]


def built(env=None, **options):
    env = env or ItemFeatures(make(n=3))
    return PPO(SharedPolicy, env, policy_kwargs=options, device="cpu", seed=0)


def test_frames_are_not_taken_for_items_in_silence():
    with pytest.raises(ValueError, match="Use the wrapper ItemFeatures and no other"):
        built(FrameStackObservation(make(n=3), 4))
    for env in (make(n=3), make(n=3, feedback="bandit"), History(make(n=3))):
        with pytest.warns(Notice, match="FrameStackObservation"):
            built(FrameStackObservation(env, 3))


def test_rows_of_the_users_own_draw_no_warning():
    space = gym.spaces.Box(-1, 1, (3, 2))
    env = TransformObservation(ItemFeatures(make(n=3)), lambda rows: rows[:, :2], space)
    assert built(env).predict(env.reset(seed=0)[0])[0].shape == (3,)


def test_the_first_weights_are_orthogonal_only_on_request():
    assert weights(built()) == weights(built(ortho_init=False))
    assert weights(built())[0] == pytest.approx(-0.0018158, abs=1e-7)  # as in release 0.4
    nets = built(ortho_init=True).policy.mlp_extractor
    for layer, gain in [(nets.actor[2], 2**0.5), (nets.actor[-1], 0.01), (nets.critic[-1], 1)]:
        rows = layer.weight.detach().numpy() / gain
        np.testing.assert_allclose(rows @ rows.T, np.eye(len(rows)), atol=1e-5)


def test_a_network_that_net_arch_leaves_out_is_linear():
    nets = built(net_arch={"pi": [8]}).policy.mlp_extractor
    assert (nets.actor[0].out_features, len(nets.critic)) == (8, 1)


def test_an_extractor_that_loses_the_rows_is_refused():
    def narrow(space):
        return FlattenExtractor(gym.spaces.Box(-1, 1, (17,)))

    with pytest.raises(ValueError, match="features_extractor_class"):
        built(features_extractor_class=narrow)


def test_a_saved_model_trains_further_on_another_n(model, saved):
    envs = make_vec_env(ID, 2, 0, wrapper_class=ItemFeatures, n=5)
    further = PPO(SharedPolicy, envs, n_steps=8, batch_size=16, device="cpu", seed=0)
    further.set_parameters(str(saved), device="cpu")
    assert weights(further) == weights(model)
    assert weights(further.learn(16)) != weights(model)


def test_plain_ppo_trains_on_two_items_and_then_plays_eight_well():
    envs = make_vec_env("HypercubeOLO-v0", 256, wrapper_class=ItemFeatures, n=2, horizon=100)
    settings = {"gamma": 0, "n_steps": 16, "batch_size": 1024, "learning_rate": 0.01}
    model = PPO(SharedPolicy, envs, seed=10**9, device="cpu", **settings).learn(50_000)
    agents = {
        "trained": lambda env: SB3Agent.from_model(model, env, batched=True),
        "coins": "uniform",
    }
    trained, coins = compare(agents, "stochastic", n=8, horizon=1000, seeds=8).summary().regret_mean
    assert trained < coins / 4
