import functools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from agents import FTL, AdaHedge, Agent, Blend, PolyExp, Uniform, check_agent
from agents.benchmark import compare, play
from hypercube_env import Game
from tests.helpers import TABLE, feed, make, make_vec, regret_per_item


class Fixed(Agent):
    """A user's agent for one run, which is no Learner."""

    def __init__(self, env, probability=1.0):
        super().__init__(env)
        self.probabilities = None if probability is None else np.full(self.game.n, probability)

    def act(self, obs):
        return self.rng.random(self.game.n) < self.probabilities

    def update(self, action, obs, reward):
        obs[:] = 7  # which must reach no other member


def test_known_values():
    met = feed(Blend(Game(2)), [(1, -0.5), (1, 1), (-1, 0.5), (0.5, -1), (0, 0)])
    known = [(0.085714, 0.914286), (0.056915, 0.122584), (0.065875, 0.295978), (0.574405, 0.268141)]
    np.testing.assert_allclose(met, [(0.5, 0.5), *known], atol=1e-6)


def test_it_is_its_definition_on_other_members_and_priors():
    game, prior = Game(5, len(TABLE)), np.array([0.5, 0.3, 0.2])
    members = {"all": Fixed, "fast": "polyexp(eta=0.7)", "ftl": FTL}
    agent = Blend(game, members=members, prior={"ftl": 2, "all": 5, "fast": 3})
    advice = [np.ones_like(TABLE), feed(PolyExp(game, eta=0.7), TABLE), feed(FTL(game), TABLE)]
    sums, gap = np.zeros(3), 0.0
    for losses, x in zip(TABLE, np.stack(advice, 1), strict=True):
        eta = math.log(3) / max(gap, 1e-12)

        def mix(sums, eta=eta):
            return sums.min() - math.log(prior @ np.exp(-eta * (sums - sums.min()))) / eta

        weights, costs = prior * np.exp(-eta * (sums - mix(sums))), x @ losses
        assert agent.weights == pytest.approx(dict(zip(members, weights, strict=True)))
        np.testing.assert_allclose(feed(agent, [losses])[0], weights @ x)
        gap += weights @ costs - mix(sums + costs) + mix(sums)
        sums += costs


def test_it_is_blind_to_the_scale_and_the_horizon():
    plain = feed(Blend(Game(5, 60)), TABLE)
    np.testing.assert_allclose(feed(Blend(Game(5, 10**9)), TABLE * 2.0**-40), plain, atol=1e-12)


def test_one_member_is_that_member():
    blend, alone = Blend(Game(5), members="adahedge"), AdaHedge(Game(5))
    np.testing.assert_array_equal(feed(blend, TABLE), feed(alone, TABLE))
    assert blend.regret_bound == alone.regret_bound


def test_the_bound_has_its_known_value():
    # AdaHedge's 234.015, plus (1 + ln 4 / ln 9) times 8 (sqrt(1000 ln 9) / 2 + 2/3 ln 9 + 1).
    assert Blend(Game(8, 1000)).regret_bound == pytest.approx(571.97, abs=0.01)
    assert Blend(Game(8, 1000, "signed")).regret_bound == pytest.approx(1143.94, abs=0.02)
    assert Blend(Game(8), members=[FTL, Uniform]).regret_bound is None


@settings(max_examples=40)
@given(arrays(float, st.tuples(st.integers(1, 40), st.integers(1, 3)), elements=st.floats(-1, 1)))
def test_it_trails_each_member_by_no_more_than_is_proven(losses):
    game = Game(losses.shape[1], len(losses))
    kinds, prior = (AdaHedge, FTL, Uniform), (0.05, 0.15, 0.8)
    agent = Blend(game, members=kinds, prior=prior)
    regret, (gap,) = regret_per_item(agent, losses).sum(), agent._gap
    assert gap <= game.n * (math.sqrt(game.horizon * math.log(3)) / 2 + 2 / 3 * math.log(3) + 1)
    for kind, weight in zip(kinds, prior, strict=True):
        own = regret_per_item(kind(game), losses).sum()
        assert regret <= own + (1 - math.log(weight, 3)) * gap + 1e-9
    assert regret_per_item(Blend(game), losses).sum() <= Blend(game).regret_bound


@pytest.mark.parametrize("threshold", [0.1, 0.5, 0.9])
def test_the_bound_holds_against_a_reader_of_its_probabilities(threshold):
    agent, paid, sums = Blend(Game(1, 1000)), 0.0, 0.0
    for _ in range(1000):
        (x,) = agent.probabilities
        loss = 1.0 if x > threshold else -1.0
        feed(agent, [[loss]])
        paid, sums = paid + x * loss, sums + loss
    assert 0 < paid - min(sums, 0) <= agent.regret_bound


def test_it_exploits_what_a_member_can_predict():
    env = make(n=8, horizon=5000, adversary="anti-leader")
    agent = Blend(env)
    assert play(env, agent, measure="expected").regret == pytest.approx(-19_976, abs=1)
    assert agent.weights["contrarian"] == pytest.approx(1)


def test_a_batch_with_a_member_for_one_run_gives_the_single_runs():
    blend = functools.partial(Blend, members=[Fixed, "polyexp"])
    check_agent(blend, Game(3, 30))
    envs, env = make_vec(3, n=4, horizon=30), make(n=4, horizon=30)
    batch, single = blend(envs), blend(env)
    np.testing.assert_array_equal(play(envs, batch, 0).curve[2], play(env, single, 2).curve)
    assert {name: each[2] for name, each in batch.weights.items()} == single.weights


def test_members_can_be_named_in_a_spec():
    spec = "blend(members=['ftl', 'fixed-share'], prior=[1, 3])"
    assert compare(spec, horizon=20, seeds=2).summary().agent.tolist() == [spec]


@pytest.mark.parametrize("env", [make(n=3), make_vec(2, n=3)])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"members": []}, "at least one"),
        ({"members": ["ftl", "ftl"]}, "given twice"),
        ({"members": ["ftl", "tsallis"]}, "Tsallis needs bandit"),
        ({"members": {"mute": functools.partial(Fixed, probability=None)}}, "'mute' must state"),
        ({"members": {"a": "ftl", "b": functools.partial(Fixed, probability=2)}}, "'b' must state"),
        ({"prior": [1, 2]}, "one weight for each member: adahedge"),
        ({"members": ["ftl", "uniform"], "prior": {"ftl": 1, "other": 1}}, "one weight for each"),
        ({"members": ["ftl", "uniform"], "prior": [1, 0]}, "A prior must be"),
    ],
)
def test_bad_members_and_priors_are_named(env, options, cause):
    with pytest.raises(ValueError, match=cause):
        Blend(env, **options)
