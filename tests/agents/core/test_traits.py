"""What an agent's class says of itself, and what a user sees of an agent."""

import inspect
import pickle

import gymnasium as gym
import numpy as np
import pytest
from scipy import stats

from agents import BOLD, FTPL, OMD, Blend, Blocks, FixedShare, Policy, PolyExp, Shield, Tracker
from agents.benchmark import compare, play
from agents.core.traits import traits_of
from hypercube_env import Game, Notice
from hypercube_env.adversaries.deterministic import Reactive
from tests.helpers import ID, LEARNERS, make, make_vec


class Plain(PolyExp):
    pass


def test_a_subclass_reads_as_it_plays():
    assert (Plain.batched, Plain.supports, Plain.exactly_k) == (False, (), False)
    assert Plain(make_vec(2)).probabilities.shape == (8,)
    assert not type("Mine", (Reactive,), {}).batched
    assert (PolyExp.batched, PolyExp.exactly_k, "k" in PolyExp.supports) == (True, True, True)


def test_a_name_that_an_older_class_used_for_something_else_is_still_inherited():
    parent = type("Parent", (PolyExp,), {"supports": ("oak", "ash"), "batched": "never"})
    child = type("Child", (parent,), {})
    assert (child.supports, child.batched) == (("oak", "ash"), "never")


@pytest.mark.parametrize("name", ["act", "update", "_decide", "probabilities"])
def test_only_a_replaced_member_is_an_agents_own(name):
    member = property(lambda self: np.zeros(8)) if name == "probabilities" else print
    traits = traits_of(type("Mine", (Plain,), {name: member})(Game()))
    own = {
        "act": traits.own_act,
        "update": traits.own_update,
        "_decide": traits.own_sampler,
        "probabilities": traits.own_probabilities,
    }
    assert [each for each in own if own[each]] == [name]


def test_a_method_that_is_put_on_an_instance_counts_from_the_next_game():
    env = make(n=2, horizon=10, adversary="stochastic(means=[1, 1])")
    agent = PolyExp(env)
    play(env, agent)
    agent.act = lambda obs: PolyExp.act(agent) * 0
    assert play(env, agent, measure="expected").regret == 0


def test_a_pickle_has_the_traits_of_its_class_as_it_is_now(monkeypatch):
    pickled = pickle.dumps(Plain(Game()))
    monkeypatch.setattr(Plain, "act", print)
    assert traits_of(pickle.loads(pickled)).own_act


@pytest.mark.parametrize(
    ("agent", "text"),
    [
        (lambda game: Plain(game, eta=0.25), "Plain(eta=0.25, gamma=0)"),
        (lambda game: OMD(game, eta=1 / 3), "OMD(regularizer=Entropy, eta=0.3333, gamma=0)"),
        (lambda game: FixedShare(game, switches=2), "FixedShare(switches=2)"),
        (lambda game: Shield(game), "Shield(of=Tracker())"),
        (lambda game: Blocks(game, of="ftl", length=3), "Blocks(of=FTL(), length=3)"),
        (lambda game: BOLD(game, of="shield(of='ftl')"), "BOLD(of=Shield(of=FTL()))"),
        (lambda game: Blend(game, members=["ftl"]), "Blend(members=['ftl'], prior=[1.0])"),
        (lambda game: Policy(game, np.signbit), "Policy(signbit)"),
    ],
)
def test_a_repr_shows_the_options(agent, text):
    assert repr(agent(Game())) == text


def test_no_repr_has_an_address():
    agents = [kind(Game(n=2, feedback=kind.feedbacks[0])) for kind in LEARNERS.values()]
    assert "0x" not in repr([*agents, FTPL(Game(), distribution=stats.t(df=3))])


@pytest.mark.parametrize(
    "cause",
    [
        lambda: PolyExp(Game(horizon=9, feedback="bandit")),
        lambda: compare(["tsallis", Tracker], horizon=2, seeds=1),
        lambda: gym.make(
            ID, adversary="replay", adversary_kwargs={"source": [[1, np.nan], [0, 1]]}
        ),
    ],
)
def test_a_warning_points_at_the_callers_line(cause):
    with pytest.warns(Notice) as warned:
        cause()
    assert (warned[0].filename, warned[0].lineno) == (__file__, inspect.getsourcelines(cause)[1])
