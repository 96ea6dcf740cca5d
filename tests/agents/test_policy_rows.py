"""A batched policy that begins to mix its rows late scores as it does on one run at a time."""

import threading

import numpy as np
import pytest

from agents import Policy
from agents.benchmark import compare, play
from hypercube_env.messages import Notice
from hypercube_env.wrappers import History
from tests.agents.test_policy import by_hand
from tests.helpers import make, make_vec

GAME = {"n": 3, "horizon": 60}
MIXES = {
    "mean": lambda s: s < s.mean(),
    "mean of the runs": lambda s: s <= s.mean(0),
    "sum": lambda s: s < s.sum() / 3,
    "median": lambda s: s < np.median(s),
    "largest": lambda s: s < s.max(),
    "least": lambda s: s <= s.min(),
    "first run": lambda s: np.broadcast_to(s[0] < 0, s.shape),
}


class Late:
    sums = rounds = 0

    def __init__(self, mix):
        self.mix = mix

    def __call__(self, obs):
        self.sums, self.rounds = self.sums + obs, self.rounds + 1
        return self.mix(self.sums) if self.rounds > 50 else self.sums < 0


def alone(mix, seed):
    policy = Late(mix)
    return by_hand(make(**GAME), lambda obs: policy(obs[None])[0], seed)


@pytest.mark.parametrize("name", MIXES)
def test_a_sweep_and_a_vector_environment_give_the_regrets_of_single_runs(name):
    agent = Policy(make(**GAME), Late(MIXES[name]), batched=True)
    expected = [alone(MIXES[name], seed) for seed in range(4)]
    with pytest.warns(Notice, match="batches of one run"):
        assert compare(agent, seeds=4, **GAME).runs().regret.tolist() == expected
    with pytest.warns(Notice, match="batches of one run"):
        assert play(make_vec(4, **GAME), agent).regret.tolist() == expected


def test_a_single_game_is_not_mixed_with_the_rows_that_fill_its_block():
    agent = Policy(make(**GAME), Late(MIXES["sum"]), batched=True)
    with pytest.warns(Notice, match="batches of one run"):
        assert play(make(**GAME), agent, 3).regret == alone(MIXES["sum"], 3)


def test_a_loop_of_ones_own_is_refused():
    agent = Policy(make(**GAME), Late(MIXES["mean"]), seed=0, batched=True)
    with pytest.raises(ValueError, match="Reduce over axis=-1"):
        by_hand(make(**GAME), agent.act)


def test_the_round_may_be_read_from_the_first_row():
    def policy(obs):
        return obs[:, :3] < obs[0, -1]

    agent = Policy(make(**GAME), policy, wrappers=[History], batched=True)
    expected = [by_hand(History(make(**GAME)), lambda o: policy(o[None])[0], s) for s in range(3)]
    assert play(make_vec(3, **GAME), agent).regret.tolist() == expected


def test_a_policy_that_cannot_be_checked_draws_a_warning():
    def strict(obs):
        assert np.ptp(obs[:, -1]) == 0
        return obs[:, :3] < 0

    env, lock = make(**GAME), threading.Lock()
    with pytest.warns(Notice, match="fails on made-up observations"):
        regret = play(env, Policy(env, strict, wrappers=[History], batched=True)).regret
    assert regret == by_hand(History(env), lambda obs: obs[:3] < 0)
    with pytest.warns(Notice) as warned:
        Policy(env, lambda obs: lock and obs < 0, batched=True)
    assert "not checked for mixing" in str(warned[-1].message)
