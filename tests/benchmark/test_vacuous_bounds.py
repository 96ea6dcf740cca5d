"""A bound that coin flips already keep is marked, and no other."""

import itertools
import json
import pickle

import numpy as np
import pytest

from agents import Shield
from agents.benchmark import attack, compare, load_results
from agents.benchmark.analysis.coin_flips import uniform_bound
from agents.benchmark.results import board_of
from hypercube_env import Game
from tests.benchmark.sweeps import sweep
from tests.decision_sets import EXAMPLES, two_lowest

GAMES = [
    {"n": 3},
    {"n": 3, "domain": "signed"},
    {"n": 5, "k": 2},
    *({"n": each.points.shape[1], "decision_set": each.spec} for each in EXAMPLES.values()),
]


def worst_constant(game, agent="uniform", **options):
    """The most regret over all constant losses at the ends of the range."""
    corners = itertools.product(game["loss_range"], repeat=game["n"])
    losses = {str(each): lambda *_, each=each: np.array(each, float) for each in corners}
    return compare(agent, losses, measure="expected", **game, **options).summary().regret_mean.max()


@pytest.mark.parametrize("ends", [(-1, 1), (-1, 0.25), (0.25, 0.5), (-0.75, -0.5)])
@pytest.mark.parametrize("fields", GAMES)
def test_the_guarantee_is_the_worst_case_by_enumeration(fields, ends):
    game = Game(horizon=7, loss_range=ends, **fields)
    points = np.array(list(itertools.product([0, 1], repeat=game.n)), np.int8)
    corners, points = np.where(points, *ends), points[game.subsets.contains(points)]
    totals = corners @ (2 * points - 1 if game.domain == "signed" else points).T
    assert uniform_bound(game) == pytest.approx(7 * (totals.mean(1) - totals.min(1)).max())


@pytest.mark.parametrize("feedback", ["full", "bandit"])
@pytest.mark.parametrize("k", [None, 1])
def test_the_guarantee_counts_the_switches_that_uniform_play_makes(feedback, k):
    game = {"n": 3, "k": k, "horizon": 20, "loss_range": (-1, 1), "switch_cost": 1}
    found = worst_constant(game | {"feedback": feedback}, seeds=2000)
    assert uniform_bound(Game(**game, feedback=feedback)) == pytest.approx(found, rel=0.08)


def test_on_a_bare_oracle_it_holds_for_any_play():
    assert uniform_bound(Game(6, 10, decision_set=two_lowest)) == 40  # two items, each off by 2


@pytest.mark.parametrize(
    ("feedback", "first"), [("full", 25), ("semi-bandit", 180), ("bandit", 25_553)]
)
def test_the_horizons_from_which_the_shield_beats_coin_flips(feedback, first):
    games = [Game(16, horizon, feedback=feedback) for horizon in (first - 1, first)]
    beats = [Shield(game, of="uniform").regret_bound < uniform_bound(game) for game in games]
    assert beats == [False, True]


# PolyExp's bound 2n sqrt(T ln 2) falls below nT / 2 at T = 12.
@pytest.mark.parametrize(("horizon", "marked"), [(11, True), (12, False)])
def test_every_view_marks_it(command, project, horizon, marked):
    printed = command("bench --agent polyexp --adversary steady --out o --horizon", horizon)[1]
    results = load_results("o")
    found = attack("polyexp", horizon=horizon, generations=1, runs=16, seeds=2, out="a")
    files = ["o/report.html", "o/figures/regret-1.svg", "a/attack.html"]
    views = [printed, repr(results), results._repr_html_(), repr(found)]
    views += [(project / name).read_text("utf-8") for name in files]
    views.append(" ".join(each.get_text() for each in found.plot().axes[0].texts))
    assert ["vacuous" in view.lower() for view in views] == [marked] * len(views)
    assert results.summary().bound.item() == pytest.approx(16 * np.sqrt(horizon * np.log(2)))


def test_older_results_are_marked_only_where_that_is_sure(tmp_path):
    def marks(results):
        return [each.cell.has_vacuous_bound for each in board_of(results).scores]

    results = sweep(tmp_path, "polyexp", horizon=1, decision_set=[None, "at-most(k=1)"])
    assert marks(results) == marks(load_results(tmp_path)) == [True, True]
    manifest = json.loads((path := tmp_path / "manifest.json").read_text())
    for cell in (*manifest["cells"], *map(vars, board_of(results).manifest.cells)):
        del cell["uniform_bound"]
    path.write_text(json.dumps(manifest))
    assert marks(load_results(tmp_path)) == [True, False]
    assert marks(pickle.loads(pickle.dumps(results))) == [True, False]
