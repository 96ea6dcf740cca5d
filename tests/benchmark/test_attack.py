"""The search for the worst case, against worst cases that are known exactly."""

import gc
import re
import tracemalloc

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents import Agent, Learner, Minimax, Policy, PolyExp, worst_case
from agents.benchmark import attack, compare
from agents.benchmark.worst import run as attacking
from agents.benchmark.worst.genes import offspring, random_genes, spelled_out
from agents.benchmark.worst.trial import Trial, play_trial
from hypercube_env import Game, Notice
from hypercube_env.adversaries.replay import Replay
from hypercube_env.wrappers import ContinuousActions, History

SHORT = {"horizon": 40, "generations": 2, "runs": 32, "seeds": 8}


def regrets(found):
    return found.summary().set_index("agent").regret_mean


def test_it_finds_the_exact_worst_cases():
    game = {"n": 1, "horizon": 100}
    found = regrets(attack(["polyexp", "minimax", "ftl"], **game, generations=8, runs=256, seeds=2))
    assert 0.99 < found["polyexp"] / worst_case(100).regret < 1.01  # a constant has 0.96
    assert found["minimax"] == pytest.approx(Minimax(Game(**game)).regret_bound, rel=1e-12)
    assert found["ftl"] == pytest.approx(50, abs=0.01)


class Sleepy(Learner):
    """It is right in every game, unless an item turns good after round 30."""

    batched = True

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return 1 / (1 + np.exp(0.3 * self.sums))

    def _learn(self, last):
        self.sums += last.seen if self.t < 30 else np.maximum(last.seen, 0)


def test_it_finds_the_fault_of_an_agent_that_it_has_never_seen():
    found = attack(Sleepy, n=1, horizon=100, generations=6, runs=128, seeds=2)
    assert regrets(found).item() > 50
    assert found.losses["Sleepy"][50:].mean() < -0.9


class Coin(Agent):
    def act(self, obs):
        return self.rng.random(self.game.n) < 0.5

    def update(self, action, obs, reward):
        pass


def test_the_copies_that_steer_never_score():
    """A push against one's own coin costs a half in each round, and a fixed sequence nothing."""
    shape = (1, 400, 1)
    outcome = play_trial(Coin(Game(1, 400)), Trial(np.zeros(shape), np.full(shape, 0.5), 2, 0))
    assert np.array_equal(outcome.losses, 2 * outcome.choices - 1)
    assert outcome.regrets.shape == (1, 1)
    assert abs(outcome.regrets.item()) < 50


def test_no_seed_of_the_measurement_had_a_part_in_the_search(monkeypatch):
    seeds = []

    def noting(model, trial):
        seeds.extend(range(trial.first_seed, trial.first_seed + trial.runs))
        return play_trial(model, trial)

    monkeypatch.setattr("agents.benchmark.worst.arena.play_trial", noting)
    found = attack("tsallis", feedback="bandit", seed=3, **SHORT)
    assert len(set(seeds)) == len(seeds) > 100
    assert found.results.runs().seed.tolist() == list(range(3_000_000, 3_000_008))
    assert min(seeds) >= 4_000_000


@pytest.mark.parametrize(
    "game",
    [
        {"domain": "signed", "feedback": "bandit"},
        {"n": 3, "k": 1, "feedback": "semi-bandit", "loss_range": (-1, 0)},
        {"decision_set": "grid(rows=1, columns=2)", "delay": 2, "switch_cost": 0.5},
    ],
    ids=str,
)
def test_the_figure_is_compares_on_the_sequence(game):
    found = attack(["tracker", "uniform"], **game, **SHORT)
    for agent, regret in regrets(found).items():
        table = "replay", {"source": found.losses[agent]}
        again = compare(agent, table, seeds=8, measure="expected", **game)
        assert again.summary().regret_mean.item() == regret > 0
    assert len(found.results.summary()) == 4


def test_a_seed_repeats_a_search_whatever_the_workers_and_the_other_agents():
    alone = attack(Coin, **SHORT).losses["Coin"]
    together = attack(["uniform", Coin], workers=2, **SHORT).results
    table = "replay", {"source": alone}
    own = together.runs().query("agent == 'Coin' and adversary == 'found for Coin'")
    assert own.regret.tolist() == compare(Coin, table, seeds=8).runs().regret.tolist()
    longer = SHORT | {"runs": 256}  # or both seeds would end with the same simple game
    others = [attack("tracker", seed=seed, **longer).losses["tracker"] for seed in (0, 0, 1)]
    assert [np.array_equal(others[0], each) for each in others] == [True, True, False]


def test_an_agent_gets_the_worst_of_all_sequences(monkeypatch):
    def steps(search):
        yield search.replay(np.zeros((1, 40, 1)), 2)
        return np.full((40, 1), next(levels))

    levels = iter([0.1, 1.0])
    monkeypatch.setattr(attacking.Search, "steps", steps)
    found = attack(["uniform", "polyexp"], n=1, **SHORT)
    assert found.losses["uniform"].min() == 1
    assert regrets(found)["uniform"] == 20


def test_a_sequence_that_looks_like_prices_draws_no_warning(monkeypatch):
    def steps(search):
        yield search.replay(prices[None], 2)
        return prices

    prices = np.linspace(0.5, 1, 200)[:, None]
    with pytest.warns(Notice, match="look like prices"):
        Replay(prices)
    monkeypatch.setattr(attacking.Search, "steps", steps)
    assert "prices" not in repr(attack("uniform", n=1, **SHORT | {"horizon": 200}))


class BehindHistory(Coin):
    def act(self, obs):
        return obs[:1] < 0


@pytest.mark.parametrize(
    "leader",
    [
        lambda env: Policy(env, lambda obs: obs[:1] < 0, wrappers=[History]),
        lambda env: Policy(env, lambda obs: obs[:, :1] < 0, wrappers=[History], batched=True),
        lambda env: Policy(
            env, lambda obs: -obs[:, :1], wrappers=[History, ContinuousActions], batched=True
        ),
        lambda env: Policy(
            gym.wrappers.TransformObservation(History(env), np.negative, None),
            lambda obs: obs[:, :1] > 0,
            batched=True,
        ),
        lambda env: BehindHistory(History(env)),
    ],
)
def test_an_agent_is_attacked_behind_its_wrappers(leader):
    found = attack({"leader": leader}, n=1, horizon=20, generations=1, runs=16, seeds=2)
    assert regrets(found).item() == pytest.approx(10, abs=0.01)


class Fragile(PolyExp):
    def _step(self, estimate):
        if self.t == 20:
            raise RuntimeError("It broke.")


def test_the_others_keep_their_results_if_an_agent_cannot_play_or_fails():
    with pytest.warns(Notice) as warned:
        found = attack([Fragile, "tsallis", "ftl"], **SHORT)
    assert list(found.losses) == found.summary().agent.tolist() == ["ftl"]
    assert "It broke." in found.failures["Fragile"]
    for text in (repr(found), " ".join(str(each.message) for each in warned)):
        assert re.search("Skipped tsallis.*needs bandit", text)
        assert re.search("Fragile.*It broke", text, re.S)
    assert "lower bound on the worst case" in repr(found)
    with pytest.raises(ValueError, match=r"(?s)Every agent failed.*It broke"):
        attack(Fragile, **SHORT)


@pytest.mark.parametrize(
    ("agent", "options", "cure"),
    [
        ("ftl", {"n": 1000}, r"at most runs=67 \(--runs\)"),
        ("ftl", {"n": 20_000, "horizon": 2}, "genes.*at most runs=93"),
        ("ftl", {"n": 10**6}, "Take a shorter horizon"),
        ("exp2", {"n": 17, "horizon": 10}, "copies of exp2.*at most runs=240"),
        ("ftl", {"runs": 2}, "runs must be an integer from 16"),
    ],
)
def test_a_search_that_cannot_fit_is_refused_at_once(agent, options, cure, monkeypatch):
    monkeypatch.setattr(attacking, "Arena", None)
    with pytest.raises(ValueError, match=cure):
        attack(agent, **options)


@pytest.mark.parametrize("horizon", [2, 32])
def test_the_largest_search_that_is_let_through_keeps_to_the_limit(horizon, monkeypatch):
    monkeypatch.setattr("agents.benchmark.worst.preparation.MAX_FLOATS", limit := 2**23)
    search = {"n": 500, "horizon": horizon, "generations": 3, "seeds": 2}
    with pytest.raises(ValueError, match="at most runs") as refusal:
        attack("ftl", **search)
    attack("ftl", **SHORT)  # so that no import is counted
    tracemalloc.start()
    attack("ftl", **search, runs=int(re.search(r"runs=(\d+)", str(refusal.value))[1]))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 0.3 < peak / (8 * limit) < 1


def test_memory_does_not_grow_with_the_generations(monkeypatch):
    def noting(model, trial):
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
        return play_trial(model, trial)

    held = []
    monkeypatch.setattr("agents.benchmark.worst.arena.play_trial", noting)
    tracemalloc.start()
    attack("uniform", n=1000, horizon=4, generations=20, runs=16, seeds=2)
    tracemalloc.stop()
    one_sequence = 1000 * 4 * 8
    assert max(held[30:40]) - max(held[18:28]) < 3 * one_sequence


def test_it_says_once_how_long_a_slow_agent_takes(capsys):
    clock = attacking._Clock(16_000, 2, 1, lambda done, total: None)
    for label, seconds in [("fast", 0.01), ("slow", 3.0), ("slow", 3.0)]:
        clock.hear(label, 8, seconds)
    (line,) = capsys.readouterr().err.splitlines()
    assert re.match(r"slow will take about 100 minutes.*--runs", line)


@given(seed=st.integers(0, 99), ends=st.sampled_from([(-1, 1), (0, 1), (-0.33333, -0.1)]))
def test_every_candidate_keeps_to_the_range(seed, ends):
    rng = np.random.default_rng(seed)
    genes = offspring(random_genes(3, 2, rng), 8, rng)
    losses, thresholds = spelled_out(genes, Game(2, 30, loss_range=ends), rng)
    assert ends[0] <= losses.min() <= losses.max() <= ends[1]
    assert not ((thresholds < 0) | (thresholds > 1)).any()
