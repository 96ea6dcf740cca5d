"""The loop behind wrappers: the true regret, and a word if the agent sees another game."""

import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector

from agents import FTL, Agent, PolyExp, Tsallis, check_agent
from agents.benchmark import compare, play
from hypercube_env.messages import Notice
from hypercube_env.wrappers import History
from tests.helpers import make, make_vec

GAME = {"n": 3, "horizon": 12}
SAME_STEP = {"vector_kwargs": {"autoreset_mode": AutoresetMode.SAME_STEP}}


@pytest.mark.parametrize("feedback", ["full", "bandit"])
@pytest.mark.parametrize(
    ("mode", "options", "wrap"),
    [
        ("sync", SAME_STEP, None),
        ("sync", {"vector_kwargs": {"autoreset_mode": "SameStep"}}, None),
        ("sync", SAME_STEP, vector.DictInfoToList),
        ("sync", {}, vector.DictInfoToList),
        (None, {}, vector.DictInfoToList),
        (None, {}, vector.RecordEpisodeStatistics),
    ],
)
def test_any_vector_env_gives_the_single_games(feedback, mode, options, wrap):
    envs = make_vec(2, mode, feedback=feedback, **GAME, **options)
    envs, env = wrap(envs) if wrap else envs, make(feedback=feedback, **GAME)
    rows, single = PolyExp(envs, eta=0.3, gamma=0.2), PolyExp(env, eta=0.3, gamma=0.2)
    run = play(envs, rows, 4)
    for row in range(2):
        np.testing.assert_array_equal(run.curve[row], play(env, single, 4 + row).curve)
        # It has learned from the last round, and not from the next game's zeros.
        np.testing.assert_array_equal(rows.probabilities[row], single.probabilities)


class Reader(Agent):
    """Follows the leader behind ``History``, and only the last round without it."""

    def act(self, obs):
        return obs[: self.game.n] < 0

    def update(self, action, obs, reward):
        pass


def test_compare_keeps_the_wrapper_that_a_function_puts_on():
    wrapped, plain = History(make(**GAME)), make(**GAME)
    behind = [play(wrapped, Reader(wrapped), seed).regret for seed in range(3)]
    assert behind != [play(plain, Reader(plain), seed).regret for seed in range(3)]
    results = compare({"q": lambda env: Reader(History(env))}, **GAME, seeds=3)
    assert results.runs().regret.tolist() == behind


def test_the_check_keeps_it_too():
    class Strict(Reader):
        def act(self, obs):
            return obs[:-1] < 0  # one short without the wrapper

    check_agent(lambda env: Strict(History(env)), make(**GAME))
    with pytest.raises(ValueError, match="bad action"):
        check_agent(Strict, make(**GAME))


def test_an_instance_is_not_parted_from_its_wrapper_in_silence():
    agent = Reader(History(make(**GAME)))
    with pytest.raises(ValueError, match=r"built behind History.*Pass a function"):
        compare(agent, **GAME)
    with pytest.warns(Notice, match="built behind History, and now plays without"):
        play(make(**GAME), agent)


def halved(env):
    return wrappers.TransformObservation(env, lambda obs: obs / 2, None)


def contrary(env):
    return wrappers.TransformAction(env, lambda action: 1 - action, None)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda **game: wrappers.ClipReward(make(**game), 0, 0.5), "ClipReward, .* rewards"),
        (lambda **game: wrappers.NormalizeReward(make(**game)), "NormalizeReward, .* rewards"),
        (lambda **game: halved(make(**game)), "TransformObservation, .* observations"),
        (lambda **game: wrappers.DelayObservation(make(**game), 1), "Delay.* observations"),
        (lambda **game: contrary(make(**game)), "TransformAction, .* actions"),
        (lambda **game: vector.ClipReward(make_vec(2, **game), 0, 0.5), "ClipReward, .* rewards"),
        (lambda **game: make_vec(2, "sync", wrappers=[halved], **game), "Transform.* observations"),
    ],
)
def test_a_wrapper_that_changes_values_draws_one_warning(build, message):
    env = build(feedback="bandit", **GAME)
    with pytest.warns(Notice, match=f"Behind {message} differ") as caught:
        run = play(env, Tsallis(env))
    assert len(caught) == 1
    assert run.rounds[-1] == 12


def test_regret_counts_the_true_losses_behind_such_a_wrapper():
    plain, env = make(**GAME), halved(make(**GAME))
    with pytest.warns(Notice, match="Regret counts the true losses"):
        run = play(env, PolyExp(env, eta=2))
    np.testing.assert_array_equal(run.curve, play(plain, PolyExp(plain, eta=1)).curve)


@pytest.mark.parametrize("domain", ["binary", "signed"])
def test_a_wrapper_that_changes_nothing_draws_none(domain):
    options = {"domain": domain, "feedback": "bandit", "adversary": "multi-task", **GAME}
    plain, env = make(**options), wrappers.ClipReward(make(**options), -3, 3)
    assert play(env, Tsallis(env)).regret == play(plain, Tsallis(plain)).regret


def test_a_cell_behind_such_a_wrapper_has_the_warning_and_no_bound():
    with pytest.warns(Notice, match="half: Behind TransformObservation") as caught:
        results = compare({"half": lambda env: PolyExp(halved(env))}, **GAME, seeds=3)
    assert len(caught) == 1
    assert results.summary().bound.isna().all()
    plain = make(**GAME)
    slower = PolyExp(plain, eta=PolyExp(plain).eta / 2)
    assert results.runs().regret.tolist() == [play(plain, slower, seed).regret for seed in range(3)]


@pytest.mark.parametrize(
    "lambdas",
    [
        {"decision_set": lambda losses: np.arange(3) == losses.argmin()},
        {"adversary": lambda game, t, last, rng: rng.uniform(-1, 1, game.n)},
    ],
)
def test_lambdas_play_in_other_processes(lambdas):
    game = {"n": 3, "horizon": 9, **lambdas}
    envs, native = make_vec(2, "async", **game), make_vec(2, **game)
    try:
        assert play(envs, FTL(envs)).regret.tolist() == play(native, FTL(native)).regret.tolist()
    finally:
        envs.close(terminate=True)
