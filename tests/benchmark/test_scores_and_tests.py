"""Scores and paired tests on any sweep, and how results print."""

import re

import numpy as np
import pytest
from scipy import stats

from agents import Uniform
from agents.benchmark import Findings, attack, compare, load_results, suite
from agents.benchmark.analysis.statistics import holm
from hypercube_env import Notice
from tests.benchmark.sweeps import sweep

GAME = {"n": 4, "horizon": 60, "seeds": 8}


def by_seed(results):
    return results.runs().pivot(index="seed", columns=["agent", "adversary", "n"], values="regret")


@pytest.mark.parametrize("measure", ["dynamic", "expected"])
def test_scores_by_hand(measure):
    agents = {"ftl": "ftl", "uniform": "polyexp", "coins": Uniform}  # a label proves nothing
    results = compare(agents, "stochastic(gap=0.5)", **GAME | {"n": [3, 5]}, measure=measure)
    runs, scores = by_seed(results), results.scores()
    expected = 1 - runs["ftl"] / runs["coins"]
    mine = scores.query("agent == 'ftl'")
    assert mine.adversary.tolist() == ["overall", *["stochastic(gap=0.5)"] * 2]
    assert (mine.n.fillna(0).tolist(), set(mine.horizon)) == ([0, 3, 5], {60})
    assert mine.score.tolist() == pytest.approx([expected.mean().mean(), *expected.mean()])
    interval = stats.ttest_1samp(expected.mean(axis=1), 0).confidence_interval()
    assert [mine.ci_low.iloc[0], mine.ci_high.iloc[0]] == pytest.approx(interval)
    assert set(scores.query("agent == 'coins'").score) == {0}
    assert f"<td>{mine.score.iloc[1]:.2f} <small>" in results._repr_html_()


def test_a_seed_that_gives_all_subsets_one_mean_is_left_out():
    results = compare(
        ["ftl", "uniform"],
        ["stochastic", "steady"],
        **GAME | {"n": 2, "k": 1, "seeds": 16},
        measure="dynamic",
    )
    runs = by_seed(results)
    ratios = runs["ftl"] / runs["uniform"].where(runs["uniform"] > 1e-9)
    assert 0 < ratios.isna().sum().min() < 15
    scores = results.scores().query("agent == 'ftl'")
    assert scores.score.tolist() == pytest.approx([1 - ratios.mean().mean(), *1 - ratios.mean()])
    interval = stats.ttest_1samp(1 - ratios.iloc[:, 0].dropna(), 0).confidence_interval()
    assert [scores.ci_low.iloc[1], scores.ci_high.iloc[1]] == pytest.approx(interval)


def test_the_suites_scores_are_those_of_its_results(monkeypatch):
    monkeypatch.setattr("agents.benchmark.scoring.run.HORIZON", 30)
    card = suite({"uniform": "ftl"}, seeds=3, baselines=False)
    columns = ["agent", "score", "ci_low", "ci_high"]
    assert card.results.scores()[columns].equals(card.scores()[columns])


@pytest.mark.parametrize(
    ("adversary", "measure", "advice"),
    [
        ("anti-leader", "sampled", 'measure="dynamic"'),
        ("anti-leader", "expected", 'measure="dynamic"'),  # a small regret, with no spread
        ("rademacher", "pseudo", 'measure="dynamic"'),
        ("rademacher", "dynamic", "dynamic regret.*leave that game out"),
    ],
)
def test_no_score_where_uniform_play_has_no_clear_regret(adversary, measure, advice):
    results = compare(["ftl", "uniform"], [adversary, "steady"], **GAME, measure=measure)
    with pytest.warns(Notice, match=advice):
        scores = results.scores()
    assert scores.score.notna().tolist() == (scores.adversary == "steady").tolist()
    assert results._repr_html_().count("<th>Score</th>") == 1


def test_a_score_needs_uniform_play_and_leaves_out_a_game_that_nobody_can_play():
    with pytest.raises(ValueError, match='Add "uniform"'):
        compare("ftl", **GAME).scores()
    with pytest.warns(Notice, match="Skipped"):
        results = compare(["ftl", "uniform"], "steady", **GAME, k=[1, 4], measure="dynamic")
    assert results.scores().score.notna().tolist() == [True] * 4


def test_the_page_has_the_overall_score(tmp_path):
    results = compare(
        ["ftl", "uniform"], ["steady", "switching"], **GAME, measure="dynamic", out=tmp_path
    )
    assert load_results(tmp_path).scores().equals(scores := results.scores())
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"<td>{scores.score[0]:.2f} ±" in page.partition("Overall score")[2]


def test_p_values_are_scipys_and_are_corrected_over_all_rows():
    results = compare(["ftl", "polyexp", "adahedge"], ["stochastic", "switching"], **GAME)
    runs, table = by_seed(results), results.differences(against="polyexp")
    assert table.agent.tolist() == ["ftl", "adahedge"] * 2
    for row in table.itertuples():
        pair = [runs[agent, row.adversary, 4] for agent in (row.agent, "polyexp")]
        test = stats.ttest_rel(*pair)
        expected = [np.subtract(*pair).mean(), *test.confidence_interval(), test.pvalue]
        assert [row.difference, row.ci_low, row.ci_high, row.p_value] == pytest.approx(expected)
    assert table.p_holm.min() == pytest.approx(4 * table.p_value.min())
    with pytest.raises(ValueError, match="Did you mean 'polyexp'"):
        results.differences(against="polyex")


def test_holms_correction_by_hand():
    corrected = holm(np.array([0.01, 0.04, 0.03, 0.005, np.nan, 0.6, 0.7]))
    assert corrected == pytest.approx([0.05, 0.12, 0.12, 0.03, np.nan, 1, 1], nan_ok=True)


def bold(results, **options):
    return re.findall(r"^(\w+) & \$\\mathbf", results.to_latex(**options), re.M)


def test_copies_and_a_single_seed_give_no_finding():
    copies = {"a": "polyexp", "b": "polyexp", "rounded": "omd"}
    table = compare(copies, **GAME, measure="expected").differences(against="a")
    assert table.p_value.tolist() == table.p_holm.tolist() == [1, 1]
    once = compare(["ftl", "uniform"], **GAME | {"seeds": 1})
    assert once.differences(against="ftl")[["p_value", "p_holm"]].isna().all(axis=None)
    assert bold(once, ties=True) == ["ftl", "uniform"]
    assert compare("ftl", **GAME).differences(against="ftl").empty


def test_a_game_that_the_named_agent_skips_is_no_test(tmp_path):
    with pytest.warns(Notice, match="Skipped"):
        results = sweep(tmp_path, ["ftl", "uniform"], feedback=["full", "bandit"])
    table = results.differences(against="ftl")
    assert table.p_holm.isna().tolist() == [False, True]
    assert table.p_holm[0] == table.p_value[0]


def test_ties_are_bold():
    results = compare(["ftl", "adahedge", "uniform"], **GAME)
    (best,) = bold(results)
    p = results.differences(against=best).set_index("agent").p_value
    assert p.drop("uniform").item() > 0.05 > p["uniform"]
    assert bold(results, ties=True) == ["ftl", "adahedge"]


def lines(text):
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def test_results_print_as_the_command_does(command, no_report):
    printed = command("bench --agent uniform --agent ftl --horizon 20 --out o")[1]
    assert lines(str(load_results("o"))) == lines(printed)[:-1]


def test_a_card_and_findings_show_their_intervals(command, monkeypatch):
    monkeypatch.setattr("agents.benchmark.scoring.run.HORIZON", 30)
    card = suite("ftl", seeds=3, baselines=False, scenarios="noisy")
    printed = command("suite --agent ftl --seeds 3 --no-baselines --scenario noisy")[1]
    assert lines(str(card)) == lines(printed)[:-1]
    _, _, mean, _, high = card.scores().iloc[0, :5]
    assert all(f"{mean:.2f} ±{high - mean:.3f}" in view for view in (str(card), card._repr_html_()))

    search = {"horizon": 12, "generations": 1, "runs": 16, "seeds": 8, "feedback": "semi-bandit"}
    found = attack({"<b>": "tsallis-inf"}, **search)
    assert isinstance(found, Findings)
    interval = "{:.2f} to {:.2f}".format(*found.summary().loc[0, ["ci_low", "ci_high"]])
    assert all(interval in view for view in (str(found), found._repr_html_()))
    assert "&lt;b&gt;" in found._repr_html_()
