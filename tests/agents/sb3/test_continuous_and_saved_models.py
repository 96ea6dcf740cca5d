"""Continuous actions, saved models, and DQN's target network."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import QRDQN, TRPO, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO, SAC, TD3
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from agents.benchmark import load_results, play
from agents.benchmark.cli import main
from agents.sb3 import SB3Agent
from tests.agents.sb3.by_hand import curve_by_hand
from tests.env.test_ready_ids import IDS
from tests.helpers import make

GAME = {"n": 3, "horizon": 20}


def ready(actions):
    return gym.make(f"HypercubeOLO-{actions}-v0", **GAME)


@pytest.mark.parametrize("name", IDS)
def test_an_id_passes_sb3s_checker(name):
    check_env(gym.make(name, **GAME))


@pytest.mark.parametrize("name", ["sac", "td3"])
@pytest.mark.parametrize("pretrain", [0, 48])
def test_actors_learn_and_play_the_same_for_a_seed(name, pretrain):
    env = make(n=20, horizon=48)
    agent = SB3Agent(env, name, 0, pretrain=pretrain)
    np.testing.assert_array_equal(play(env, agent, 1).curve, play(env, agent, 1).curve)
    assert agent.model.action_space == gym.spaces.Box(-1, 1, (20,))
    assert agent.model._n_updates > 0


@pytest.mark.parametrize(
    ("algorithm", "actions"),
    [
        *[(each, "Discrete") for each in (A2C, DQN, QRDQN, TRPO)],
        *[(each, "Continuous") for each in (PPO, SAC, TD3)],
        (RecurrentPPO, "MultiDiscrete"),
    ],
)
def test_a_saved_model_plays_as_it_did(algorithm, actions, tmp_path):
    policy = "MlpLstmPolicy" if algorithm is RecurrentPPO else "MlpPolicy"
    model = algorithm(policy, ready(actions), seed=0, policy_kwargs={"net_arch": [8]})
    model.save(tmp_path / "model")
    torch.manual_seed(5)
    state = torch.get_rng_state()
    agent = SB3Agent.from_model(tmp_path / "model", make(**GAME), deterministic=True)
    assert type(agent.model) is algorithm
    assert play(make(**GAME), agent).regret == curve_by_hand(model, ready(actions))[-1]
    assert torch.equal(state, torch.get_rng_state())


def test_bench_scores_a_saved_model_with_its_statistics(tmp_path, capsys):
    envs = VecNormalize(DummyVecEnv([lambda: ready("Discrete")]))
    model = A2C("MlpPolicy", envs, seed=0).learn(15)
    model.policy.action_net.weight.data *= 1e9  # so that its samples are its best guesses
    model.save(tmp_path / "a2c.zip")
    envs.save(tmp_path / "statistics.pkl")
    line = [
        "bench",
        "--agent",
        "ftl",
        "--adversary",
        "stochastic",
        "--n",
        "3",
        "--horizon",
        "20",
        "--seeds",
        "1",
    ]
    line += ["--model", str(tmp_path / "a2c.zip")]
    assert main(line) == 2
    assert "--normalize" in capsys.readouterr().err
    assert main([*line, f"--normalize={tmp_path}/statistics.pkl", f"--out={tmp_path}/out"]) == 0
    regrets = load_results(tmp_path / "out").runs().set_index("agent").regret
    assert regrets["a2c.zip"] == curve_by_hand(model, ready("Discrete"), envs.normalize_obs)[-1]
    assert regrets["a2c.zip"] != curve_by_hand(model, ready("Discrete"))[-1]


def test_what_is_no_model_is_refused(tmp_path):
    (tmp_path / "notes.zip").write_text("no zip")
    for given, cause in [
        (tmp_path / "missing", "no saved model"),
        (tmp_path / "notes.zip", "no file that an SB3"),
        (lambda obs: obs < 0, r"agents\.Policy"),
    ]:
        with pytest.raises(ValueError, match=cause):
            SB3Agent.from_model(given, make())


def test_dqn_updates_its_target_within_a_short_game():
    env = make(n=2, horizon=60)
    agent = SB3Agent(env, "dqn", gamma=0.9)
    agent.reset(0)
    agent.act(np.zeros(2))
    first = agent.model.q_net_target.parameters_to_vector()
    play(env, agent, 0)
    assert not np.array_equal(first, agent.model.q_net_target.parameters_to_vector())
