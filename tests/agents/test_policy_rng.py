"""Policies whose generator a copy cannot seed, such as a JAX key."""

import pickle
import sys
import threading
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest

from agents import Policy
from agents.benchmark import compare, play
from hypercube_env import Game
from hypercube_env.messages import Notice
from tests.helpers import make, make_vec

GAME = {"n": 3, "horizon": 20, "adversary": "anti-leader"}


def coins(obs, rng):
    return rng.random(obs.shape) < 0.5


def spawning(obs, rng):
    return coins(obs, rng.spawn(1)[0])


def actions(env, agent, seed):
    return play(env, agent, seed, trace=True).trace.actions


@pytest.mark.parametrize("function", [coins, spawning])
@pytest.mark.parametrize("batched", [False, True])
def test_the_generator_follows_the_seed_alone_and_in_a_batch(function, batched):
    env = make(**GAME)
    agent = Policy(env, function, batched=batched, with_rng=True)
    alone = [actions(env, agent, seed) for seed in range(15, 18)]
    np.testing.assert_array_equal(actions(make_vec(3, **GAME), agent, 15), alone)
    assert len({each.tobytes() for each in alone}) == 3
    assert len(np.unique(alone[0], axis=0)) > 4  # each round has new numbers
    regrets = compare(agent, "anti-leader", n=3, horizon=20, seeds=3).runs().regret
    assert regrets.tolist() == [play(env, agent, seed).regret for seed in range(3)]


def test_it_is_not_the_adversarys_stream():
    env = make(n=1, horizon=2000, domain="signed", adversary="rademacher")
    trace = play(env, Policy(env, coins, with_rng=True), trace=True).trace
    assert abs(np.corrcoef(trace.actions.ravel(), trace.losses.ravel())[0, 1]) < 0.1


def test_a_pickle_goes_on_in_mid_game():
    agent, obs = Policy(Game(40), coins, 0, with_rng=True), np.zeros(40)
    agent.act(obs)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(agent)).act(obs), agent.act(obs))


def test_a_policy_that_cannot_be_copied_follows_the_seed_too():
    env, lock = make(**GAME), threading.Lock()
    with pytest.warns(Notice, match="cannot be copied"):
        agent = Policy(env, lambda obs, rng: lock and coins(obs, rng), with_rng=True)
    first, other, again = (actions(env, agent, seed).tolist() for seed in (0, 1, 0))
    assert first == again != other


def test_a_torch_module_gets_a_tensor_and_the_generator():
    torch = pytest.importorskip("torch")

    class Noisy(torch.nn.Module):
        def forward(self, obs, rng):
            return obs.tanh() < torch.tensor(rng.uniform(-1, 1, obs.shape))

    env = make(**GAME)
    agent = Policy(env, Noisy(), with_rng=True)
    assert actions(env, agent, 0).tolist() != actions(env, agent, 1).tolist()


def test_a_forgotten_option_is_named():
    with pytest.raises(TypeError, match="with_rng=True"):
        Policy(Game(3), coins).act(np.zeros(3))


class Array(SimpleNamespace):
    """Stands for JAX's, which the tests do not need."""


@pytest.mark.parametrize(
    ("dtype", "shape", "is_key"),
    [
        ("key<fry>", (), True),
        ("key<rbg>", (5,), True),
        ("uint32", (2,), True),
        ("uint32", (5, 2), True),
        ("uint32", (), False),
        ("float32", (2,), False),
    ],
)
def test_a_jax_key_draws_a_warning_unless_there_is_a_generator(monkeypatch, dtype, shape, is_key):
    monkeypatch.setitem(sys.modules, "jax", SimpleNamespace(Array=Array))
    held = {"deep": [Array(dtype=dtype, shape=shape)]}
    Policy(Game(3), lambda obs, rng: held, with_rng=True)
    with pytest.warns(Notice, match="with_rng=True") if is_key else nullcontext():
        Policy(Game(3), lambda obs: held)
