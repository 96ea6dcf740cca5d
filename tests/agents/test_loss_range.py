"""The published baselines use the game's range, and with k = 1 either partial feedback."""

import functools
import warnings

import numpy as np
import pytest
from scipy.optimize import brentq

from agents import CombUCB, Hybrid, Learner, Thompson, TsallisINF, check_agent
from agents.benchmark import compare, load_results, play
from agents.core.maths.tsallis_entropy import tsallis_weights
from hypercube_env import Game
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import games_played
from tests.helpers import LEARNERS, make, make_vec

RANGED = ["comb-ucb", "hybrid", "thompson", "tsallis-inf", "sw-klucb", "glr-klucb"]
SIGNS = np.random.default_rng(0).choice([-1, 1], (120, 4), p=[0.4, 0.6]) * [1, 1, -1, 1]
CLICKS = "piecewise", {"rewards": [[0.2, 0.5, 0.4]]}


def actions(kind, losses, **game):
    env = make(adversary="replay", adversary_kwargs={"source": losses}, **game)
    agent, (obs, _), played = kind(env, 0), env.reset(seed=0), []
    for _ in losses:
        played.append(agent.act(obs))
        obs, reward, *_ = env.step(played[-1])
        agent.update(played[-1], obs, reward)
    return np.array(played).tolist()


@pytest.mark.parametrize("name", RANGED)
@pytest.mark.parametrize(("low", "high"), [(-1, 0), (0.25, 0.5)])
def test_with_k_a_narrower_range_is_the_same_game(name, low, high):
    game, narrow = {"k": 1, "feedback": "semi-bandit"}, low + (high - low) * (SIGNS + 1) / 2
    wide = actions(LEARNERS[name], SIGNS, **game)
    assert actions(LEARNERS[name], narrow, loss_range=(low, high), **game) == wide
    assert actions(LEARNERS[name], narrow, **game) != wide


@pytest.mark.parametrize(
    ("name", "game"),
    [
        *((name, {"feedback": "semi-bandit"}) for name in RANGED),
        ("thompson", {"feedback": "bandit", "k": 2}),
        ("tsallis-inf", {"feedback": "bandit", "domain": "signed"}),
    ],
)
def test_on_any_decision_set_a_scaled_range_is_the_same_game(name, game):
    narrow = actions(LEARNERS[name], SIGNS / 4, loss_range=(-0.25, 0.25), **game)
    assert narrow == actions(LEARNERS[name], SIGNS, **game)


@pytest.mark.parametrize("kind", [CombUCB, Hybrid, Thompson, TsallisINF])
def test_losses_of_one_sign_draw_one_warning_that_names_the_option(kind):
    def played(adversary, **game):
        envs = make_vec(
            2,
            adversary=adversary[0],
            adversary_kwargs=adversary[1],
            horizon=250,
            feedback="semi-bandit",
            **game,
        )
        with warnings.catch_warnings(record=True, action="always") as caught:
            play(envs, kind(envs))
        return [str(each.message) for each in caught]

    (message,) = played(CLICKS, k=1, loss_range=(-1, 1))
    assert "pass loss_range=(-1, 0)" in message
    assert played(CLICKS, k=1) == played(CLICKS, loss_range=(-1, 1)) == []
    assert played(("stochastic", {}), k=1) == []


class Greedy(Learner):
    exactly_k = True
    feedbacks = ("semi-bandit",)

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return self.game.subsets.leader(self.sums)

    def _learn(self, last):
        assert last.seen.shape == (4 if "semi-bandit" in self.feedbacks else 1,)
        self.sums += last.seen * last.bits


WITH_ONE_ITEM = [
    *(
        kind
        for kind in LEARNERS.values()
        if vars(kind).get("exactly_k") and kind.feedbacks != ("full",)
    ),
    functools.partial(LEARNERS["ftpl"], gamma=0.2),
    Greedy,
    type("Total", (Greedy,), {"feedbacks": ("bandit",), "exactly_k": True}),
]


@pytest.mark.parametrize("kind", WITH_ONE_ITEM)
@pytest.mark.parametrize("repeats", [1, 6])  # losses that repeat call in Tracker's fallback
def test_with_one_item_both_partial_feedbacks_give_the_same_numbers(kind, repeats):
    losses = np.random.default_rng(1).uniform(-1, 1, (120, 4)).repeat(repeats, 0)
    bandit, semi = (actions(kind, losses, k=1, feedback=f) for f in ("bandit", "semi-bandit"))
    assert bandit == semi


def test_a_class_that_may_branch_on_the_feedback_is_not_handed_another():
    kind = type("Either", (Greedy,), {"feedbacks": ("full", "semi-bandit"), "exactly_k": True})
    with pytest.raises(ValueError, match="needs full or semi-bandit"):
        kind(Game(k=1, feedback="bandit"))


@pytest.mark.parametrize(("n", "spread"), [(2, 1), (5, 1e-3), (50, 30), (10_000, 5), (3, 1e9)])
def test_tsallis_weights_solve_their_definition(n, spread):
    z = np.random.default_rng(0).uniform(0, spread, n)
    z -= z.min()
    shift = brentq(lambda c: (4 / (z + c) ** 2).sum() - 1, 1.9, 1e3, xtol=1e-14)
    np.testing.assert_allclose(tsallis_weights(z), 4 / (z + shift) ** 2, rtol=1e-10)


def test_tsallis_inf_with_one_item_is_the_published_algorithm():
    agent = TsallisINF(Game(2, k=1, feedback="bandit", loss_range=(0, 1)), 0)
    action = agent.act()
    agent.update(action, [1.0], -1.0)
    z = 4 / np.sqrt(2) * 2 * action  # eta L, with L = 1 / (1/2) and no baseline yet
    shift = brentq(lambda c: (4 / (z + c) ** 2).sum() - 1, 2, 9)
    np.testing.assert_allclose(agent.probabilities, 4 / (z + shift) ** 2)
    with pytest.raises(ValueError, match="k must be 1"):
        TsallisINF(Game(k=2, feedback="bandit"))


def test_the_range_is_a_column_of_the_grid_and_is_stored(tmp_path):
    game = {"k": 1, "horizon": 20, "seeds": 2, "feedback": "bandit", "out": tmp_path}
    first = compare("comb-ucb", CLICKS, **game)
    assert first.summary().loss_range.tolist() == [(-1, 0)]
    both = compare("comb-ucb", CLICKS, loss_range=[(-1, 0), (-1, 1)], resume=True, **game)
    assert list(both.runs())[-2:] == ["k", "loss_range"]
    assert load_results(tmp_path).runs().equals(both.runs())
    assert both.runs().regret[:2].tolist() == first.runs().regret.tolist()
    assert len(both.plot(loss_range=(-1, 0)).axes) == 1
    assert "losses -1 to 0" in (tmp_path / "report.html").read_text("utf-8")
    with pytest.warns(Notice, match="Skipped"):
        assert "loss_range" not in compare(["ftl", "hybrid"], horizon=2, seeds=1).skipped()


def test_the_checks_keep_to_the_range_so_that_its_games_play_in_batches():
    check_agent("comb-ucb", Game(3, 20, feedback="bandit", k=1, loss_range=(-1, 0)))
    with games_played() as games:
        compare("comb-ucb", CLICKS, k=1, horizon=5, seeds=3, feedback="bandit")
    assert [seeds for *_, seeds in games] == [[0, 1, 2]]
