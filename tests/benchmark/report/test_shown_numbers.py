"""The numbers on the page and in the figures, from runs that are known exactly."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from agents.benchmark import compare, load_results
from agents.benchmark.report.gallery import pictures
from agents.benchmark.results import board_of
from tests.benchmark.guests import Coin
from tests.benchmark.sweeps import TINY, sweep


def test_an_unfinished_sweep_is_paired_by_seed(tmp_path):
    agents = {"whole": Coin, "late": Coin}
    for seeds in (1, 3):
        sweep(tmp_path, agents, seeds=seeds)
    (tmp_path / "pieces/1-0.npz").unlink()
    whole, late = board_of(load_results(tmp_path)).scores
    assert late.seeds.tolist() == [1, 2]
    assert len(set(whole.regrets)) > 1
    assert late.gap_to(whole) == whole.gap_to(late) == (0, 0, 0)


def test_time_is_shown_for_one_round_of_one_run(monkeypatch):
    ticks = iter([0.0, 0.036])
    monkeypatch.setattr("agents.benchmark.loop.time", SimpleNamespace(perf_counter=ticks.__next__))
    results = compare("ftl", n=3, horizon=6, seeds=3)
    assert results.summary().seconds[0] == 0.036
    assert "2.00 ms" in results._repr_html_()


def test_the_bars_of_a_growth_figure_are_the_intervals():
    results = compare("uniform", **TINY | {"n": [20, 40]})
    (axes,) = (
        axes
        for *_, figure in pictures(board_of(results))
        for axes in figure.axes
        if axes.get_xscale() == "log"
    )
    bars = np.array(axes.collections[0].get_segments())[..., 1]
    assert bars == pytest.approx(results.summary()[["ci_low", "ci_high"]].to_numpy())


def test_the_band_around_a_curve_is_its_interval():
    results = compare("uniform", **TINY)
    (band,) = results.plot().axes[0].collections
    rounds, edges = band.get_paths()[0].vertices.T
    drawn = [(edges[rounds == t].min(), edges[rounds == t].max()) for t in range(1, 13)]
    assert np.array(drawn) == pytest.approx(results.curves()[["ci_low", "ci_high"]].to_numpy())


def test_a_growth_figure_hides_no_negative_regret():
    class Seer(Coin):
        """Knows the losses of anti-leader, and so beats every fixed subset."""

        def act(self, obs):
            return np.asarray(obs) > 0

    results = compare([Seer, "ftl"], "anti-leader", **TINY | {"n": [2, 4]})
    means = results.summary().regret_mean
    assert means.min() < 0 < means.max()
    figures = {each.name: each.figure for each in pictures(board_of(results))}
    low, high = figures["scaling-n-1"].axes[0].get_ylim()
    assert low < means.min() < means.max() < high


def test_the_best_subset_is_that_of_the_rounds_that_were_played():
    table = pd.DataFrame({"early": [-0.1, -0.1, 1], "late": [0.1, 0.1, -1]})
    adversaries = {"mine": ("replay", {"source": table})}
    board = board_of(compare("ftl", adversaries, horizon=[2, 3], seeds=1))
    assert list(map(board.best_subset, board.rankings())) == [
        "The best fixed subset is 1 of 2 items: early.",
        "The best fixed subset is 1 of 2 items: late.",
    ]
