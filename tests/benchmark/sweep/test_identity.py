"""A label is no proof that a resumed cell is the one that was stored."""

import copy
import importlib
import random
import sys
from collections import defaultdict
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from agents import OMD, Agent, PolyExp
from agents.benchmark import compare
from hypercube_env import Adversary, Game
from hypercube_env.adversaries.coins import Stochastic
from hypercube_env.messages import Notice
from tests.benchmark.sweeps import TINY, files_in, games_played, regrets, sweep
from tests.helpers import ROOT, TABLE, python

GAME = Game(3, 12)
ALL, NONE = [1, 1, 1], [0, 0, 0]


class Stubborn(Agent):
    """Keeps its option under another name."""

    def __init__(self, env, seed=None, plan=(1, 1, 1)):
        super().__init__(env, seed)
        self.always = plan

    def act(self, obs):
        return np.asarray(self.always)

    def update(self, action, obs, reward):
        pass


class Rota(Stubborn):
    def act(self, obs):
        return self.always[-1]


class Private(Adversary):
    """Has a generator as an option, so that all runs meet the same losses."""

    def __init__(self, source):
        self.source = source

    def loss(self, t):
        return self.source.uniform(-1, 1, self.game.n)


def constant(loss):
    return lambda game, t, last_action, rng: np.full(game.n, loss)


def level(game, t, last_action, rng, loss):
    return np.full(game.n, loss)


def with_eta(eta):
    return lambda env: PolyExp(env, eta=eta)


def with_plan(plan):
    return partial(Stubborn, plan=plan)


def with_means(*means):
    return "stochastic", {"means": np.array(means)}


def assert_refused(folder, first, second, message):
    stored = sweep(folder, *first)
    before = files_in(folder)
    with pytest.raises(ValueError, match=f"Cannot resume .*{message}"):
        sweep(folder, *second)
    assert files_in(folder) == before
    assert regrets(sweep(folder, *first)) == regrets(stored)


@pytest.mark.parametrize(
    ("was", "now", "message"),
    [
        (PolyExp(GAME, eta=50.0), PolyExp(GAME), r"eta was 50, and is now 0\.2403"),
        ({"a": "polyexp(eta=50)"}, {"a": "polyexp(eta=2)"}, "eta was 50, and is now 2"),
        ({"a": "polyexp"}, {"a": "ftl"}, "plays otherwise"),
        (partial(PolyExp, eta=np.float32(50)), partial(PolyExp, eta=np.float32(2)), "50"),
        (with_eta(50), with_eta(2), "eta was 50, and is now 2"),
        (OMD(GAME), OMD(GAME, regularizer="euclidean"), "plays otherwise"),
        (with_plan(np.ones(3)), with_plan(np.zeros(3)), "plays otherwise"),
        (with_plan(pd.Series([1, 1, 1])), with_plan(pd.Series([0, 0, 0])), "plays otherwise"),
        (Rota(GAME, plan=[ALL, NONE, ALL]), Rota(GAME, plan=[ALL, NONE, NONE]), "plays otherwise"),
    ],
    ids=["instance", "label", "class", "scalar", "closure", "object", "array", "series", "repeats"],
)
def test_another_agent_under_the_same_label_is_refused(tmp_path, was, now, message):
    assert_refused(tmp_path, (was, "anti-leader"), (now, "anti-leader"), message)


@pytest.mark.parametrize(
    ("was", "now", "message"),
    [
        (Stochastic(gap=0.9), Stochastic(gap=0.1), "gap was 0.9, and is now 0.1"),
        ({"a": "stochastic"}, {"a": "anti-leader"}, "plays otherwise"),
        (with_means(1, 1, -1), with_means(1, -1, -1), "(plays otherwise|means was)"),
        (constant(0.5), constant(1.0), "plays otherwise"),
        ({"a": partial(level, loss=0.5)}, {"a": partial(level, loss=1.0)}, "plays otherwise"),
        (Private(np.random.default_rng(1)), Private(np.random.default_rng(2)), "plays otherwise"),
    ],
    ids=["instance", "label", "array", "closure", "partial", "generator"],
)
def test_another_adversary_under_the_same_label_is_refused(tmp_path, was, now, message):
    assert_refused(tmp_path, ("polyexp", was), ("polyexp", now), message)


class Node:
    neighbours = frozenset()


def test_an_agent_may_hold_a_graph_whose_edges_are_sets(tmp_path):
    was, now = Stubborn(GAME, plan=ALL), Stubborn(GAME, plan=NONE)
    was.graph = now.graph = [Node() for _ in range(20)]
    for node in was.graph:
        node.neighbours = set(was.graph) - {node}
    assert_refused(tmp_path, (was, "anti-leader"), (now, "anti-leader"), "plays otherwise")


def test_a_slight_change_is_more_than_rounding(tmp_path):
    was, now = constant(0.5), constant(0.5 + 1e-7)
    assert_refused(tmp_path, (Stubborn, was), (Stubborn, now), "plays otherwise")


def test_an_edited_default_is_refused(tmp_path):
    def positional(default):
        return lambda game, t, last_action, rng, loss=default: np.full(game.n, loss)

    def by_keyword(default):
        return lambda game, t, last_action, rng, *, loss=default: np.full(game.n, loss)

    for adversary in (positional, by_keyword):
        was, now = (Stubborn, adversary(0.5)), (Stubborn, adversary(1.0))
        assert_refused(tmp_path / adversary.__name__, was, now, "plays otherwise")


class Options(dict):
    pass


def in_a_generator(value):
    source = random.Random(value)
    return lambda *_: np.full(3, copy.copy(source).random())


def on_the_function(value):
    def adversary(*_):
        return np.full(3, adversary.loss)

    adversary.loss = value
    return adversary


def on_a_dict(value):
    options = Options()
    options.loss = value
    return lambda *_: np.full(3, options.loss)


def in_a_default(value):
    options = defaultdict(lambda: value)
    return lambda *_: np.full(3, options.copy()["loss"])


@pytest.mark.parametrize("hide", [in_a_generator, on_the_function, on_a_dict, in_a_default])
def test_a_setting_is_found_wherever_it_is_kept(tmp_path, hide):
    assert_refused(tmp_path, (Stubborn, hide(0.5)), (Stubborn, hide(1.0)), "plays otherwise")


@pytest.mark.parametrize("loaded", [False, True])
def test_a_setting_that_is_imported_in_mid_game_is_found(tmp_path, monkeypatch, loaded):
    def adversary(*_):
        from late_settings import LOSS

        return np.full(3, LOSS)

    def resume(loss):
        (tmp_path / "late_settings.py").write_text("" if loaded else f"LOSS = {loss}")
        with mock.patch.dict(sys.modules):
            if loaded:
                importlib.import_module("late_settings").LOSS = loss
            sweep(tmp_path / "out", Stubborn, adversary)

    monkeypatch.syspath_prepend(tmp_path)
    resume(0.5)
    with pytest.raises(ValueError, match="plays otherwise"):
        resume(0.25)


def test_edited_code_is_refused(tmp_path):
    edited = type("Stubborn", (Stubborn,), {"act": lambda self, obs: np.zeros(3)})
    assert_refused(tmp_path, (Stubborn, "anti-leader"), (edited, "anti-leader"), "plays otherwise")


def test_an_edit_that_changes_no_run_is_accepted(tmp_path):
    edited = type("Stubborn", (Stubborn,), {"act": lambda self, obs: [1, 1, 1]})
    stored = sweep(tmp_path, Stubborn)
    assert regrets(sweep(tmp_path, edited)) == regrets(stored)


def test_an_instance_is_the_same_whatever_its_seed_and_past(tmp_path):
    stored, agent = sweep(tmp_path, PolyExp(GAME)), PolyExp(GAME, seed=5)
    with games_played() as games:
        sweep(tmp_path, agent)
    assert games == []
    agent.update(agent.act(), np.ones(3), 0.0)
    assert regrets(sweep(tmp_path, agent)) == regrets(stored)


def test_a_table_in_other_units_is_refused(tmp_path):
    def table(factor):
        return "ftl", {"mine": ("replay", {"source": factor * TABLE[:12, :3]})}

    # The losses are the same to the last bit, so only the scale tells the two apart.
    assert_refused(tmp_path, table(4), table(8), "the table 'mine' was .* at scale 3.* scale 7")


def test_an_agent_that_ignores_its_seed_cannot_be_checked_and_draws_a_warning(tmp_path):
    def wayward(plans):
        return lambda env: type("Wayward", (Stubborn,), {"act": lambda *_: plans.pop()})(env)

    sweep(tmp_path, wayward([[1, 1, 1]] * 12), constant(1), seeds=1)
    with pytest.warns(Notice, match="ignores its seed"):
        sweep(tmp_path, wayward([[0, 0, 0]] * 12 + [[0, 0, 1]] * 12), constant(1), seeds=1)


def many_forms(folder):
    """Returns the games that had to be played."""
    fussy = Stubborn(GAME)
    fussy.likes = {"sets", "of", "strings", "are", "ordered", "by", "probability"}
    agents = ["blend", "ftpl", OMD(GAME), with_eta(2), with_plan(np.ones(3)), fussy]
    adversaries = [with_means(1, 1, -1), constant(0.5)]
    with games_played() as games:
        sweep(folder, agents, adversaries, seeds=1)
    return games


def test_a_new_process_knows_its_cells_without_playing_them(tmp_path, monkeypatch):
    assert len(many_forms(tmp_path)) == 12
    monkeypatch.setenv("PYTHONHASHSEED", "1")
    code = f"""
import sys, unittest.mock
sys.modules["agents.benchmark.report"] = unittest.mock.Mock()  # to spare loading matplotlib
from {__name__} import many_forms
print(many_forms(sys.argv[1]))
"""
    assert python("-c", code, tmp_path, cwd=ROOT) == "[]\n"


def test_labels_show_numpy_scalars_by_value():
    agents = [partial(PolyExp, eta=eta) for eta in (*np.arange(1, 3), np.float64(0.5))]
    adversaries = [("switching", {"switches": count}) for count in np.arange(1, 3)]
    summary = compare(agents, adversaries, **TINY | {"seeds": 1}).summary()
    assert list(summary.agent[:3]) == ["PolyExp(eta=1)", "PolyExp(eta=2)", "PolyExp(eta=0.5)"]
    assert list(summary.adversary[::3]) == ["switching(switches=1)", "switching(switches=2)"]
