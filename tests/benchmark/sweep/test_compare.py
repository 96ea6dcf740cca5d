import functools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from agents import Agent, PolyExp, Uniform
from agents.benchmark import compare, play
from agents.benchmark.scorekeeper import kept_rounds
from agents.benchmark.sweep import batch_sizes, grid
from hypercube_env import Game
from hypercube_env.messages import Notice
from tests.helpers import TABLE, make, make_vec, replay

SMALL = {"n": 3, "horizon": 20, "seeds": 4}


class Everything(Agent):
    def act(self, obs):
        return np.ones(self.game.n)

    def update(self, action, obs, reward):
        pass


@pytest.mark.parametrize("build", [make, functools.partial(make_vec, 2, "sync")])
@pytest.mark.parametrize("limit", [7, 993])
def test_a_time_limit_is_refused_unless_it_changes_nothing(build, limit):
    env = build(horizon=1000, max_episode_steps=limit)
    with pytest.raises(ValueError, match="Set horizon="):
        play(env, Uniform(env))
    limited, plain = build(horizon=limit, max_episode_steps=limit), build(horizon=limit)
    assert np.all(play(limited, Uniform(limited)).regret == play(plain, Uniform(plain)).regret)


def test_the_curve_is_the_regret_of_each_kept_round():
    table = np.random.default_rng(1).uniform(-1, 1, (1001, 3))
    env = replay(table)
    run = play(env, Everything(env))
    exact = np.maximum(table.cumsum(0), 0).sum(1)
    assert run.curve == pytest.approx(exact[run.rounds - 1])
    assert run.regret == run.curve[-1]
    assert type(run.regret) is float


@given(st.integers(1, 10**12))
def test_few_rounds_are_kept_and_the_last_is_one(horizon):
    rounds = kept_rounds(horizon)
    assert len(rounds) == min(horizon, 200)
    assert rounds[-1] == horizon
    assert np.all(np.diff(rounds, prepend=0) > 0)


def test_every_run_is_what_play_gives_for_its_seed():
    kinds = {"polyexp": PolyExp, "uniform": Uniform, "Everything": Everything}
    agents = ["polyexp", "uniform", Everything]
    sizes = {"n": [2, 3], "domain": ["binary", "signed"], "feedback": ["full", "bandit"]}
    runs = compare(agents, ["stochastic", "reactive"], horizon=30, seeds=2, seed=5, **sizes).runs()
    assert len(runs) == 3 * 2 * 8 * 2
    for row in runs.to_dict("records"):
        env = make(**{key: row[key] for key in ("adversary", "horizon", *sizes)})
        assert play(env, kinds[row["agent"]](env), row["seed"]).regret == row["regret"]


@settings(max_examples=10)
@given(rows=st.integers(1, 7))
def test_no_number_depends_on_the_size_of_batches(monkeypatch, rows):
    def runs(rows):
        monkeypatch.setattr(batch_sizes, "BATCH_FLOATS", rows * 4096)
        return compare(["polyexp", "thompson"], horizon=90, feedback="bandit", seeds=7).runs()

    pd.testing.assert_frame_equal(runs(rows), runs(7), check_exact=True)


def test_batches_shrink_as_runs_grow():
    games = {"n": [8, 2**18, 2**22], "horizon": 5, "domain": "binary", "feedback": "full"}
    plan = grid.make_plan("polyexp", "rademacher", games, 100_000, 0)
    assert [job.runs for job in plan.jobs.values()] == [256, 4, 1]


def test_agents_meet_the_same_seeds_and_two_benchmarks_share_none():
    first, second = (compare(["polyexp", Everything], seed=s, **SMALL).runs() for s in (0, 1))
    assert first.seed.tolist() == 2 * first.seed.unique().tolist()
    assert not set(first.seed) & set(second.seed)
    assert grid.benchmark_seeds(0, grid.MAX_SEEDS)[-1] < grid.benchmark_seeds(1, 1)[0]


def test_the_summary_has_students_interval_and_the_bound():
    results = compare(["polyexp", "uniform"], **SMALL)
    summary, regrets = results.summary(), results.runs().regret[:4]
    assert " ".join(summary) == (
        "agent adversary n horizon domain feedback runs regret_mean ci_low ci_high bound seconds "
        "warnings measure"
    )
    ours = summary.iloc[0]
    assert ours.regret_mean == regrets.mean()
    interval = stats.ttest_1samp(regrets, 0).confidence_interval()
    assert (ours.ci_low, ours.ci_high) == pytest.approx(interval)
    assert ours.bound == pytest.approx(6 * np.sqrt(20 * np.log(2)))
    assert np.isnan(summary.bound[1])
    ends = results.curves().query("round == 20")
    assert ends.ci_low.tolist() == summary.ci_low.tolist()


def test_one_run_has_no_interval():
    assert compare("polyexp", horizon=5, seeds=1).summary().ci_low.isna().all()


def test_labels():
    agents = [
        "polyexp( eta=0.1 )",
        Everything,
        functools.partial(PolyExp, eta=2),
        Uniform(Game(5, 60)),
        lambda env: Uniform(env),
    ]
    adversaries = ["stochastic(gap=0.1)", ("replay", {"source": TABLE, "kind": "rewards"})]
    summary = compare(agents, adversaries, n=5, horizon=60, seeds=2).summary()
    assert summary.agent[:5].tolist() == [
        *("polyexp( eta=0.1 )", "Everything", "PolyExp(eta=2)", "Uniform", "<lambda>")
    ]
    assert summary.adversary.unique().tolist() == [
        *("stochastic(gap=0.1)", "replay(source=ndarray, kind='rewards')")
    ]
    named = compare({"mine": Everything}, {"coins": "rademacher"}, **SMALL).summary()
    assert (named.agent[0], named.adversary[0]) == ("mine", "coins")


def test_the_scale_turns_regret_back_into_the_tables_units():
    runs = compare(Everything, ("replay", {"source": 50 * TABLE}), seeds=1).runs()
    assert runs.regret[0] * runs.scale[0] == pytest.approx(np.maximum(50 * TABLE.sum(0), 0).sum())


def test_cells_skipped_for_one_reason_share_a_line():
    with pytest.warns(Notice, match="Skipped tsallis in 3 cells. Tsallis needs") as caught:
        results = compare(["uniform", "tsallis"], n=[1, 2, 3], horizon=5, seeds=2)
    assert len(caught) == 1
    assert len(results.skipped()) == 3
    assert repr(results).endswith(f"\n{caught[0].message}")


def test_a_pair_that_cannot_be_played_is_skipped_with_its_reason():
    with pytest.warns(Notice, match="Skipped exp2 .* over its limit of 22"):
        results = compare(["exp2", "polyexp"], n=[3, 100], horizon=10, seeds=2)
    assert results.skipped()[["agent", "n"]].to_numpy().tolist() == [["exp2", 100]]
    assert len(results.summary()) == 3
    assert "over its limit" in repr(results)


@pytest.mark.parametrize("where", ["__init__", "act", "update"])
def test_a_failure_is_one_cell(where):
    def fail(*_):
        raise ZeroDivisionError("mine")

    faulty = type("Faulty", (Everything,), {where: fail})
    with pytest.warns(Notice, match="Faulty against stochastic .* failed"):
        results = compare([faulty, "polyexp"], **SMALL)
    assert results.summary().agent.tolist() == ["polyexp"]
    (traceback,) = results.failures().traceback
    assert "in fail" in traceback
    assert "ZeroDivisionError: mine" in traceback


def test_a_cell_that_fails_on_some_seeds_shows_no_mean_of_the_rest(monkeypatch):
    class Unlucky(Everything):
        def reset(self, seed=None):
            assert seed != 3

    monkeypatch.setattr(grid, "PIECE_ROUNDS", 1)
    with pytest.warns(Notice, match="failed"):
        assert compare(Unlucky, **SMALL).summary().empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agents": "polyxp"}, "Unknown agent 'polyxp'.*polyexp"),
        ({"agents": []}, "at least one agent"),
        ({"agents": ["ftl", "ftl"]}, "given twice"),
        ({"agents": "polyexp(eta=-1)"}, "eta must be"),
        ({"agents": "polyexp(eat=1)"}, "eta"),
        ({"agents": "polyexp(eta=__import__('os'))"}, "literal"),
        ({"agents": "polyexp(seed=1)"}, "each run has its own seed"),
        ({"agents": "minimax", "feedback": "bandit"}, "Every cell would be skipped.*Tsallis"),
        ({"adversaries": "stochastik"}, "stochastic"),
        ({"feedback": "partial"}, "semi-bandit"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": 10**9}, "1,000,000"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"resume": True}, "name the folder"),
        ({"workers": 2, "scheduler": "127.0.0.1:1"}, "not both"),
    ],
)
def test_mistakes_are_refused_before_anything_is_played(options, message):
    with pytest.raises(ValueError, match=message):
        compare(**{"agents": "polyexp", "horizon": 10**9, **options})


def test_the_line_for_a_failure_has_its_cause_and_not_only_the_advice():
    with pytest.warns(Notice, match="failed"):
        ours, theirs = (
            repr(compare(build, **SMALL)).splitlines()[-1]
            for build in (lambda env: PolyExp(env, eta=-1), lambda env: 1 / 0)
        )
    assert "ValueError: eta must" in ours
    assert "called with an env" not in ours
    assert "ZeroDivisionError: division by zero <lambda> was called with an env" in theirs
