"""One call of a policy serves all runs."""

import pickle

import numpy as np
import pytest

from agents import PolyExp
from agents.benchmark import compare, play
from hypercube_env import PolicyAdversary
from hypercube_env.checks.batches import MixedRunsError
from hypercube_env.messages import Notice
from tests.helpers import losses_of, make, make_vec

GAME = {"n": 3, "horizon": 40}


def one_run(obs):
    return np.cos(5 * obs[:-1].reshape(4, 3).sum(0) + obs[-1])


def many_runs(obs):
    return np.cos(5 * obs[:, :-1].reshape(-1, 4, 3).sum(1) + obs[:, -1:])


class Subclass(PolicyAdversary):
    def observe(self, action):
        assert action.shape == (3,)
        super().observe(action)


def losses_against(env):
    return play(env, PolyExp(env), 5, trace=True).trace.losses


@pytest.mark.parametrize("game", [{}, {"domain": "signed"}, {"k": 1, "delay": 2}], ids=str)
@pytest.mark.parametrize("build", [make, lambda **game: make_vec(4, **game)], ids=["one", "four"])
def test_it_plays_the_same_losses(build, game):
    expected = losses_against(build(adversary=PolicyAdversary(one_run), **GAME, **game))
    batched = PolicyAdversary(many_runs, batched=True)
    in_a_mix = {"adversary": "mix", "adversary_kwargs": {"of": [batched]}}
    forms = [batched, pickle.loads(pickle.dumps(batched)), Subclass(many_runs, batched=True)]
    for form in [*({"adversary": each} for each in forms), in_a_mix]:
        np.testing.assert_allclose(losses_against(build(**form, **GAME, **game)), expected)


def test_a_round_takes_one_call():
    shapes = []
    adversary = PolicyAdversary(lambda obs: shapes.append(obs.shape) or obs[:, :3], batched=True)
    losses_against(make_vec(7, adversary=adversary, **GAME))
    assert shapes == [(7, 13)] * 40


@pytest.mark.parametrize("policy", [lambda obs: obs[0, :3], lambda obs: obs[:3]])
def test_an_answer_without_a_row_for_each_run_is_refused(policy):
    for build in (make, lambda **game: make_vec(3, **game)):
        with pytest.raises(ValueError, match=r"batched=True.*shape \([13], 3\)"):
            losses_against(build(adversary=PolicyAdversary(policy, batched=True), **GAME))


def test_a_benchmark_refuses_a_policy_that_mixes_its_runs():
    adversary = PolicyAdversary(lambda obs: obs[:, :3] * obs[:, :3].mean(), batched=True)
    with pytest.raises(MixedRunsError):
        compare("polyexp", adversary, seeds=4, **GAME)


def test_one_that_release_0_5_pickled_plays_on():
    old = PolicyAdversary.__new__(PolicyAdversary)
    old.policy = one_run
    then, now = pickle.loads(pickle.dumps(old)), PolicyAdversary(one_run)
    np.testing.assert_equal(*(losses_of(make(adversary=each, **GAME)) for each in (then, now)))


def test_a_benchmark_finds_runs_that_mix_only_late():
    def late(obs):
        return np.where(obs[:, -1:] < 0.15, obs[:, :3].mean(0), obs[:, :3])

    with pytest.warns(Notice, match="one run at a time"):
        results = compare("polyexp", PolicyAdversary(late, batched=True), seeds=4, **GAME)
    env = make(adversary=PolicyAdversary(late, batched=True), **GAME)
    alone = [play(env, PolyExp(env), seed).regret for seed in range(4)]
    assert results.runs().regret.tolist() == alone
