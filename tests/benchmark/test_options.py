"""Sweeps over the options of agents and adversaries."""

import functools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from agents import FTRL, PolyExp
from agents.benchmark import compare, load_results, vary
from agents.core.bases.regularizers import Euclidean
from hypercube_env.adversaries.coins import Stochastic
from tests.helpers import TABLE

GAME = {"n": 2, "horizon": 12, "seeds": 3}


def points(line):
    return line.get_xydata().tolist()


def test_every_form_of_a_spec_can_be_varied():
    typed = compare(["polyexp(eta=0.5)", "polyexp(eta=2)"], "stochastic(gap=0.5)", **GAME)
    for agent, adversary in [("polyexp", "stochastic"), (PolyExp, Stochastic)]:
        varied = compare(vary(agent, eta=np.array([0.5, 2])), vary(adversary, gap=0.5), **GAME)
        assert varied.runs().regret.equals(typed.runs().regret)
        assert varied.options()[["eta", "gap"]].to_numpy().tolist() == [[0.5, 0.5], [2, 0.5]]
    agents = [vary(functools.partial(FTRL, eta=1), regularizer=["entropy", Euclidean()]), "ftl"]
    results = compare(agents, **GAME)
    assert results.options().regularizer.tolist()[:2] == ["entropy", "Euclidean"]
    ticks = results.plot(x="regularizer").axes[0].get_xticklabels()
    assert [each.get_text() for each in ticks] == ["entropy", "Euclidean"]
    with pytest.raises(ValueError, match="at least one value of eta"):
        vary("polyexp", eta=[])


def test_a_stored_sweep_is_drawn_against_either_option(tmp_path):
    agents = [*vary("polyexp", eta=[10, 0.1, 1], gamma=0.1), "ftl"]
    compare(agents, vary("stochastic", gap=[0.2, 0.9]), out=tmp_path, **GAME)
    results = load_results(tmp_path)
    table = results.options()
    assert list(table) == [*results.summary(), "eta", "gamma", "gap"]
    first, second = results.plot(x="eta").axes
    assert (second.get_title("left"), first.get_xscale()) == ("stochastic(gap=0.9)", "log")
    varied = table.query("gap == 0.9").sort_values("eta")[["eta", "regret_mean"]].to_numpy()
    assert points(second.lines[0]) == varied[:3].tolist()
    assert second.lines[-1].get_ydata()[0] == varied[3, 1]
    (axes,) = results.plot(x="gap", agent="ftl").axes
    assert (
        points(axes.lines[0])
        == table.query("agent == 'ftl'")[["gap", "regret_mean"]].to_numpy().tolist()
    )
    assert (tmp_path / "report.html").read_text("utf-8").count('alt="Final regret against') == 3
    assert len(list(tmp_path.glob("figures/against-eta-*.pdf"))) == 2


@pytest.mark.parametrize("axis", ["n", "horizon", "k"])
def test_a_size_of_the_game_can_be_the_axis(axis):
    results = compare("ftl", **GAME | {"n": 5, axis: [3, 4]})
    (axes,) = results.plot(x=axis).axes
    assert points(axes.lines[0]) == results.summary()[[axis, "regret_mean"]].to_numpy().tolist()


def test_an_option_that_both_have_or_none_has_is_named():
    results = compare(vary("fixed-share", switches=[1, 2]), "switching(switches=3)", **GAME)
    assert results.options()[["agent_switches", "adversary_switches"]].iloc[1].tolist() == [2, 3]
    assert len(points(results.plot(x="agent_switches").axes[0].lines[0])) == 2
    with pytest.raises(ValueError, match="Pass 'agent_switches' or 'adversary_switches'"):
        results.plot(x="switches")
    with pytest.raises(ValueError, match=r"No cell has the option 'eta'.*agent_switches"):
        results.plot(x="eta")
    with pytest.raises(ValueError, match="No finished cell has a value of 'k'"):
        results.plot(x="k")


def test_a_default_is_a_level_with_its_own_label_or_is_said_to_be_left_out():
    results = compare(
        [vary("polyexp", eta=[1, 2]), "polyexp"], [vary("steady", gap=0.1), "steady"], **GAME
    )
    legend = [text.get_text() for text in results.plot(x="eta").legends[0].get_texts()]
    assert legend == ["polyexp", "polyexp (default eta)"]
    with pytest.warns(UserWarning, match="leaves out 3 cells with no gap given"):
        results.plot(x="gap")


def test_a_figure_against_an_option_states_the_scales_of_tables():
    table = np.random.default_rng(0).uniform(-1, 1, (9, 2))
    agents = vary("polyexp", eta=[0.1, 1])
    results = compare(agents, vary("replay", source=[table], scale=[2, 4]), seeds=1)
    assert results.plot(x="eta").axes[1].texts[0].get_text().endswith("feedback, scale 4")
    assert results.plot(x="scale").axes[0].texts[0].get_text().endswith("feedback, scales 2 to 4")


def test_vary_takes_arrays_tables_and_distributions():
    agents = vary("ftpl", distribution=[stats.t(3), stats.t(df=5), stats.Normal(mu=0, sigma=2)])
    agents += vary("ftpl", distribution=stats.Normal(mu=0, sigma=3))
    means = vary("stochastic", means=np.array([[0.5, -0.5], [0.25, 0]]))
    tables = vary("replay", source=[TABLE[:9, :2], -TABLE[:9, :2]])
    tables += vary("replay", source=pd.DataFrame(TABLE[9:18, :2]))
    frame = compare(agents, [means, tables], horizon=9, seeds=2).options()
    assert frame.distribution[:3].tolist() == ["t(3)", "t(df=5)", "Normal(mu=0.0, sigma=2.0)"]
    assert frame.means[[0, 4]].tolist() == [[0.5, -0.5], [0.25, 0.0]]
    assert (len(frame), frame.adversary.nunique()) == (20, 5)


def test_a_single_array_keeps_the_label_that_stored_sweeps_have():
    results = compare("ftl", vary("stochastic", means=[np.zeros(2)]), horizon=2, seeds=1)
    assert results.runs().adversary[0] == "stochastic(means=ndarray)"
