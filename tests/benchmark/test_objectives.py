"""Objectives go through the same loop, store and report as any adversary."""

import gymnasium as gym
import numpy as np
import pytest

from agents import PolyExp, Shield, Thompson, Tracker
from agents.benchmark import compare, load_results, play
from agents.benchmark.measures import MEASURES
from hypercube_env import Notice
from hypercube_env.adversaries.measured import Measured
from tests.env.test_objectives import Batched, Lookup
from tests.helpers import make, make_vec
from tests.tables.test_measured import GROUPS

GAME = {"n": 4, "horizon": 30}


def test_all_measures_are_one_number():
    env = make(adversary=Lookup, **GAME)
    assert len({play(env, Thompson(env), 1, measure).regret for measure in MEASURES}) == 1


def test_a_run_depends_on_neither_its_batch_nor_its_worker():
    objectives = {"one": Lookup, "batched": Batched, "landscape": "landscape(drift=1)"}
    batch = compare(Tracker, objectives, seeds=3, k=2, workers=2, measure="pseudo", **GAME).runs()
    envs = [make(adversary=each, k=2, **GAME) for each in objectives.values()]
    assert batch.regret.tolist() == [
        play(env, Tracker(env), seed).regret for env in envs for seed in range(3)
    ]


@pytest.mark.parametrize("mode", [None, "sync"])
def test_no_bound_is_stated(mode):
    envs = make_vec(2, mode, n=1, adversary="landscape")
    assert (PolyExp(envs).regret_bound, Shield(envs).regret_bound) == (None, None)
    assert PolyExp(make_vec(2, mode, n=1, feedback="bandit")).regret_bound


def test_results_skip_other_feedback_and_keep_the_scale(tmp_path):
    own = type("Own", (Thompson,), {"regret_bound": 1.0})
    with pytest.warns(Notice, match="cannot give full feedback"):
        results = compare(own, Lookup, feedback=["full", "bandit"], seeds=2, out=tmp_path, **GAME)
    assert results.skipped().feedback.tolist() == ["full"]
    assert results.summary().bound.isna().all()
    assert load_results(tmp_path).runs().scale.tolist() == [3, 3]
    assert "the objective Lookup, scale 3" in (tmp_path / "report.html").read_text()


def test_bench_says_what_it_read_and_names_the_best_configuration(command, project):
    GROUPS.iloc[1:].to_csv(project / "runs.csv", index=False)
    spec = "measured(source='runs.csv', target='seconds')"
    code, out, errors = command("bench", "--adversary", spec, "--horizon", "20", "--out", "o")
    assert (code, errors) == (0, "")
    assert "3 options (pool, rate, inline); 11 configurations in 11 rows" in out
    assert "played as its own rows with n = 7, scale 2.75" in out
    assert "Skipped" not in out
    verdict = "configuration is pool=max, rate=1000.25, inline=True. Its seconds is 6.75"
    assert verdict in (project / "o/report.html").read_text()


def test_a_changed_table_cannot_be_resumed(tmp_path):
    def sweep(frame):
        table = {"table": Measured(frame, "seconds")}
        return compare("uniform", table, horizon=5, seeds=2, out=tmp_path, resume=True).runs()

    assert sweep(GROUPS).equals(sweep(GROUPS[::-1]))
    with pytest.raises(ValueError, match="Cannot resume"):
        sweep(GROUPS.assign(seconds=GROUPS.seconds.values[::-1]))


@pytest.mark.parametrize("mode", [None, "sync"])
def test_a_trace_has_totals_in_place_of_losses(mode):
    envs = make_vec(2, mode, adversary=Lookup, switch_cost=0.5, **GAME)
    run = play(envs, Tracker(envs), trace=True)
    trace = run.trace
    assert trace.losses is None
    np.testing.assert_array_equal(trace.regrets, run.curve)
    np.testing.assert_allclose(trace.observations[..., 0], trace.totals, 1e-6)
    assert (trace.best_actions @ [8, 4, 2, 1] == Lookup().values.argmin()).all()
    assert trace.to_frame().total.tolist() == trace.totals.repeat(4).tolist()
    titles = [axes.get_title("left") for axes in trace.plot(1).axes]
    assert titles == ["Choices", "Totals", "Regret"]


def test_a_wrapper_that_changes_the_totals_is_noticed():
    env = make(adversary=Lookup, **GAME)
    play(gym.wrappers.TransformReward(env, lambda reward: reward), Thompson(env))
    with pytest.warns(Notice, match="rewards differ"):
        play(gym.wrappers.TransformReward(env, lambda reward: 2 * reward), Thompson(env))


def test_rl_plays_an_objective():
    checker = pytest.importorskip("stable_baselines3.common.env_checker")
    checker.check_env(make(adversary="landscape"))
    assert len(compare("ppo", "landscape", n=2, horizon=70, seeds=1).runs()) == 1
