"""A trace holds the game that was played, and adds up to its regret."""

import gymnasium as gym
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from agents import FTPL, AdaHedge, Policy, PolyExp, Tracker
from agents.benchmark import compare, play
from agents.benchmark.measures import MEASURES
from agents.benchmark.report.style import to_bytes
from hypercube_env import Adversary
from hypercube_env.messages import Notice
from hypercube_env.wrappers import ContinuousActions, History
from tests.helpers import TABLE, make, make_vec, replay, vertices

GAME = {"n": 4, "horizon": 30}


def regret_from(trace, measure):
    """By the definition, over all subsets."""
    game, corners = trace.game, vertices(trace.game.n)
    corners = corners[corners.sum(1) == game.k] if game.k else corners
    known = measure != "sampled" and trace.probabilities is not None
    points = trace.probabilities if known else trace.actions
    if game.domain == "signed":
        points, corners = 2 * points - 1, 2 * corners - 1
    losses = trace.losses if measure in ("sampled", "expected") else trace.expected_losses
    costs = losses @ corners.T
    best = costs.min(-1).sum(-1) if measure == "dynamic" else costs.sum(-2).min(-1)
    return (points * losses).sum((-2, -1)) - best


AGENTS = {
    "explores": lambda env: PolyExp(env, eta=0.3, gamma=0.2),
    "lazy": FTPL,
    "wrapped": lambda env: Policy(
        env, lambda obs: -obs[:, :4], 0, [History, ContinuousActions], batched=True
    ),
}


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("agent", AGENTS.values(), ids=AGENTS)
@pytest.mark.parametrize(
    "game",
    [{"adversary": "reactive"}, {"domain": "signed", "adversary": "drifting"}, {"k": 2}],
    ids=["binary", "signed", "k"],
)
def test_its_sums_are_the_regret_and_it_changes_nothing(game, agent, measure):
    for env in (make(**GAME, **game), make_vec(2, **GAME, **game)):
        traced, plain = (play(env, agent(env), 3, measure, trace) for trace in (True, False))
        np.testing.assert_array_equal(traced.curve, plain.curve)
        np.testing.assert_allclose(regret_from(traced.trace, measure), plain.regret, atol=1e-10)
        assert plain.trace is None


@pytest.mark.parametrize("mode", [None, "sync"])
def test_a_run_of_a_batch_is_the_single_run_and_that_of_a_sweep(mode):
    _, last = compare("adahedge", seeds=2, seed=1, **GAME).runs().itertuples()
    seed, regret, envs = last.seed, last.regret, make_vec(2, mode, **GAME)
    alone = play(make(**GAME), AdaHedge(make(**GAME)), seed, trace=True)
    batch = play(envs, AdaHedge(envs), seed - 1, trace=True).trace
    assert alone.regret == regret
    for name in ("actions", "losses", "probabilities", "expected_losses"):
        np.testing.assert_array_equal(getattr(batch, name)[1], getattr(alone.trace, name))
    assert (
        batch.to_frame()
        .query("run == 1")
        .drop(columns="run")
        .reset_index(drop=True)
        .equals(alone.trace.to_frame())
    )


def test_behind_a_wrapper_it_has_the_true_actions_and_no_probabilities():
    env = gym.wrappers.TransformAction(replay(TABLE), np.zeros_like, None)
    with pytest.warns(Notice, match="Behind TransformAction"):
        trace = play(env, AdaHedge(env), trace=True).trace
    assert (trace.actions.any(), trace.probabilities) == (False, None)
    np.testing.assert_array_equal(trace.losses, TABLE)


def test_means_that_are_not_stated_or_would_change_the_game_are_left_out():
    class Drawing(Adversary):
        def loss(self, t):
            return self.rng.uniform(-1, 1, self.game.n)

        expected_loss = loss

    env = make(adversary=lambda game, *_: np.zeros(game.n), **GAME)
    assert play(env, AdaHedge(env), trace=True).trace.expected_losses is None
    env = make(adversary=Drawing, **GAME)
    with pytest.warns(Notice, match="no expected losses"):
        traced = play(env, AdaHedge(env), trace=True)
    assert (traced.regret, traced.trace.expected_losses) == (play(env, AdaHedge(env)).regret, None)


def test_a_trace_that_is_too_large_is_refused_before_the_game():
    env = make(n=1000, horizon=10**6, adversary=lambda *_: pytest.fail("It was played."))
    with pytest.raises(ValueError, match=r"\(1000000, 1000\) takes up to 27.0 GiB"):
        play(env, AdaHedge(env), trace=True)


def test_a_tables_names_and_dates_reach_the_frame_and_the_figure():
    table = pd.DataFrame(TABLE[:, :2], pd.date_range("2024-01-01", periods=60), ["$a$", "b"])
    trace = play(replay(table), AdaHedge(replay(table)), trace=True).trace
    row = trace.to_frame().iloc[3]
    assert (row["round"], row["item"], row.date, row.loss) == (1, "b", table.index[1], TABLE[1, 1])
    with mpl.rc_context({"text.usetex": True}):
        svg = to_bytes(trace.plot(), "svg").decode()
    assert [text for text in ("$a$", "2024-02-29", "best fixed subset") if text not in svg] == []


@pytest.mark.parametrize("game", [{}, {"k": 1}, {"domain": "signed"}])
def test_the_figures_mistakes_add_up_to_the_dynamic_regret(game):
    envs = make_vec(2, adversary="drifting", **GAME, **game)
    run = play(envs, PolyExp(envs), measure="dynamic", trace=True)
    *maps, regret = run.trace.plot(run=1).axes[:4]
    np.testing.assert_allclose(maps[1].images[0].get_array(), run.trace.probabilities[1].T)
    assert maps[2].images[0].get_array().sum() == pytest.approx(run.regret[1])
    np.testing.assert_allclose(regret.lines[0].get_ydata()[1:], run.curve[1])
    with pytest.raises(ValueError, match="has 2 runs, counted from 0"):
        run.trace.plot(2)


def test_long_names_keep_both_ends():
    names = [f"Llama-3.1-{size}-Instruct-with-a-long-name-fp16" for size in ("8B", "70B")]
    env = replay(pd.DataFrame(TABLE[:, :3], columns=[*names, "GradientBoostingClassifier"]))
    shown = play(env, AdaHedge(env), trace=True).trace.plot().axes[0].get_yticklabels()
    assert [label.get_text() for label in shown] == [
        "Llama-3.1-8B-Instr…ong-name-fp16",
        "Llama-3.1-70B-Inst…ong-name-fp16",
        "GradientBoostingClassifier",
    ]


def test_a_colour_scale_fits_losses_of_one_sign_and_shows_where_it_clips():
    rewards = (TABLE > 0) / 2
    rewards[0, 0] = 1
    env = replay(-rewards)
    image = play(env, AdaHedge(env), trace=True).trace.plot().axes[0].images[0]
    assert (image.get_clim(), image.colorbar.extend) == ((-0.5, 0), "min")


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
@pytest.mark.parametrize("fields", [{}, {"delay": 2}, {"k": 2, "switch_cost": 0.25}])
@pytest.mark.parametrize("rows", [0, 3])
def test_a_trace_has_what_a_plain_loop_sees(feedback, fields, rows):
    game = {"n": 4, "horizon": 9, "feedback": feedback, "adversary": "switching", **fields}
    env = make_vec(rows, **game) if rows else make(**game)
    trace, agent = play(env, Tracker(env), 7, trace=True).trace, Tracker(env, 7)
    obs, _ = env.reset(seed=7)
    for t in range(9):
        obs, reward, *_ = env.step(action := agent.act(obs))
        agent.update(action, obs, reward)
        np.testing.assert_array_equal(trace.observations[..., t, :], obs, strict=True)
        np.testing.assert_array_equal(trace.rewards[..., t], reward)
    legal = [bits for bits in vertices(4) if bits.sum() == fields.get("k", bits.sum())]
    least = (trace.expected_losses @ np.transpose(legal)).min(-1)
    np.testing.assert_allclose((trace.best_actions * trace.expected_losses).sum(-1), least)


def test_without_means_there_are_no_best_actions():
    env = make(horizon=3, adversary=lambda game, t, last_action, rng: rng.random(game.n))
    assert play(env, Tracker(env), trace=True).trace.best_actions is None
