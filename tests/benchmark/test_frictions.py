"""A delay and a cost per switch in the measures, the store and the report."""

import re

import numpy as np
import pandas as pd
import pytest
from gymnasium.wrappers import DelayObservation, TransformReward

from agents import FTL, PolyExp, Thompson
from agents.benchmark import compare, load_results, play
from tests.benchmark.sweeps import sweep
from tests.helpers import make, make_vec


@pytest.mark.parametrize("measure", ["sampled", "expected", "pseudo", "dynamic"])
@pytest.mark.parametrize("mode", [None, "sync"])
def test_every_measure_charges_the_action_and_its_costs(measure, mode):
    envs = make_vec(2, mode, n=3, horizon=40, adversary="switching", delay=2, switch_cost=0.5)
    run = play(envs, PolyExp(envs), measure=measure, trace=True)
    bits = run.trace.actions[0]
    losses = (run.trace.expected_losses if measure in ("pseudo", "dynamic") else run.trace.losses)[
        0
    ]
    best = np.minimum(losses if measure == "dynamic" else losses.sum(0), 0).sum()
    regret = (bits * losses).sum() + 0.5 * abs(np.diff(bits, axis=0)).sum() - best
    assert run.regret[0] == pytest.approx(regret)
    assert mode or run.trace.plot().axes[3].lines[0].get_ydata()[-1] == pytest.approx(regret)


def test_switches_are_stored_and_shown_last(tmp_path):
    game = {"adversaries": "anti-leader", "n": 1, "horizon": 10, "seeds": 2, "out": tmp_path}
    assert "switches" not in compare("ftl", delay=[0, 2], **game).summary()
    compare("ftl", delay=[0, 2], switch_cost=[0, 1], resume=True, **game)
    results = load_results(tmp_path)
    runs, summary = results.runs(), results.summary()
    assert list(runs)[-3:] == list(summary)[-3:] == ["delay", "switch_cost", "switches"]
    env = make(n=1, horizon=10, adversary="anti-leader", switch_cost=1)
    counts = [play(env, FTL(env), seed).switches for seed in (0, 1)]
    assert runs.query("delay == 0").switches.tolist() == [pd.NA, pd.NA, *counts]
    assert summary.query("delay == 0 and switch_cost == 1").switches.item() == np.mean(counts)
    assert "delay = 2, switch cost = 1" in (tmp_path / "report.html").read_text("utf-8")
    assert results.plot(x="delay", switch_cost=1).axes[0].get_xticks().tolist() == [0, 2]
    assert len(list(tmp_path.glob("figures/against-*.pdf"))) == 4
    with pytest.raises(ValueError, match="switch_cost was"):
        compare("ftl", delay=[0, 2], switch_cost=2, resume=True, **game)


def test_an_option_keeps_its_column_until_a_game_needs_that_name():
    def patient(env, delay):
        return FTL(env)

    agents, game = [(patient, {"delay": 3}), "fixed-share(switches=2)"], {"horizon": 9, "seeds": 1}
    assert list(compare(agents, **game).options())[-2:] == ["delay", "switches"]
    options = compare(agents, delay=1, switch_cost=1, **game).options()
    assert list(options)[-2:] == ["agent_delay", "agent_switches"]


class Unaware(PolyExp):
    regret_bound = 5


class Aware(Unaware):
    supports = ("delay", "switch_cost")


def test_a_users_agent_needs_to_list_a_delay_to_play_and_a_cost_for_its_bound(tmp_path):
    with pytest.warns(UserWarning, match=r'Use bold\(of=\.\.\.\).*supports = \("delay",\)'):
        assert sweep(tmp_path, [Unaware, Aware], delay=1).summary().agent.tolist() == ["Aware"]
    results = compare(
        [Unaware, Aware], ["stochastic", "reactive"], switch_cost=1, horizon=9, seeds=1
    )
    np.testing.assert_array_equal(results.summary().bound, [np.nan, 5, np.nan, np.nan])


def test_a_delay_past_one_horizon_skips_only_those_cells():
    with pytest.warns(UserWarning, match="Take a delay below the horizon"):
        assert len(compare("ftl", horizon=[5, 20], delay=10, seeds=1).summary()) == 1


def test_a_wrapper_is_compared_with_what_the_game_shows():
    env = make(horizon=20, delay=3, switch_cost=1, feedback="bandit")
    play(TransformReward(env, float), Thompson(env))
    with pytest.warns(UserWarning, match="rewards differ"):
        play(TransformReward(env, abs), Thompson(env))


def test_a_delay_of_the_observation_alone_is_said_to_leak():
    env = DelayObservation(make(horizon=9, feedback="bandit"), 5)
    with pytest.warns(UserWarning, match="reward on time, which leaks.*pass delay="):
        play(env, Thompson(env))


def test_the_terminal_the_report_and_a_trace_show_the_switches(command, tmp_path):
    game = {"n": 1, "horizon": 30, "adversary": "anti-leader", "switch_cost": 2}
    run = play(env := make(**game), FTL(env), 0, trace=True)
    fees = run.trace.plot().axes[3].lines[1]
    assert fees.get_ydata()[-1] == 2 * run.switches > 50
    assert fees.get_label() == f"the cost of {run.switches} switched bits"

    flags = "--agent ftl --adversary anti-leader --n 1 --horizon 30 --seeds 1 --switch-cost 2"
    out = command(f"bench {flags} --out {tmp_path}")[1]
    assert re.search(rf"switches +bound.*\n.*\nftl .* {run.switches}(\.0)? ", out)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.search(rf"<small>{run.switches}(\.0)? switches</small>", page)


def test_the_flags(command):
    code, out, err = command("bench --horizon 9 --seeds 1 --delay 2 --switch-cost 0.5")
    assert (code, "Skipped" in out + err) == (0, False)
    assert "T = 9, delay = 2, switch cost = 0.5" in out
    assert "switch_cost must be a finite number" in command("bench --switch-cost nan")[2]
