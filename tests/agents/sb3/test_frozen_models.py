"""A trained model is scored as it was handed over, and scoring leaves the user's things alone."""

import copy
from types import SimpleNamespace

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import RecurrentPPO
from stable_baselines3 import A2C
from stable_baselines3.common.vec_env import SubprocVecEnv

from agents.benchmark import compare, play
from agents.sb3 import SB3Agent, make_vec_env
from hypercube_env import Game
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, History, ItemFeatures, MultiDiscreteActions
from tests.agents.sb3.by_hand import curve_by_hand
from tests.benchmark.sweeps import regrets, sweep
from tests.helpers import ID, make

GAME = {"n": 3, "horizon": 12}
SMALL = {"policy_kwargs": {"net_arch": []}, "n_steps": 2, "device": "cpu"}


def test_training_on_leaves_an_earlier_checkpoint_as_it_was():
    env = make(**GAME)
    model = A2C("MlpPolicy", make(**GAME), seed=0, learning_rate=1.0, **SMALL)
    early, before = SB3Agent.from_model(model, env, deterministic=True), curve_by_hand(model, env)
    late = SB3Agent.from_model(model.learn(8), env, deterministic=True)
    assert play(env, late).curve.tolist() == curve_by_hand(model, env) != before
    assert play(env, early).curve.tolist() == before


def test_a_later_checkpoint_does_not_resume_an_earlier_ones_sweep(tmp_path):
    env = make(**GAME)
    model = A2C("MlpPolicy", make(**GAME), seed=0, learning_rate=1.0, **SMALL)
    sweep(tmp_path, SB3Agent.from_model(model, env), seeds=1)
    with pytest.raises(ValueError, match="plays otherwise"):
        sweep(tmp_path, SB3Agent.from_model(model.learn(8), env), seeds=1)


@pytest.fixture
def normalized():
    env = gym.wrappers.NormalizeObservation(make(adversary="multi-task", **GAME))
    return env, A2C("MlpPolicy", env, seed=0, **SMALL).learn(4)


def test_scoring_leaves_the_users_running_statistics_alone(normalized):
    env, model = normalized
    before = copy.deepcopy(vars(env.obs_rms))
    play(env, SB3Agent.from_model(model, env))
    np.testing.assert_equal(vars(env.obs_rms), before)
    assert env.update_running_mean


def test_the_statistics_are_frozen_with_the_model(normalized):
    env, model = normalized
    agent, still = SB3Agent.from_model(model, env, deterministic=True), copy.deepcopy(env)
    still.update_running_mean = False
    env.obs_rms.mean += 5
    for scored in (env, make(adversary="multi-task", **GAME)):
        assert play(scored, agent).curve.tolist() == curve_by_hand(model, still)


def test_a_recurrent_policy_keeps_its_memory_for_one_game():
    env = MultiDiscreteActions(make(**GAME))
    sizes = {"net_arch": [], "lstm_hidden_size": 4}
    model = RecurrentPPO("MlpLstmPolicy", env, seed=0, device="cpu", policy_kwargs=sizes)
    amnesiac = SimpleNamespace(predict=lambda obs, _, **how: model.predict(obs, None, **how))
    assert curve_by_hand(model, env) != curve_by_hand(amnesiac, env)
    agent = SB3Agent.from_model(model, make(**GAME), deterministic=True)
    for _ in range(2):
        assert play(make(**GAME), agent).curve.tolist() == curve_by_hand(model, env)


def test_a_frozen_policy_samples_anew_in_each_round():
    env = make(n=16, horizon=12)
    agent = SB3Agent.from_model(A2C("MlpPolicy", env, seed=0, **SMALL), env, seed=0)
    actions = {agent.predict(np.zeros(16))[0].tobytes() for _ in range(4)}
    assert len(actions) == 4


def pretrained(env, seed=None):
    """One large step, after which the policies of two seeds play quite differently."""
    return SB3Agent(env, "a2c", seed, pretrain=1, learning_rate=1.0, **SMALL)


def test_an_unseeded_instance_pretrains_alike_in_every_comparison():
    first, second = (compare(pretrained(make(**GAME)), **GAME, seeds=1) for _ in range(2))
    assert first.curves().regret_mean.tolist() == second.curves().regret_mean.tolist()
    weights = [pretrained(make(**GAME)).model.policy.parameters_to_vector() for _ in range(2)]
    np.testing.assert_array_equal(*weights)


def test_a_sweep_that_grows_keeps_the_policy_of_its_first_seed(tmp_path):
    sweep(tmp_path, pretrained, seeds=1)
    grown = sweep(tmp_path, pretrained, seeds=3)
    assert regrets(grown) == regrets(compare(pretrained, **GAME, seeds=3))


def test_a_wrapper_that_a_function_puts_on_is_there_in_every_run():
    def contrary(env):
        return gym.wrappers.TransformAction(env, lambda action: 1 - action, None)

    def build(env):
        return pretrained(contrary(env))

    with pytest.warns(Notice, match="Behind TransformAction"):
        found = compare(build, **GAME, seeds=3).runs().regret.tolist()
    env, agent = contrary(make(**GAME)), pretrained(make(**GAME))
    with pytest.warns(Notice, match="Behind TransformAction"):
        assert found == [play(env, agent, seed).regret for seed in range(3)]


def test_the_users_gpu_generators_are_left_alone(monkeypatch):
    gpu = torch.Generator().manual_seed(5)
    before = gpu.get_state().tolist()
    monkeypatch.setattr(torch.cuda, "is_initialized", lambda: True)
    monkeypatch.setattr(torch.cuda, "default_generators", (gpu,))
    monkeypatch.setattr(torch.cuda, "manual_seed_all", gpu.manual_seed)
    play(make(**GAME), pretrained(make(**GAME)))
    assert gpu.get_state().tolist() == before


def test_no_seed_is_left_waiting_for_cuda_to_start(monkeypatch):
    waiting = []
    monkeypatch.setattr(torch.cuda, "manual_seed_all", waiting.append)
    play(make(**GAME), SB3Agent(Game(**GAME), "a2c", **SMALL))
    assert waiting == []


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("wrapper", [None, History, ItemFeatures])
def test_act_refuses_the_rows_of_many_games(wrapper, batched):
    envs = make_vec_env(ID, 16, 0, wrapper_class=wrapper, **GAME)
    agent = SB3Agent.from_model(A2C("MlpPolicy", envs, **SMALL), envs, batched=batched)
    rows = envs.reset()
    with pytest.raises(ValueError, match=r"act takes the observation of one game.*play\(envs"):
        agent.act(rows)
    assert agent.act(rows[0]).shape == (3,)


def test_a_lambda_oracle_leaves_the_workers_of_a_training_alive():
    game = GAME | {"decision_set": lambda losses: np.arange(3) == losses.argmin()}
    envs = SubprocVecEnv([lambda: ContinuousActions(gym.make(f"hypercube_env:{ID}", **game))])
    try:
        model = A2C("MlpPolicy", envs, **SMALL)
        SB3Agent.from_model(model, make(**game))
        assert envs.reset().shape == (1, 3)
    finally:
        envs.close()
