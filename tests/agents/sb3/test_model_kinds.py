"""Each kind of SB3 model scores as it does by hand, one run at a time and batched."""

import pickle

import cloudpickle
import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import MaskablePPO, RecurrentPPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import DQN, PPO, SAC

from agents.benchmark import compare, play
from agents.sb3 import SB3Agent
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, DiscreteActions, History, MultiDiscreteActions
from tests.benchmark.sweeps import games_played
from tests.helpers import TABLE, make, make_vec

GAME = {"n": 3, "horizon": 12}


def rescaled(env):
    return gym.wrappers.RescaleAction(ContinuousActions(env), np.float32(0), np.float32(1))


class Taboo(gym.Wrapper):
    """Forbids the first item's last choice. It reads the game through a reference of its own."""

    def __init__(self, env):
        super().__init__(env)
        self.core = env.unwrapped

    def allowed(self):
        referee = self.core._referee
        return np.arange(8) % 2 != (referee.t and referee.last_bits[0])


def masked(env):
    return ActionMasker(Taboo(DiscreteActions(env)), Taboo.allowed)


KINDS = {
    "PPO": (PPO, History, None),
    "DQN": (DQN, lambda env: DiscreteActions(History(env)), 1),
    "SAC with k": (SAC, ContinuousActions, 2),
    "recurrent": (RecurrentPPO, MultiDiscreteActions, None),
    "rescaled": (PPO, rescaled, None),
    "masked": (MaskablePPO, masked, None),
}


def untrained(algorithm, env, **options):
    policy, sizes = "MlpPolicy", {"net_arch": [8]}
    if algorithm is RecurrentPPO:
        policy, sizes = "MlpLstmPolicy", sizes | {"lstm_hidden_size": 4}
    options |= {"buffer_size": 9} if algorithm in (DQN, SAC) else {}
    return algorithm(policy, env, seed=0, device="cpu", policy_kwargs=sizes, **options)


def by_hand(model, env, seed):
    (obs, _), memory = env.reset(seed=seed), None
    for _ in range(GAME["horizon"]):
        masks = {"action_masks": env.action_masks()} if isinstance(model, MaskablePPO) else {}
        action, memory = model.predict(obs, memory, deterministic=True, **masks)
        obs, *_, info = env.step(action)
    return info["regret"]


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("name", KINDS)
def test_it_scores_as_by_hand(name, batched):
    algorithm, wrap, k = KINDS[name]
    env, plain = wrap(make(k=k, **GAME)), make(k=k, **GAME)
    model = untrained(algorithm, env)
    expected = [by_hand(model, env, seed) for seed in range(3)]
    for built_on in [env] if name in ("rescaled", "masked") else [env, plain]:
        agent = SB3Agent.from_model(model, built_on, deterministic=True, batched=batched)
        assert [play(plain, agent, seed).regret for seed in range(3)] == expected
        agent = pickle.loads(cloudpickle.dumps(agent))
        assert compare(agent, seeds=3, k=k, **GAME).runs().regret.tolist() == expected


@pytest.mark.parametrize(
    ("name", "cause"), [("rescaled", "wrappers of its training"), ("masked", "ActionMasker")]
)
def test_a_model_without_its_wrappers_is_refused(name, cause):
    algorithm, wrap, _ = KINDS[name]
    with pytest.raises(ValueError, match=cause):
        SB3Agent.from_model(untrained(algorithm, wrap(make(**GAME))), make(**GAME))


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("algorithm", [PPO, SAC])
def test_gsde_draws_its_noise_for_each_game(algorithm, batched):
    game = {"adversary": "replay", "adversary_kwargs": {"source": TABLE}}
    env = ContinuousActions(make(**game))
    agent = SB3Agent.from_model(untrained(algorithm, env, use_sde=True), env, batched=batched)
    regrets = [play(make(**game), agent, seed).regret for seed in range(4)]
    assert len(set(regrets)) == 4
    assert play(make(**game), agent, 2).regret == regrets[2]


@pytest.mark.parametrize(("every", "draws"), [(-1, 1), (4, 3)])
def test_gsde_keeps_its_noise_as_long_as_in_training(every, draws):
    env = ContinuousActions(make(**GAME))
    agent = SB3Agent.from_model(untrained(PPO, env, use_sde=True, sde_sample_freq=every), env, 0)
    games = [
        {agent.predict(np.ones(3), None, [t == 0])[0].tobytes() for t in range(12)} for _ in "ab"
    ]
    assert [len(games[0]), len(games[0] | games[1])] == [draws, 2 * draws]


def test_a_batched_model_that_samples_depends_on_the_seed_alone():
    model = untrained(RecurrentPPO, MultiDiscreteActions(History(make(**GAME))))
    agent = SB3Agent.from_model(model, make(**GAME), batched=True)
    with games_played() as games:
        many = compare(agent, seeds=20, **GAME).runs().regret.tolist()
    assert [seeds for *_, seeds in games] == [list(range(20))]
    assert play(make_vec(2, **GAME), agent, [18, 3]).regret.tolist() == [many[18], many[3]]
    assert play(make(**GAME), agent, 7).regret == many[7]


@pytest.mark.parametrize(
    ("trained", "scored"),
    [({"k": 1}, {"k": 2}), ({"feedback": "semi-bandit"}, {}), ({"domain": "signed"}, {})],
)
def test_other_rules_with_the_same_spaces_draw_a_warning(trained, scored):
    model = untrained(PPO, ContinuousActions(make(**GAME | trained)))
    SB3Agent.from_model(model, make(**GAME | trained | {"horizon": 5}))
    with pytest.warns(Notice, match=f"was trained with {next(iter(trained))}="):
        SB3Agent.from_model(model, make(**GAME | scored))
