"""Exponential weights under bandit feedback off the cube, against a plain enumeration."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import special

from agents import FTRL, Exp2, PolyExp, UnplayableError
from agents.benchmark import play
from agents.core.maths import bounds
from agents.core.maths.moments import second_moments, solve_moments, uniform_moments
from hypercube_env import Game, Notice, Paths
from tests.decision_sets import EXAMPLES, with_weights
from tests.helpers import make, make_vec, vertices

SETS = {name: ({"decision_set": each.spec}, each.points) for name, each in EXAMPLES.items()}
SETS |= {"k": ({"k": 2}, vertices(5)[vertices(5).sum(1) == 2])}
del SETS["matchings"]


@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("kind", [PolyExp, Exp2])
@pytest.mark.parametrize("delay", [0, 3])
def test_it_equals_an_enumeration(name, kind, delay):
    (fields, points), eta, gamma = SETS[name], 0.02, 0.2
    env = make(n=points.shape[1], horizon=80, feedback="bandit", delay=delay, **fields)
    agent = kind(env, eta=eta, gamma=gamma)
    trace = play(env, agent, trace=True).trace
    estimates = []
    for t, (bits, losses) in enumerate(zip(trace.actions, trace.losses, strict=True)):
        sums = sum(estimates[: max(t - delay, 0)], np.zeros(len(bits)))
        p = (1 - gamma) * special.softmax(-eta * points @ sums) + gamma / len(points)
        np.testing.assert_allclose(trace.probabilities[t], p @ points, atol=1e-9)
        inverse = np.linalg.pinv(points.T * p @ points, 1e-10, hermitian=True)
        estimates.append((bits @ losses) * inverse @ bits)


@given(with_weights)
@settings(max_examples=40)
def test_every_subsets_loss_is_estimated_without_bias(listed):
    subsets, points, rng = listed.subsets, 1.0 * listed.points, np.random.default_rng(0)
    sums, losses = 3 * rng.normal(size=(2, subsets.n))
    p = 0.9 * special.softmax(-points @ sums) + 0.1 / len(points)
    moments = 0.9 * second_moments(subsets, sums) + 0.1 * uniform_moments(subsets).matrix
    np.testing.assert_allclose(moments, points.T * p @ points, atol=1e-12)
    mean = p @ [x @ losses * solve_moments(subsets, moments, x) for x in points]
    np.testing.assert_allclose(points @ mean, points @ losses, atol=1e-8)


@pytest.mark.parametrize(
    ("fields", "known"),
    [
        ({"n": 6, "k": 2}, [0.26667, 6, 0.00179551, 0.026933, 3016.5]),
        ({"n": 4, "decision_set": "at-most(k=2)"}, [0.27273, 4, 0.00179206, 0.026283, 2676.1]),
        ({"decision_set": "groups(sizes=[2, 3])"}, [0.33333, 4, 0.00167321, 0.020078, 2141.7]),
        ({"decision_set": "grid(rows=2, columns=2)"}, [0.33333, 5, 0.000621414, 0.029828, 5766.7]),
    ],
    ids=str,
)
@pytest.mark.parametrize("kind", [PolyExp, Exp2])
def test_the_constants(kind, fields, known):
    agent = kind(Game(horizon=10_000, feedback="bandit", **fields))
    moments = uniform_moments(agent.game.subsets)
    found = [moments.least_eigenvalue, moments.rank, agent.eta, agent.gamma, agent.regret_bound]
    assert found == pytest.approx(known, rel=3e-5)


@pytest.mark.parametrize("n", [2, 5])
def test_on_the_cube_the_general_formulas_give_the_papers(n):
    cube, as_a_set = (
        PolyExp(Game(n, 10_000, feedback="bandit", decision_set=spec))
        for spec in (None, f"at-most(k={n})")
    )
    assert bounds.is_comband(as_a_set.game)
    for name in ("eta", "gamma", "regret_bound"):
        assert getattr(as_a_set, name) == pytest.approx(getattr(cube, name))


@pytest.mark.parametrize("friction", [{"delay": 1}, {"switch_cost": 1}], ids=str)
def test_it_has_no_bound_with_frictions(friction):
    assert PolyExp(Game(6, 10_000, feedback="bandit", k=2, **friction)).regret_bound is None


def test_a_set_of_one_subset_has_no_regret():
    env = make(horizon=5, feedback="bandit", decision_set="groups(sizes=[1, 1])")
    for agent in (PolyExp(env), Exp2(env)):
        assert play(env, agent).regret == agent.regret_bound == 0


def test_an_eigenvalue_that_is_only_tiny_gives_no_bound():
    pairs = [(node, node + 1) for node in range(40)] * 2
    chain = [(0, 101), *((node, node + 1) for node in range(101, 139)), (139, 40)]
    with pytest.warns(Notice, match="too rarely"):
        agent = PolyExp(
            Game(horizon=10**9, feedback="bandit", decision_set=Paths(pairs + chain, 0, 40))
        )
    assert agent.gamma < 1
    assert agent.regret_bound is None


class Shy(PolyExp):
    supports = ("k",)

    @property
    def probabilities(self):
        return self._zeros() + self.game.subsets.share


@pytest.mark.parametrize(
    ("kind", "fields", "reason"),
    [
        (FTRL, {"n": 4, "k": 2}, "Use Tracker, Thompson or PolyExp"),
        (Shy, {"n": 4, "k": 2}, "only for independent items"),
        (Exp2, {"decision_set": "matchings(rows=2, columns=2)"}, "no exponential weights"),
        (PolyExp, {"n": 3000, "k": 2}, "n x n matrices"),
        (PolyExp, {"n": 1000, "k": 500}, "500,000,000 numbers"),
    ],
)
def test_what_it_cannot_play_is_refused(kind, fields, reason):
    with pytest.raises(UnplayableError, match=reason):
        kind(Game(feedback="bandit", **fields))


def test_a_batch_that_cannot_fit_is_refused():
    with pytest.raises(UnplayableError, match="Play at most 335 at once"):
        PolyExp(make_vec(400, n=100, k=20, feedback="bandit"), gamma=0.5)
