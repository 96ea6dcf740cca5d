import pickle
import random
import threading

import gymnasium as gym
import numpy as np
import pytest

from agents import Policy, check_agent
from agents.benchmark import compare, play
from hypercube_env import Game
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, History
from tests.helpers import make, make_vec

GAME = {"n": 3, "horizon": 30}
THRESHOLDS = np.zeros(3)


def leader(obs):
    return obs[:3] < THRESHOLDS


def by_hand(env, function, seed=0):
    obs, _ = env.reset(seed=seed)
    for _ in range(env.unwrapped.game.horizon):
        obs, *_, info = env.step(function(obs))
    return info["regret"]


def test_it_scores_alike_through_play_and_compare():
    env = make(n=8, horizon=200)
    agent = Policy(env, lambda obs: obs[:8] < 0, wrappers=[History])
    regrets = compare(agent, n=8, horizon=200, seeds=32).runs().regret
    assert regrets[5] == play(env, agent, 5).regret
    assert regrets[5] == by_hand(History(env), lambda obs: obs[:8] < 0, 5)
    assert regrets.mean() == pytest.approx(18, abs=2)


def test_wrappers_come_from_the_env_or_the_list_and_are_applied_once():
    def scores(obs):
        return -obs[:3]

    ready, plain = gym.make("HypercubeOLO-Continuous-v0", **GAME), make(**GAME)
    expected = by_hand(ready, scores)
    for agent in (
        Policy(ready, scores),
        Policy(History(plain), scores, wrappers=[ContinuousActions]),
        Policy(Game(**GAME), scores, wrappers=[History, ContinuousActions]),
    ):
        for env in (plain, ready, History(plain), gym.wrappers.ClipReward(plain, 0, 1)):
            assert play(env, agent).regret == expected
    with pytest.raises(ValueError, match="wrappers that it was trained behind"):
        play(ready, Policy(plain, scores))


def test_running_statistics_are_those_of_training_and_stay_so():
    trained = gym.wrappers.NormalizeObservation(make(**GAME))
    by_hand(trained, leader, 1)
    agent, mean = Policy(trained, leader), trained.obs_rms.mean.copy()
    regrets = [play(env, agent).regret for env in (trained, make(**GAME))]
    np.testing.assert_array_equal(trained.obs_rms.mean, mean)
    trained.update_running_mean = False
    assert regrets == [by_hand(trained, leader)] * 2
    with pytest.raises(ValueError, match="lacks the statistics of training"):
        Policy(make(), leader, wrappers=[gym.wrappers.NormalizeObservation])


def test_it_is_frozen_with_its_closure_and_its_globals(monkeypatch):
    env, weights = make(**GAME), np.ones(3)
    agents = [Policy(env, leader), Policy(env, lambda obs: obs * weights < 0)]
    expected = by_hand(env, leader)
    weights *= -1
    monkeypatch.setitem(globals(), "THRESHOLDS", np.full(3, -9))
    assert by_hand(env, leader) != expected
    for agent in agents + pickle.loads(pickle.dumps(agents)):
        assert play(env, agent).regret == expected


def test_each_game_begins_without_memory():
    class Summing:
        sums = 0

        def __call__(self, obs):
            self.sums = self.sums + obs
            return self.sums < 0

    agent = Policy(Game(**GAME), Summing())
    expected = [by_hand(make(**GAME), Summing(), seed) for seed in (0, 1)]
    assert [play(make(**GAME), agent, seed).regret for seed in (0, 1)] == expected
    assert play(make_vec(2, **GAME), agent).regret.tolist() == expected


def test_draws_from_global_generators_follow_the_seed():
    def flips(obs):
        return np.random.rand(3) < random.random()

    env = make(adversary="anti-leader", **GAME)
    agent, before = Policy(env, flips), pickle.dumps((random.getstate(), np.random.get_state()))
    first, again, other = (play(env, agent, seed).curve.tolist() for seed in (1, 1, 2))
    assert first == again != other
    assert before == pickle.dumps((random.getstate(), np.random.get_state()))
    check_agent(agent)


def test_a_torch_module_is_frozen_and_seeded():
    torch = pytest.importorskip("torch")

    class Sampler(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.layers = torch.nn.Sequential(torch.nn.Linear(3, 3), torch.nn.Dropout(1.0))

        def forward(self, obs):
            self.last = self.layers(obs[None])
            return torch.bernoulli(torch.sigmoid(self.last))

    env, net = make(**GAME), Sampler()
    net.layers[0].weight.data, net.layers[0].bias.data = -100 * torch.eye(3), torch.zeros(3)
    net(torch.zeros(3))
    agent, forward, state = Policy(env, net), Sampler.forward, torch.get_rng_state()
    first = play(env, agent).curve
    net.layers[0].weight.data *= -1
    np.testing.assert_array_equal(play(env, agent).curve, first)
    assert agent.act(np.array([1, -1, 1], np.float32)).tolist() == [0, 1, 0]
    assert torch.equal(state, torch.get_rng_state())
    assert net.training
    assert Sampler.forward is forward
    with pytest.raises(ValueError, match=r"agents\.Policy"):
        compare(net)


def test_a_torch_module_plays_without_its_dropout():
    torch = pytest.importorskip("torch")
    env, net = make(**GAME), torch.nn.Dropout(1.0)
    agent = Policy(env, net, wrappers=[ContinuousActions])
    for each in (agent, pickle.loads(pickle.dumps(agent))):
        assert each.act(np.array([1, -1, 0.5], np.float32)).tolist() == [1, -1, 0.5]


def test_what_cannot_be_copied_plays_with_a_warning():
    env, lock = make(**GAME), threading.Lock()
    with pytest.warns(Notice, match="cannot be copied"):
        agent = Policy(env, lambda obs: lock and leader(obs))
    assert compare(agent, seeds=1, **GAME).runs().regret[0] == by_hand(env, leader)


def test_predict_takes_one_observation_or_rows():
    agent = Policy(Game(**GAME), leader, wrappers=[History])
    assert agent.predict([[-1, 1, 1, 0], [1, -1, 1, 0]])[0].tolist() == [[1, 0, 0], [0, 1, 0]]
    assert agent.predict(np.array([-1, 1, 1, 0]))[0].tolist() == [1, 0, 0]
    with pytest.raises(ValueError, match="Apply its wrappers"):
        agent.predict(np.zeros(3))


def test_errors_for_a_bare_function_point_to_policy():
    with pytest.raises(ValueError, match=r"agents\.Policy"):
        play(make(), leader)
    with pytest.warns(Notice, match=r"(?s)failed.*agents\.Policy"):
        compare(leader, seeds=1, **GAME)
    with pytest.raises(ValueError, match="Return the action alone"):
        play(make(**GAME), Policy(make(**GAME), lambda obs: (leader(obs), None)))


def test_generators_that_a_policy_spawns_follow_the_seed():
    rng = np.random.default_rng(0)
    env = make(adversary="anti-leader", **GAME)
    agent = Policy(env, lambda obs: rng.spawn(1)[0].random(3) < 0.5)
    first, again, other = (play(env, agent, seed).curve.tolist() for seed in (1, 1, 2))
    assert first == again != other
