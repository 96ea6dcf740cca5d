"""Mistakes in users' code that would give a wrong number and no error."""

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest

from agents import Learner, TunedLearner, check_agent
from agents.benchmark import compare, play
from hypercube_env import Adversary, Game, ObliviousAdversary
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import games_played, sweep
from tests.helpers import TABLE, make, make_vec

GAME = {"n": 3, "horizon": 60, "seeds": 3, "measure": "expected"}


class Soft(Learner):
    batched = True

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return (1 - np.tanh(self.sums / 4)) / 2

    def _learn(self, last):
        self.sums += last.seen


def mixing_in_round(when, batched=True):
    def learn(self, last):
        self.sums += last.seen
        if self.t == when:
            self.sums -= self.sums.mean()

    return type("Late", (Soft,), {"batched": batched, "_learn": learn})


class Grudge(Adversary):
    def reset(self, game, rng):
        super().reset(game, rng)
        self.counts = self._zeros()

    def loss(self, t):
        return self.counts / (self.counts.sum() + 1) if t > 40 else self._uniform() - 0.5

    def observe(self, action):
        self.counts += action


def test_an_agent_that_mixes_its_runs_late_gets_the_numbers_of_single_runs():
    with pytest.warns(Notice, match="played one run at a time"):
        found = compare(mixing_in_round(40), **GAME)
    assert found.runs().equals(compare(mixing_in_round(40, batched=False), **GAME).runs())
    assert "axis=-1" in found.summary().warnings[0]


def test_an_adversary_that_mixes_its_runs_late_gets_the_numbers_of_single_runs():
    with pytest.warns(Notice, match="played one run at a time"):
        found = compare("polyexp", type("Grudge", (Grudge,), {"batched": True}), **GAME)
    assert found.runs().equals(compare("polyexp", Grudge, **GAME).runs())


def test_a_sound_batch_costs_one_more_run():
    with games_played() as games:
        compare([Soft, "polyexp"], "reactive", **GAME)
    assert games == [("Soft", 3, [0, 1, 2]), ("Soft", 3, [2]), ("PolyExp", 3, [0, 1, 2])]


def test_play_refuses_mixed_runs():
    envs = make_vec(4, n=3, horizon=20)
    with pytest.raises(ValueError, match="of a batch differs from the same run alone"):
        play(envs, mixing_in_round(5)(envs))


@pytest.mark.parametrize("probability", [np.nan, -0.01, 1.01])
@pytest.mark.parametrize("start", [0, 59])
def test_invalid_probabilities_draw_one_warning(probability, start):
    class Odd(Soft):
        @property
        def probabilities(self):
            return np.array([0.0, probability if self.t >= start else 0.5, 1.0])

    env = make(n=3, horizon=60)
    with pytest.warns(
        Notice, match=rf"Odd has the probability {probability} in round {start}"
    ) as warned:
        play(env, Odd(env))
    assert len(warned) == 1


def test_probabilities_must_be_a_property():
    with pytest.raises(ValueError, match="@property"):
        check_agent(type("Bare", (Soft,), {"probabilities": lambda self: self.sums}))


def test_an_option_that_is_set_too_late_is_explained():
    class Tardy(Soft):
        def __init__(self, env, seed=None):
            super().__init__(env, seed)
            self.first = 1

        def _start(self):
            self.sums = self._zeros() + self.first

    with pytest.raises(AttributeError, match="before you call super"):
        Tardy(Game())


@pytest.mark.parametrize("name", ["eta", "gamma"])
def test_a_tuning_that_the_constructor_replaces_draws_a_warning(name):
    body = {name: 0.5, "_start": Soft._start, "probabilities": Soft.probabilities, "_step": print}
    kind = type("Preset", (TunedLearner,), body)
    assert getattr(kind(Game(), **{name: 0.25}), name) == 0.25
    with pytest.warns(Notice, match=rf"sets {name} = 0.5.*__init__\(env, seed, {name}="):
        kind(Game())


def test_misstated_means_are_refused_where_they_would_be_used():
    class Coins(ObliviousAdversary):
        def losses(self, start, stop):
            return np.where(self.rng.random((stop - start, self.game.n)) < 0.3, 1, -1)

        def expected_losses(self, start, stop):
            return np.full(self.game.n, 0.3)

    assert len(compare("ftl", Coins, **GAME).runs()) == 3
    with pytest.raises(ValueError, match="misstates its expected losses"):
        compare("ftl", Coins, **GAME | {"measure": "pseudo"})


@pytest.mark.parametrize("table", [TABLE, pd.DataFrame(TABLE)], ids=["array", "frame"])
def test_a_bare_table_is_pointed_to_replay(table):
    with pytest.raises(ValueError, match=r'\("replay", {"source"'):
        compare("ftl", table)


def test_prices_that_are_played_as_losses_draw_a_warning():
    prices = 100 * np.exp(np.random.default_rng(0).normal(0, 0.01, (50, 3)).cumsum(0))
    with pytest.warns(Notice, match='look like prices.*kind="prices"'):
        gym.make("HypercubeOLO-v0", adversary="replay", adversary_kwargs={"source": prices})


def test_printed_results_and_latex_show_a_tables_scale():
    results = compare("ftl", {"mine": ("replay", {"source": [[4.0], [-2.0]]})}, seeds=1)
    assert "full feedback, scale 4\n" in repr(results)
    assert "mine has the scale 4." in results.to_latex()


def test_a_changed_cell_is_not_blamed_on_a_smaller_grid(tmp_path):
    sweep(tmp_path, {"a": "ftl"})
    with pytest.raises(ValueError, match="Keep it as it was, and add the new one under another"):
        sweep(tmp_path, {"a": "uniform"})
