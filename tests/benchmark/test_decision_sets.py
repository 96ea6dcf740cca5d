"""Decision sets in the measures, the store, the report and the RL baselines."""

import numpy as np
import pandas as pd
import pytest

from agents import FTL, Policy, Uniform
from agents.benchmark import compare, load_results, play
from hypercube_env import Notice, Paths
from hypercube_env.wrappers import ContinuousActions, History
from tests.benchmark.sweeps import files_in, games_played, regrets, sweep
from tests.decision_sets import EXAMPLES, two_lowest
from tests.helpers import TABLE, make

GROUPS, GRID = EXAMPLES["groups"], "grid(rows=2, columns=2)"
ON_A_TABLE = {"adversary": "replay", "adversary_kwargs": {"source": TABLE}}


def test_each_measure_is_against_the_best_legal_subset():
    env, costs = make(decision_set=GROUPS.spec, **ON_A_TABLE), TABLE @ GROUPS.points.T
    fixed = costs.sum(0).min()
    known = {"expected": fixed, "pseudo": fixed, "dynamic": costs.min(1).sum()}
    for measure, best in known.items():
        regret = play(env, Uniform(env), measure=measure).regret
        assert regret == pytest.approx(costs.mean(1).sum() - best)


def test_the_best_legal_player_has_no_regret():
    env = make(decision_set=GROUPS.spec, **ON_A_TABLE)
    best = GROUPS.points[(GROUPS.points @ TABLE.sum(0)).argmin()]
    assert play(env, Policy(env, lambda obs: best)).regret == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("measure", ["sampled", "dynamic"])
def test_the_figure_of_a_trace_ends_at_the_regret_and_its_mistakes_add_up_to_it(measure):
    env = make(decision_set=GRID, horizon=100)
    run = play(env, FTL(env), measure=measure, trace=True)
    panels = run.trace.plot().axes
    assert panels[3].lines[0].get_ydata()[-1] == pytest.approx(run.regret)
    if measure == "dynamic":
        assert panels[2].images[0].get_array().sum() == pytest.approx(run.regret)


def test_a_sweep_grows_by_sets_and_shows_them(tmp_path):
    frame = pd.DataFrame(TABLE, columns=list("abcde"))
    options = {"adversaries": {"t": ("replay", {"source": frame})}, "seeds": 2, "out": tmp_path}
    assert "decision_set" not in compare("ftl", **options).summary()
    with pytest.warns(UserWarning, match="has 12 items, but n=5"):
        compare("ftl", decision_set=[None, GROUPS.spec, two_lowest, GRID], resume=True, **options)
    results = load_results(tmp_path)
    assert results.summary().decision_set[1:].tolist() == [GROUPS.spec, "two_lowest"]
    assert len(results.plot(decision_set=two_lowest).axes) == 1
    best = frame.sum()[:2].idxmin(), frame.sum()[2:].idxmin()
    assert f"2 of 5 items: {', '.join(best)}." in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "figures/regret-t-n5-groups-sizes-2-3-T60-binary-full.pdf").exists()


def test_a_resume_goes_on_with_the_same_graph_and_refuses_another(tmp_path):
    sweep(tmp_path, "ftl", decision_set=Paths(["ab", "bz", "az"], "a", "z"))
    with games_played() as games:
        sweep(tmp_path, "ftl", decision_set=Paths(["ab", "bz", "az"], "a", "z"))
    stored = files_in(tmp_path)
    with pytest.raises(ValueError, match="decision_set was"):
        sweep(tmp_path, "ftl", decision_set=Paths(["ab", "az", "bz"], "a", "z"))
    assert (games, files_in(tmp_path)) == ([], stored)


def lowest(k, name="lowest"):
    def oracle(losses):
        return losses.argsort().argsort() < k

    oracle.__name__ = oracle.__qualname__ = name
    return oracle


def test_two_oracles_of_one_name_are_never_taken_for_each_other(tmp_path):
    sweep(tmp_path, "ftl", decision_set=lowest(1))
    with pytest.raises(ValueError, match="the oracle's answers"):
        sweep(tmp_path, "ftl", decision_set=lowest(2))
    with pytest.raises(ValueError, match="Two decision sets have the name 'lowest'"):
        compare("ftl", decision_set=[lowest(1), lowest(2)])


def test_workers_give_the_same_numbers():
    sets = [lowest(2), EXAMPLES["paths"].spec]
    one, two = (
        compare(["tracker", "ftpl"], decision_set=sets, horizon=12, seeds=3, workers=workers)
        for workers in (1, 2)
    )
    assert regrets(one) == regrets(two)


def test_the_name_of_an_oracle_stays_text(tmp_path):
    name = "=<b>$\\oops_{$ ../%"
    results = compare("ftl", decision_set=lowest(2, name), horizon=9, seeds=2, out=tmp_path)
    assert "<b>$" not in (tmp_path / "report.html").read_text("utf-8")
    assert r"=\textless{}b\textgreater{}\$\textbackslash{}oops\_\{\$ ../\%" in results.to_latex()
    assert pd.read_csv(tmp_path / "summary.csv").decision_set[0] == f"'{name}"
    assert (tmp_path / "figures/regret-stochastic-n8-b-oops-T9-binary-full.pdf").exists()


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
def test_bench_picks_agents_that_play_on_a_set(command, feedback):
    code, out, err = command(
        f"bench --horizon 5 --seeds 1 --feedback {feedback} --decision-set", GRID
    )
    assert (code, "Skipped" in out + err) == (0, False)
    assert f"n = 12, {GRID}, T = 5" in out


def test_bench_takes_an_oracle_and_never_imports_it_for_a_report(command, project):
    line = "bench --agent ftl --adversary stochastic --horizon 5 --seeds 2 --out o --decision-set"
    assert command(line, "guests:cheapest_pair")[0] == 0
    manifest = project / "o/manifest.json"
    manifest.write_text(manifest.read_text().replace("guests:", "gone:"))
    code, out, _ = command("report o")
    assert code == 0
    assert "gone:cheapest_pair" in out


def test_a_policy_plays_through_a_wrapper():
    env = make(decision_set=GRID, horizon=400)
    leader = Policy(env, lambda obs: -obs[:12], wrappers=[History, ContinuousActions])
    chosen = play(env, leader, trace=True).trace
    sums = chosen.losses[:20].sum(0)
    np.testing.assert_array_equal(
        chosen.actions[20], env.unwrapped.game.subsets.best(np.tanh(sums / 20))
    )


def test_the_rl_baselines_play_and_dqn_needs_a_list():
    pytest.importorskip("stable_baselines3")
    agents = ["ppo", "dqn", "sac", "a2c(pretrain=1)"]
    with pytest.warns(UserWarning, match="Skipped dqn.*has no list of its subsets"):
        results = compare(agents, decision_set=[GRID, two_lowest], horizon=40, seeds=1)
    assert len(results.summary()) == 7


def test_sets_of_growing_size_say_why_they_have_no_growth():
    sets = ["grid(rows=1, columns=1)", "grid(rows=2, columns=2)"]
    results = compare("ftl", decision_set=sets, horizon=[4, 8], seeds=2)
    with pytest.warns(Notice, match="differ in n alone: the decision_set changes"):
        assert set(results.growth().axis) == {"horizon"}
    with pytest.warns(Notice, match="differ in n alone: the decision_set changes"):
        results.plot(x="n")
