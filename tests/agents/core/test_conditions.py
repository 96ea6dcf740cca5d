"""A bound is stated only while the conditions of its proof hold."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents import BOLD, Blend, PolyExp, Shield, Tracker, TsallisINF, UnplayableError
from agents.benchmark import compare, play
from agents.core.specs.registry import make_recipe
from hypercube_env import Game, Notice
from tests.helpers import LEARNERS, PLAYABLE, feed, make

ENDED = "regret_bound is None"
WITH_BOUNDS = [
    (LEARNERS[name], game)
    for name, domain, feedback in PLAYABLE
    if LEARNERS[name](game := Game(1, 40, domain, feedback)).regret_bound
]


def answer(agent, decision, loss=0.5):
    game, bits = agent.game, getattr(decision, "bits", decision)
    point = 2.0 * bits - 1 if game.domain == "signed" else bits
    total = float(loss * point.sum())
    seen = {"full": loss + 0 * point, "semi-bandit": loss * point, "bandit": [total]}
    agent.update(decision, seen[game.feedback], -total)


def by_the_rules(agent, rounds, loss=0.5):
    for t in range(rounds):
        answer(agent, agent.act(), loss * (-1) ** t)


BREACHES = {
    "past its game's horizon of 40": lambda agent: by_the_rules(agent, 50),
    "outside its game's range": lambda agent: by_the_rules(agent, 39, loss=1.01),
    "later than its game's delay of 0": lambda agent: [agent.decide() for _ in range(3)],
    "before its last action was answered": lambda agent: [agent.act() for _ in range(3)],
}


@pytest.mark.parametrize("why", BREACHES)
@pytest.mark.parametrize(("kind", "game"), WITH_BOUNDS, ids=repr)
def test_a_breach_ends_the_bound_with_one_warning_and_a_reset_brings_it_back(kind, game, why):
    agent = kind(game, 0)
    bound = agent.regret_bound
    for _ in range(2):
        by_the_rules(agent, 40)
        assert agent.regret_bound == bound
        agent.reset()
        with pytest.warns(Notice, match=f"{why}.*{ENDED}") as warned:
            BREACHES[why](agent)
        assert (agent.regret_bound, len(warned)) == (None, 1)
        agent.reset()


def test_a_narrow_range_counts():
    agent = TsallisINF(Game(2, feedback="semi-bandit", loss_range=(0, 0.25)), 0)
    with pytest.warns(Notice, match="the loss -?0.5, outside its game's range from 0 to 0.25"):
        by_the_rules(agent, 9)


def test_one_lost_answer_is_noticed_although_few_wait():
    agent = PolyExp(Game(2, delay=3), 0)
    agent.decide()
    for _ in range(3):
        answer(agent, agent.decide())
    assert agent.regret_bound
    with pytest.warns(Notice, match="later than its game's delay of 3"):
        agent.decide()


def test_bold_needs_each_copy_to_keep_to_its_share_of_the_rounds():
    agent = BOLD(Game(1, 40, delay=3), 0, of="shield")
    with pytest.warns(Notice, match="BOLD has a copy of Shield that plays past .* horizon of 10"):
        [answer(agent, agent.decide()) for _ in range(11)]
    assert agent.regret_bound is None


def test_a_shield_keeps_its_account_of_the_rounds_that_it_is_taught():
    taught = {"blend": lambda env: Blend(env, members=["shield(of='ftl')"])}
    game = {"n": 1, "horizon": 2000, "seeds": 1, "measure": "expected"}
    row = compare(taught, "anti-leader", **game).summary().iloc[0]
    assert (round(row.regret_mean), round(row.bound, 1)) == (43, 78.5)
    losses = np.array([[0.5]] + [[-1.0], [1.0]] * 999)
    shield = Shield(Game(1, 2000), of="ftl")
    assert (feed(shield, losses) * losses).sum() < 45 < shield.regret_bound


def test_an_agent_that_is_built_on_a_game_has_no_bound_on_an_objective():
    env = make(n=1, horizon=40, adversary="landscape")
    agent = PolyExp(env.unwrapped.game)
    with pytest.warns(Notice, match=f"plays an objective.*{ENDED}"):
        play(env, agent)
    assert agent.regret_bound is None


def around(inner):
    return st.one_of(
        st.tuples(st.sampled_from(["shield", "bold"]), inner.map(lambda of: {"of": of})),
        st.tuples(st.just("blend"), inner.map(lambda of: {"members": {"a": of, "b": "ftl"}})),
    )


FAULTS = st.dictionaries(st.integers(0, 59), st.sampled_from(["late", "lost", "large"]), max_size=2)


@settings(max_examples=150)
@given(
    around(st.recursive(st.sampled_from(["ftl", "polyexp", "tracker"]), around, max_leaves=2)),
    st.sampled_from(["full", "full", "semi-bandit"]),
    st.sampled_from([0, 0, 2]),
    st.sampled_from([60, 60, 45]),
    FAULTS,
)
def test_in_any_nesting_the_bound_is_gone_with_a_warning_or_its_conditions_held(
    spec, feedback, delay, horizon, faults
):
    try:
        agent = make_recipe(spec).build(Game(1, horizon, feedback=feedback, delay=delay), 0)
    except UnplayableError:
        return
    bound, due, paid, held = agent.regret_bound, {}, 0.0, horizon >= 60
    losses = np.array([0.5, *(-1.0) ** np.arange(1, 60)])  # on which the leader loses 30
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        for t in range(60):
            decision, fault = agent.decide(), faults.get(t)
            paid += losses[t] * decision.bits[0]
            at = t + delay + {"late": 1, "lost": 99}.get(fault, 0)
            due.setdefault(at, []).append((decision, losses[t] * (3 if fault == "large" else 1)))
            held &= fault in (None, "large") or t + delay >= 59
            for decision, loss in due.pop(t, []):
                answer(agent, decision, loss)
                held &= abs(loss) <= 1 or not (feedback == "full" or decision.bits[0])
    told = sum(ENDED in str(each.message) for each in warned)
    assert (agent.regret_bound, told) == ((bound, 0) if held or not bound else (None, 1))
    assert agent.regret_bound is None or paid + 0.5 <= bound


def live(agent, total_of, rounds=300):
    for _ in range(rounds):
        total = total_of(bits := agent.act())
        agent.update(bits, [total], -total)


@pytest.mark.parametrize("kind", ["tracker", "thompson", "d-lints", "polyexp", "shield", "blocks"])
@pytest.mark.parametrize("outcome", ["error rate", "conversion rate", "single conversions"])
def test_totals_with_a_base_draw_one_warning_that_names_experiment(kind, outcome):
    rng, agent = np.random.default_rng(0), LEARNERS[kind](Game(6, 10**4, feedback="bandit"), 0)
    totals = {
        "error rate": lambda bits: 0.3 - 0.02 * bits[:3].sum() + 0.01 * rng.random(),
        "conversion rate": lambda bits: -rng.binomial(500, 0.1 + 0.01 * bits[0]) / 500,
        "single conversions": lambda bits: -float(rng.random() < 0.3 + 0.1 * bits[0]),
    }
    with pytest.warns(Notice, match="seem to have a base.*agents.Experiment") as warned:
        live(agent, totals[outcome])
    assert (agent.regret_bound, len(warned)) == (None, 1)


def test_linear_totals_of_one_sign_are_no_base_if_the_empty_subset_or_the_range_says_so():
    for game in (Game(1, feedback="bandit"), Game(9, 10**4, feedback="bandit", loss_range=(0, 1))):
        live(agent := PolyExp(game, 0), lambda bits: 0.5 * bits.sum())
        assert agent.regret_bound


def test_few_generated_games_are_taken_to_have_a_base():
    env, warned = make(horizon=80, feedback="bandit", adversary="generated"), 0
    for seed in range(60):
        agent, _ = Tracker(env.unwrapped.game, seed), env.reset(seed=seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            live(agent, lambda bits: -env.step(bits)[1], 80)
        warned += len(caught)
    assert warned <= 6


@pytest.mark.parametrize("fields", [{"feedback": "bandit"}, {"feedback": "semi-bandit"}, {}])
def test_observations_of_0_beside_rewards_draw_a_warning(fields):
    agent = Tracker(Game(3, **fields), 0)
    nothing = np.zeros(1 if fields.get("feedback") == "bandit" else 3)
    with pytest.warns(Notice, match="observations of 0 beside rewards that are not 0") as warned:
        [agent.update(agent.act(), nothing, 0.5) for _ in range(30)]
    assert len(warned) == 1
