"""Tracker never loses for good: its bound under full feedback, and its least tries."""

import copy
import itertools
import math

import numpy as np
import pytest

from agents import AdaHedge, PolyExp, Tracker, TsallisINF
from agents.benchmark import compare, play
from agents.core.tracking.model import LossModel
from agents.core.tracking.plain import PlainFallback
from agents.core.tracking.tries import LeastTries
from hypercube_env import Game, ObliviousAdversary
from tests.agents.core.test_release_0_3 import RELEASED
from tests.helpers import feed, leaves_its_bound, make_vec, regret_per_item

LN2 = math.log(2)


def cycles(*patterns, rounds):
    return np.stack([np.resize(each, rounds) for each in patterns], -1).astype(float)


def replayed(losses, runs, **game):
    return make_vec(runs, adversary="replay", adversary_kwargs={"source": losses}, **game)


@pytest.fixture
def always_wrong(monkeypatch):
    """A model that takes the worst subset so far. The bound may owe nothing to the real one."""

    def observe(self, point, losses, turn):
        self.tries.made += losses

    def predict(self, number):
        return -self.tries.made, np.full_like(self.tries.made, 1e-9)

    monkeypatch.setattr(LossModel, "observe", observe)
    monkeypatch.setattr(LossModel, "predict", predict)


def test_on_the_cube_its_bound_is_the_papers_plus_4_per_item():
    for domain, edge in [("binary", 1), ("signed", 2)]:
        game = Game(5, 300, domain)
        assert Tracker(game).regret_bound == pytest.approx(PolyExp(game).regret_bound + 20 * edge)
    assert Tracker(Game(feedback="semi-bandit")).regret_bound is None


@pytest.mark.parametrize(("n", "k"), [(2, 1), (6, 2), (40, 39), (100, 50)])
@pytest.mark.parametrize("horizon", [90, 1000, 10**9])
def test_with_k_its_bound_is_at_most_2_5_times_polyexps(n, k, horizon):
    game = Game(n, horizon, k=k)
    assert 2.1 < Tracker(game).regret_bound / PolyExp(game).regret_bound <= 2.5


def test_cycles_that_fool_its_model_no_longer_cost_it_a_share_of_every_round():
    losses = cycles([-1, 0, 0, 0, 1, -0.5], [1, -1, -1], rounds=4000)
    regret = regret_per_item(Tracker(Game(2, 4000)), losses)
    assert regret.max() < math.sqrt(4000 * LN2)  # without the fallback it is above 600


@pytest.mark.usefixtures("always_wrong")
def test_the_fallback_is_adahedge_on_the_rounds_that_it_plays():
    losses = np.random.default_rng(0).uniform(-0.8, 1, (200, 1))
    met = feed(Tracker(Game(1, 200)), losses)
    own, squares, oracle, by_fallback = [], 0.0, AdaHedge(Game(1, 200)), 0
    for x, loss in zip(met[:, 0], losses[:, 0], strict=True):
        regret = sum(p * each for p, each in own) - min(sum(each for _, each in own), 0)
        if regret > math.sqrt(squares * LN2):
            assert x == pytest.approx(feed(oracle, [[loss]])[0, 0], abs=1e-12)
            by_fallback += 1
        else:
            assert x in (0, 0.5, 1)
            own.append((x, loss))
        squares += loss**2
    assert 20 < by_fallback < 180


@pytest.mark.parametrize("model", ["real", "always_wrong"])
def test_no_sequence_of_signs_passes_the_parts_of_the_bound(model, request):
    if model != "real":
        request.getfixturevalue(model)
    losses = np.array(list(itertools.product([-1.0, 1.0], repeat=12))).T[..., None]
    agent = Tracker(make_vec(4096, n=1, horizon=12), seed=0)
    assert 1.35 < regret_per_item(agent, losses).max() <= agent.regret_bound
    assert (agent._fallback.own_paid - np.minimum(agent._fallback.own_sums, 0)).max() <= (
        math.sqrt(12 * LN2) + 1
    )


def worst_found(game, rng, generations=12, runs=96):
    """A search by mutation and selection, among cycles with a random start."""
    period, steps = 12, [-1, -0.5, 0, 0.5, 1]
    genes, worst = rng.choice(steps, (runs, 2 * period, game.n)), -np.inf
    rounds = np.arange(game.horizon)
    places = np.where(rounds < period, rounds, period + rounds % period)
    start = Tracker(make_vec(runs, n=game.n, horizon=game.horizon, k=game.k), seed=0)
    for _ in range(generations):
        agent, paid = copy.deepcopy(start), np.zeros(runs)
        for losses in genes[:, places].swapaxes(0, 1):
            action = agent.act()
            cost = (action * losses).sum(-1)
            paid += cost if game.k else (agent.probabilities * losses).sum(-1)
            agent.update(action, losses, -cost)
        regrets = paid - game.subsets.best_loss(genes[:, places].sum(1))
        worst, genes = max(worst, regrets.max()), genes[regrets.argsort()[-8:].repeat(runs // 8)]
        genes = np.where(rng.random(genes.shape) < 0.08, rng.choice(steps, genes.shape), genes)
    return worst


@pytest.mark.parametrize("game", [Game(1, 250), Game(2, 250, k=1)], ids=str)
@pytest.mark.parametrize("model", ["real", "always_wrong"])
def test_a_search_for_the_worst_sequence_stays_below_the_bound(game, model, request):
    if model != "real":
        request.getfixturevalue(model)
    bound = Tracker(game).regret_bound
    assert bound / 3 < worst_found(game, np.random.default_rng(0)) <= bound


@pytest.mark.parametrize("k", [None, 1, 2])
@pytest.mark.parametrize("model", ["real", "always_wrong"])
def test_no_generated_game_passes_the_bound(k, model, request):
    if model != "real":
        request.getfixturevalue(model)
    game = {"n": 4, "k": k, "horizon": 600, "seeds": 128, "measure": "expected"}
    results = compare("tracker", ["generated", "generated(reacts=True)"], **game)
    assert results.runs().regret.max() <= results.summary().bound.min()


def test_a_run_in_which_the_fallback_never_plays_keeps_its_numbers():
    game = {"n": 5, "horizon": 400, "domain": "binary", "feedback": "full", "k": 2}
    game["adversary"] = "stochastic"
    envs = make_vec(4, **game)
    agent = Tracker(envs)
    regrets, was = play(envs, agent).regret, RELEASED["tracker"][tuple(game.items())]
    unaided = agent._fallback.gap == 0
    assert regrets[unaided].tolist() == np.array(was)[unaided].tolist() != []


@leaves_its_bound
def test_another_players_bad_log_does_not_call_in_the_fallback():
    agent = Tracker(Game(3, k=1), seed=0)
    for _ in range(50):
        agent.update([1, 0, 0], [1.0, -1.0, 0.0], -1.0)
    assert [agent.act().tolist() for _ in range(20)] == [[0, 1, 0]] * 20


def test_a_risky_arm_that_starts_unlucky_is_tried_again():
    losses = cycles([0] * 7 + [-1] * 3, [-0.1], rounds=2000)
    envs = replayed(losses, 16, k=1, feedback="bandit")
    assert play(envs, Tracker(envs), trace=True).trace.actions[:, -500:, 0].mean(1).min() > 0.9


class SafeAndRisky(ObliviousAdversary):
    def losses(self, start, stop):
        risky = -1.0 * (self.rng.random(stop - start) < 0.3)
        return np.stack([risky, np.full(stop - start, -0.1)], 1)


def test_the_plain_fallback_gives_up_no_risky_arm(monkeypatch):
    monkeypatch.setattr(PlainFallback, "_uses_last_round", lambda self: np.ones(64, bool))
    monkeypatch.setattr(PlainFallback, "_tracker_is_behind", lambda self: True)
    envs = make_vec(64, n=2, k=1, horizon=3000, feedback="bandit", adversary=SafeAndRisky)
    assert play(envs, Tracker(envs), trace=True).trace.actions[:, -500:, 0].mean(1).min() > 0.9


def test_the_least_tries_of_wild_and_of_calm_items():
    least = LeastTries((2,))
    for losses in ([0.0, -0.1], [-1.0, -0.2]):
        least.observe(np.ones(2, bool), np.array(losses))
    assert least(np.array([500, 7500]), 8000) == pytest.approx([20, math.sqrt(8000) / 2])
    assert least(np.array([3, 13]), 8000) == pytest.approx([4, 4])  # as among 1,000 items


class Cycles(ObliviousAdversary):
    """Each item repeats two to seven steps."""

    def reset(self, game, rng):
        super().reset(game, rng)
        self.cycles = [rng.integers(-2, 3, rng.integers(2, 8)) / 2 for _ in range(game.n)]

    def losses(self, start, stop):
        return np.stack([each[np.arange(start, stop) % len(each)] for each in self.cycles], 1)


def test_with_k_it_does_not_fall_into_step_with_short_cycles(monkeypatch):
    """These seeds are the worst of 128 for the model alone."""

    def regrets():
        envs = make_vec(3, k=3, horizon=3000, feedback="semi-bandit", adversary=Cycles)
        return play(envs, Tracker(envs), [999_000_000 + run for run in (80, 38, 31)]).regret

    assert regrets().max() < 300
    monkeypatch.setattr("agents.tracker.fallback_for", lambda *_: None)
    assert regrets().mean() > 500


def test_rare_large_losses_refute_one_mean_for_all_items():
    def skewed(game, t, last_action, rng):
        return np.where(rng.random(2) < 0.05, -1, 0.02) * [1, -1]

    envs = make_vec(16, n=2, horizon=6000, feedback="semi-bandit", adversary=skewed)
    tracker, baseline = (
        play(envs, k(envs), 0, "expected").regret.mean() for k in (Tracker, TsallisINF)
    )
    assert tracker < 1.2 * baseline


@pytest.mark.parametrize("before", [0, 300])
def test_an_outage_delays_no_later_try(before):
    def misses(rounds, losses):
        missed = 0
        for _ in range(rounds):
            decision = agent.decide()
            agent.update(decision, decision.bits * losses, -float(decision.bits @ losses))
            missed += not decision.bits[0]
        return missed

    agent = Tracker(Game(2, feedback="semi-bandit"), seed=0)
    misses(before, np.array([0.5, -0.5]))
    for _ in range(1000):
        agent.decide()
    misses(1500, np.array([0.5, -0.5]))
    assert not agent._loss_model.tries.waiting.any()
    assert misses(1000, np.array([-0.5, -0.5])) < 300
