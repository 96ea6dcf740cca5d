"""SB3's own tools, on our environment and our agents."""

import numpy as np
import pytest
from sb3_contrib import TRPO, RecurrentPPO
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common.env_checker import check_env
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import SubprocVecEnv

from agents import PolyExp
from hypercube_env import Game, check_adversary
from hypercube_env.wrappers import DiscreteActions, History, MultiDiscreteActions
from tests.helpers import ID, MODES, feed, losses_of, make
from tests.scripts import on_one_worker


@pytest.mark.parametrize(("domain", "feedback"), MODES)
@pytest.mark.parametrize(
    "wrapper", [lambda env: env, History, DiscreteActions, MultiDiscreteActions]
)
def test_sb3s_checker_passes_without_a_warning(domain, feedback, wrapper):
    check_env(wrapper(make(domain=domain, feedback=feedback)))


@pytest.mark.parametrize(
    ("algorithm", "policy", "wrapper", "options"),
    [
        (PPO, "MlpPolicy", None, {"n_steps": 32}),
        (A2C, "MlpPolicy", History, {}),
        (DQN, "MlpPolicy", DiscreteActions, {"learning_starts": 8, "buffer_size": 100}),
        (TRPO, "MlpPolicy", None, {"n_steps": 32, "batch_size": 64}),
        (RecurrentPPO, "MlpLstmPolicy", MultiDiscreteActions, {"n_steps": 32, "batch_size": 64}),
    ],
)
def test_it_trains_through_make_vec_env(algorithm, policy, wrapper, options):
    envs = make_vec_env(
        ID,
        2,
        seed=0,
        env_kwargs={"n": 3, "horizon": 16},
        wrapper_class=wrapper,
        monitor_kwargs={"info_keywords": ("regret",)},
    )
    model = algorithm(policy, envs, seed=0, device="cpu", **options)
    before = model.policy.parameters_to_vector()
    model.learn(64)
    assert not np.array_equal(before, model.policy.parameters_to_vector())
    assert len(model.ep_info_buffer) >= 4
    assert all(-48 <= episode["regret"] <= 48 for episode in model.ep_info_buffer)


@pytest.mark.parametrize("method", ["spawn", pytest.param("forkserver", marks=on_one_worker)])
def test_a_lambda_reaches_subprocess_workers(method):
    envs = make_vec_env(
        f"hypercube_env:{ID}",
        env_kwargs={"n": 2, "adversary": lambda game, t, last, rng: [0.25, -0.5]},
        vec_env_cls=SubprocVecEnv,
        vec_env_kwargs={"start_method": method},
    )
    try:
        envs.reset()
        assert envs.step(np.ones((1, 2)))[1].tolist() == [0.25]
        assert PolyExp(envs).game == Game(2)
    finally:
        envs.close()


@pytest.mark.parametrize("rows", [1, 3])
def test_evaluate_policy_scores_an_online_learner(rows):
    options = {"n": 50, "horizon": 40, "adversary": "anti-leader"}
    losses = losses_of(make(**options))
    exact = -(feed(PolyExp(make(**options)), losses) * losses).sum()
    envs = make_vec_env(ID, rows, env_kwargs=options)
    mean, spread = evaluate_policy(PolyExp(envs, 0), envs, n_eval_episodes=60)
    assert mean == pytest.approx(exact, abs=12)  # follow-the-leader would be 900 lower
    assert spread > 0

    steady = options | {"adversary": "stochastic(gap=1)"}  # new signs each episode
    envs = make_vec_env(ID, rows, seed=0, env_kwargs=steady)
    rewards, _ = evaluate_policy(PolyExp(envs, 0, eta=50), envs, 9, return_episode_rewards=True)
    assert min(rewards) > 500


def test_the_check_knows_torchs_generator():
    import torch

    with pytest.raises(ValueError, match="global random generator of torch"):
        check_adversary(lambda game, t, last, rng: torch.rand(game.n).numpy(), horizon=3)
