import gc
import pickle
import random
import threading

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import QRDQN, TRPO, RecurrentPPO
from stable_baselines3 import DQN, PPO, SAC
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.monitor import Monitor

from agents import check_agent
from agents.benchmark import compare, play
from agents.sb3 import SB3Agent
from hypercube_env import Adversary, Game
from hypercube_env.wrappers import DiscreteActions, History
from tests.helpers import MODES, TABLE, make, make_vec, replay


def advance(env, agent, obs, rounds):
    actions = []
    for _ in range(rounds):
        actions.append(agent.act(obs))
        obs, reward, *_ = env.step(actions[-1])
        agent.update(actions[-1], obs, reward)
    return obs, np.array(actions)


@pytest.mark.parametrize("name", ["ppo", "a2c", "dqn"])
def test_it_passes_the_check(name):
    check_agent(name)


def test_ppo_learns_while_it_plays():
    found = compare(["uniform", "ppo"], n=8, horizon=5000, seeds=2).summary()
    assert found.regret_mean[1] <= 0.65 * found.regret_mean[0]


@pytest.mark.parametrize(
    ("rules", "gamma"), [({}, 0), ({"switch_cost": 0.5}, 0.25), ({"delay": 5}, 0.95)]
)
def test_a_model_discounts_only_in_a_game_with_frictions(rules, gamma):
    agent = SB3Agent(make(**rules), "ppo", 0)
    agent.act(np.zeros(agent.game.n))
    assert agent.model.gamma == gamma


def test_ppo_learns_from_late_rewards():
    table = np.tile([-1.0, 1.0], (1500, 1))
    env = make(adversary="replay", adversary_kwargs={"source": table}, delay=2)
    assert play(env, SB3Agent(env), 0).regret < 500  # coin flips have 1,500


def test_a_model_is_handed_the_reward_of_each_round():
    env = replay(TABLE[:9], scale=1)
    agent, obs = SB3Agent(env, "dqn", 0), env.reset(seed=0)[0]
    _, actions = advance(env, agent, obs, 9)
    rewards = -(actions * TABLE[:9]).sum(1)
    np.testing.assert_allclose(agent.model.replay_buffer.rewards[:8, 0], rewards[:8], atol=1e-6)


def test_pretrained_ppo_has_learned_to_learn():
    found = compare("ppo(pretrain=50_000)", n=4, horizon=200, seeds=32).summary()
    assert found.agent[0] == "ppo(pretrain=50_000)"
    assert found.regret_mean[0] <= 30


@pytest.mark.parametrize("algorithm", ["dqn", TRPO, RecurrentPPO, QRDQN])
@pytest.mark.parametrize("pretrain", [0, 64])
def test_any_class_plays_the_same_for_a_seed(algorithm, pretrain):
    env = make(n=2, horizon=70, feedback="semi-bandit")
    agent = SB3Agent(env, algorithm, 0, pretrain=pretrain)
    np.testing.assert_array_equal(play(env, agent, 1).curve, play(env, agent, 1).curve)
    assert agent.model.num_timesteps >= 64


@pytest.mark.parametrize(("domain", "feedback"), MODES[:2])
def test_rows_do_not_disturb_each_other_or_the_users_generators(domain, feedback):
    options = {"n": 2, "horizon": 80, "domain": domain, "feedback": feedback}
    before = random.getstate(), np.random.get_state()[1].tolist(), torch.get_rng_state().tolist()
    envs, env = make_vec(2, **options), make(**options)
    rows = play(envs, SB3Agent(envs, history=False), 3)
    np.testing.assert_array_equal(rows.curve[1], play(env, SB3Agent(env, history=False), 4).curve)
    after = random.getstate(), np.random.get_state()[1].tolist(), torch.get_rng_state().tolist()
    assert before == after


def test_no_thread_is_left_behind():
    before = set(threading.enumerate())
    env = make(horizon=20)
    agent = SB3Agent(env)
    play(env, agent)
    assert set(threading.enumerate()) <= before

    broken = make(horizon=20, adversary=lambda game, t, last, rng: np.full(game.n, t))
    with pytest.raises(ValueError, match="round 2"):
        play(broken, agent)
    assert set(threading.enumerate()) <= before

    agent.reset()
    advance(env, agent, env.reset()[0], 3)
    assert set(threading.enumerate()) - before
    del agent
    gc.collect()
    assert set(threading.enumerate()) <= before


def test_an_error_in_learn_reaches_the_caller():
    class Faulty(PPO):
        def train(self):
            raise ArithmeticError("in the update")

    env = make(horizon=100)
    with pytest.raises(ArithmeticError, match="in the update"):
        play(env, SB3Agent(env, Faulty))


def test_pickles():
    env = make(n=3, horizon=30)
    learner = SB3Agent(env, seed=0)
    assert play(env, pickle.loads(pickle.dumps(learner))).regret == play(env, learner).regret
    learner.reset()
    advance(env, learner, env.reset(seed=0)[0], 2)
    with pytest.raises(TypeError, match="cannot be pickled or copied while it learns"):
        pickle.dumps(learner)
    with pytest.raises(ValueError, match="action that it just chose"):
        learner.update(1 - learner.act(None), np.zeros(3), 0.0)
    learner.close()

    frozen = SB3Agent(env, seed=0, pretrain=64)
    obs, _ = advance(env, frozen, env.reset(seed=0)[0], 10)
    copies = pickle.loads(pickle.dumps((env, frozen)))
    np.testing.assert_array_equal(advance(env, frozen, obs, 20)[1], advance(*copies, obs, 20)[1])


def test_pretraining_happens_once_a_cell_on_seeds_of_its_own():
    seeds, trainings = [], []

    class Spy(Adversary):
        def reset(self, game, rng):
            super().reset(game, rng)
            seeds.append(rng.bit_generator.seed_seq.entropy)

        def loss(self, t):
            return self.rng.uniform(-1, 1, self.game.n)

    class Counted(PPO):
        def learn(self, steps):
            trainings.append(steps)
            return super().learn(steps)

    def build(env):
        return SB3Agent(env, Counted, pretrain=64)

    first, second = (compare(build, Spy, n=2, horizon=30, seeds=3).runs() for _ in range(2))
    assert trainings == [64, 64]
    assert [seed for seed in seeds if seed < 2**64] == [0, 1, 2] * 2
    assert first.equals(second)


def test_reset_keeps_pretrained_weights_and_play_leaves_them_alone():
    env = make(n=2, horizon=200)
    agent = SB3Agent(env, seed=0, pretrain=64)
    weights = agent.model.policy.parameters_to_vector()
    play(env, agent, 5)
    np.testing.assert_array_equal(weights, agent.model.policy.parameters_to_vector())
    assert str(agent) == "PPO(pretrain=64)"


def test_pretraining_on_a_table_warns_of_the_leak():
    with pytest.warns(UserWarning, match="sees the rounds that are scored"):
        SB3Agent(replay(TABLE), pretrain=64)


@pytest.mark.parametrize(
    ("algorithm", "wrap", "inferred"),
    [
        (PPO, lambda env: env, True),
        (DQN, lambda env: DiscreteActions(History(env)), True),
        (PPO, lambda env: gym.wrappers.FrameStackObservation(Monitor(env), 3), False),
    ],
)
def test_from_model_plays_as_the_model_does(algorithm, wrap, inferred):
    plain, wrapped = make(n=3, horizon=30), wrap(make(n=3, horizon=30))
    model = algorithm("MlpPolicy", wrapped, seed=0, device="cpu")
    obs, _ = wrapped.reset(seed=0)
    for _ in range(30):
        obs, *_, info = wrapped.step(model.predict(obs, deterministic=True)[0])

    agent = SB3Agent.from_model(model, wrapped, deterministic=True)
    assert play(wrapped, agent).regret == play(plain, agent).regret == info["regret"]
    assert compare(agent, n=3, horizon=30, seeds=1).runs().regret[0] == info["regret"]
    scores = []
    for policy in (model, agent):
        scored = Monitor(wrap(make(n=3, horizon=30, adversary="anti-leader")))
        scores.append(evaluate_policy(policy, scored, 2))
    assert scores[0] == scores[1]
    if inferred:
        bare = SB3Agent.from_model(model, plain, deterministic=True)
        assert play(plain, bare).regret == info["regret"]
    with pytest.raises(ValueError, match="does not fit"):
        SB3Agent.from_model(model, make(n=4))


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((Game(17), "dqn"), {}, "limit of 16"),
        ((Game(), "pp0"), {}, "Did you mean 'ppo'"),
        ((Game(), SAC), {"policy": "CnnPolicy"}, "SAC refused"),
        ((Game(),), {"lr": 1}, "lr"),
        ((Game(),), {"pretrain": 10}, "needs an adversary"),
    ],
)
def test_bad_options_fail_at_once(arguments, options, cause):
    with pytest.raises(ValueError, match=cause):
        SB3Agent(*arguments, **options)
