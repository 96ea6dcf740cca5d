"""A bound is shown only where it holds, and a warning wherever its result is shown."""

import html
import math
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from agents import Uniform
from agents.benchmark import compare, load_results
from hypercube_env import ObliviousAdversary
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import TINY, sweep
from tests.helpers import TABLE

CAPPED, FINE = "polyexp(eta=0.5)", "polyexp(eta=0.01)"


def adaptive(game, t, last_action, rng):
    return np.zeros(game.n) if last_action is None else last_action


@pytest.mark.parametrize("adversary", ["reactive", adaptive])
def test_the_bandit_bound_is_for_oblivious_adversaries(adversary):
    game = {"n": 1, "horizon": 12, "feedback": ["full", "bandit"]}
    bounds = compare("polyexp", [adversary, "anti-leader"], **game, seeds=1).summary().bound
    unit = math.sqrt(12 * math.log(2))
    assert bounds.tolist() == pytest.approx([2 * unit, math.nan, 2 * unit, 6 * unit], nan_ok=True)


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped")
    with pytest.warns(Notice, match="capped at 1") as caught:
        results = compare([CAPPED, FINE], **TINY, feedback="bandit", out=folder)
    return folder, results, [str(each.message) for each in caught]


def test_a_warning_comes_once_and_names_its_agent(capped):
    (message,) = capped[2]
    assert message.startswith(f"{CAPPED}: ")


def test_a_warning_is_stored_with_its_cell(capped):
    folder, results, _ = capped
    written = pd.read_csv(folder / "summary.csv").fillna({"warnings": ""})
    for summary in (results.summary(), load_results(folder).summary(), written):
        assert "capped at 1" in summary.warnings[0]
        assert summary.warnings[1] == ""


@pytest.mark.usefixtures("no_report")
def test_every_view_shows_it(capped, command):
    folder, results, _ = capped
    page = (folder / "report.html").read_text("utf-8")
    terminal = command("report", folder)[1]
    shown = [html.unescape(re.sub("<.*?>", "", each)) for each in (page, results._repr_html_())]
    for view in (*shown, repr(results), terminal):
        assert f"Warning for {CAPPED} against stochastic" in view
        assert "capped at 1" in view
        assert f"{CAPPED} (!)" in view
        assert f"{FINE} (!)" not in view
    legend = {text.get_text().replace("\n", " ") for text in results.plot().legends[0].get_texts()}
    assert {f"{CAPPED} (has a warning)", FINE} <= legend


def test_a_tables_warning_is_stored_with_the_table(tmp_path):
    adversaries = {
        "mine": ("replay", {"source": TABLE[:12, :3], "scale": 0.5}),
        "coins": "stochastic",
    }
    with pytest.warns(Notice, match="clipped"):
        sweep(tmp_path, "ftl", adversaries)
    results = load_results(tmp_path)
    assert "Warning for the table mine: scale=0.5 clipped" in repr(results)
    assert ["clipped" in text for text in results.summary().warnings] == [True, False]


def test_latex_marks_the_entries_with_a_warning_of_their_own_or_their_tables(capped):
    def marks(results, agent):
        (row,) = [line for line in results.to_latex().splitlines() if line.startswith(agent)]
        return [r"\dagger" in entry for entry in row.split(" & ")[1:]]

    assert [marks(capped[1], agent) for agent in (CAPPED, FINE)] == [[True], [False]]
    adversaries = {
        "mine": ("replay", {"source": TABLE[:12, :3], "scale": 0.5}),
        "coins": "stochastic",
    }
    with pytest.warns(Notice, match="clipped"):
        results = compare("ftl", adversaries, **TINY)
    assert marks(results, "ftl") == [True, False]
    assert "Has a warning" in results.to_latex()


class Grumbler(Uniform):
    def _learn(self, last):
        warnings.warn("overflow in my update", RuntimeWarning, stacklevel=1)


@pytest.mark.filterwarnings("always::RuntimeWarning")
def test_a_warning_in_play_comes_once_and_outlives_a_resume(tmp_path):
    for _ in range(2):
        with pytest.warns(Notice, match="Grumbler: overflow in my update") as caught:
            sweep(tmp_path, [Grumbler, "ftl"])
        assert len(caught) == 1
    assert load_results(tmp_path).summary().warnings.tolist() == ["overflow in my update", ""]


def test_under_pseudo_a_bound_needs_means_that_no_draw_can_move():
    class Reverting(ObliviousAdversary):
        """Its means could depend on its earlier losses, for all that a benchmark knows."""

        def losses(self, start, stop):
            return np.zeros((stop - start, self.game.n))

        expected_losses = losses

    specs = {
        "ours": "drifting",
        "unknown": Reverting,
        "declared": type("Fixed", (Reverting,), {"fixed_means": True}),
        "mixed": ("mix", {"of": ["steady", Reverting]}),
    }
    for measure, shown in [("pseudo", [1, 0, 1, 0]), ("expected", [1, 1, 1, 1])]:
        results = compare("minimax", specs, n=2, horizon=5, seeds=1, measure=measure)
        assert results.summary().bound.notna().tolist() == shown


def test_a_mean_above_its_bound_has_a_footnote(command):
    line = "bench --agent minimax --adversary rademacher --n 1 --horizon 12 --seeds 1 --seed"
    outputs = [command(line, seed)[1] for seed in range(8)]
    regrets = [float(re.search(r"minimax +(\S+)", text)[1]) for text in outputs]
    over = [regret > 1.353515625 for regret in regrets]
    assert [("1.35*" in text, "lies above" in text) for text in outputs] == list(
        zip(over, over, strict=True)
    )
    assert 0 < sum(over) < 8
    assert "lies above" not in command(line, 0, "--measure", "expected")[1]


def test_an_agent_with_a_warning_in_one_panel_has_one_entry_in_the_legend():
    with pytest.warns(Notice, match="capped at 1"):
        results = compare([CAPPED, FINE], **TINY, feedback=["full", "bandit"])
    legend = results.plot(x="eta").legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["polyexp (has a warning)"]
