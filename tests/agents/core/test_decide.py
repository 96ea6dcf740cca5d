"""Live use: many rounds are open, and their feedback comes in any order."""

import pickle

import numpy as np
import pytest

from agents import FTPL, Decision, Exp2, Hybrid, PolyExp, Tracker, Tsallis, TsallisINF
from agents.benchmark import play
from hypercube_env import Game
from hypercube_env.messages import Notice
from hypercube_env.rules import feedback_of
from tests.helpers import LEARNERS, PLAYABLE, leaves_its_bound, make

LOSSES = np.random.default_rng(0).integers(-4, 5, (40, 4)) / 4


def answer(agent, decision, losses):
    costs = decision.bits * losses
    agent.update(decision, feedback_of(agent.game, losses, costs, costs.sum()), -costs.sum())


@pytest.mark.parametrize(
    ("name", "domain", "feedback", "delay"),
    [(*each, 0) for each in PLAYABLE] + [(*each, 3) for each in PLAYABLE if each[0] != "shield"],
)
def test_decisions_in_a_queue_play_as_the_usual_loop_does(name, domain, feedback, delay):
    game = {"n": 3, "horizon": 30, "domain": domain, "feedback": feedback, "delay": delay}
    env = make(**game)
    expected = play(env, LEARNERS[name](env), 5, trace=True).trace.actions
    agent, decisions = LEARNERS[name](env, 5), []
    env.reset(seed=5)
    for t in range(30):
        decisions.append(agent.decide())
        obs, reward, *_ = env.step(decisions[-1].bits)
        if t >= delay:
            agent.update(pickle.loads(pickle.dumps(decisions[t - delay])), obs, reward)
    np.testing.assert_array_equal([each.bits for each in decisions], expected)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        *((kind, {"feedback": "bandit"}) for kind in (PolyExp, Exp2, TsallisINF)),
        *((kind, {"feedback": "semi-bandit", "k": 2}) for kind in (PolyExp, FTPL, Hybrid)),
        (Tsallis, {"feedback": "semi-bandit"}),
    ],
)
@leaves_its_bound
def test_the_order_of_the_answers_does_not_matter(kind, fields):
    def after(order):
        agent, decisions = kind(Game(4, 100, **fields), 0), []
        for t in range(30):
            decisions.append(agent.decide())
            if t % 2:
                answer(agent, decisions[t], LOSSES[t])
        for t in order:
            answer(agent, decisions[t], LOSSES[t])
        return agent._sums if kind is FTPL else agent.probabilities

    np.testing.assert_allclose(after(range(0, 30, 2)), after(range(28, -1, -2)), 1e-9)


def test_a_late_estimate_uses_the_probabilities_of_its_own_round():
    agent = PolyExp(Game(1, feedback="semi-bandit"), 3, eta=1.0)
    first, second = [each for each in (agent.decide() for _ in range(9)) if each.bits][:2]
    answer(agent, second, np.ones(1))
    answer(agent, first, np.ones(1))
    assert agent.probabilities == pytest.approx(1 / (1 + np.exp(2 * (2 / 0.5 - 1))))


def test_a_decision_that_is_not_open_is_refused_and_nothing_is_learned():
    agent, twin = (PolyExp(Game(4), 0) for _ in "ab")
    stale = agent.decide()
    agent.reset(0)
    mine, theirs = agent.decide(), twin.decide()
    stored = pickle.loads(pickle.dumps(mine))
    with pytest.raises(ValueError, match="not finite"):
        answer(agent, mine, np.full(4, np.nan))
    answer(agent, mine, LOSSES[0])
    learned = agent.probabilities
    for decision in (theirs, stale, Decision(mine.bits), mine, stored):
        cause = "answered already" if decision in (mine, stored) else "belongs to another game"
        with pytest.raises(ValueError, match=cause):
            answer(agent, decision, LOSSES[1])
    assert (agent.t, agent.probabilities.tolist()) == (1, learned.tolist())


def test_a_pickled_agent_takes_its_open_decisions_whatever_their_holder_did_to_them():
    agent = PolyExp(Game(4, feedback="semi-bandit"), 0)
    decision = agent.decide()
    restored, stored = pickle.loads(pickle.dumps(agent)), pickle.loads(pickle.dumps(decision))
    obs = LOSSES[0] * decision.bits
    stored.bits[:], stored.probabilities[:] = 1 - stored.bits, 0.9
    agent.update(decision, obs, -obs.sum())
    restored.update(stored, obs, -obs.sum())
    assert restored.probabilities.tolist() == agent.probabilities.tolist()


@pytest.mark.parametrize("lateness", [1, 2, 7])
@leaves_its_bound
def test_tracker_looks_as_far_ahead_as_its_feedback_is_late(lateness):
    agent, decisions, paid = Tracker(Game(4), 0), [], 0
    for t in range(300):
        decisions.append(agent.decide())
        paid += decisions[t].bits.sum() * (-1) ** t
        if t >= lateness:
            answer(agent, decisions[t - lateness], np.full(4, (-1.0) ** (t - lateness)))
    assert paid < -0.8 * 4 * 150


def test_pairing_a_late_step_with_its_own_decision_draws_a_warning():
    env = make(delay=2)
    agent, _ = PolyExp(env), env.reset(seed=0)
    decision = agent.decide()
    with pytest.warns(Notice, match="sooner than its environment's delay of 2"):
        agent.update(decision, *env.step(decision.bits)[:2])
    live = PolyExp(Game(4, delay=2))
    answer(live, live.decide(), LOSSES[0])


def test_a_class_that_was_not_written_for_it_is_warned_or_refused():
    agent = type("Mine", (Tsallis,), {})(Game(4, feedback="bandit"), 0)
    answer(agent, agent.decide(), LOSSES[0])
    with pytest.warns(Notice, match='put supports = \\("delay",\\)'):
        answer(agent, [agent.decide(), agent.decide()][0], LOSSES[1])
    with pytest.raises(ValueError, match="has its own act"):
        type("Mine", (PolyExp,), {"act": lambda self, obs: [0] * 4})(Game(4)).decide()


@pytest.mark.parametrize("rules", [{"delay": 3}, {"switch_cost": 0.25}])
@pytest.mark.parametrize("live", [False, True])
def test_gains_in_place_of_losses_draw_a_warning_with_frictions_too(rules, live):
    def feed(sign):
        table = {"source": np.tile([-1.0, -0.5], (60, 1))}
        env = make(adversary="replay", adversary_kwargs=table, k=1, **rules)
        agent = Tracker(env.unwrapped.game, 0)
        env.reset(seed=0)
        for _ in range(60):
            if live:
                decision = agent.decide()
                agent.update(decision, [-sign, -sign], 1.0)
            else:
                obs, reward, *_ = env.step(action := agent.act())
                agent.update(action, sign * obs, reward)

    feed(1)
    with pytest.warns(Notice, match="contradict"):
        feed(-1)


def test_a_cost_that_outweighs_each_gain_is_no_contradiction():
    agent = PolyExp(Game(1, switch_cost=3), 0)
    for _ in range(30):
        agent.update([1], [-1.0], 1.0 - 3)
    assert agent.t == 30


def test_feedback_that_ignores_the_games_delay_draws_a_warning():
    agent = Tracker(Game(2, delay=3), 0)
    with pytest.warns(Notice, match="in the first 3 rounds, before any was due"):
        agent.update(action := agent.act(), [1.0, 1.0], -action.sum())


def test_a_bare_total_is_told_to_be_a_list():
    agent = Tracker(Game(2, feedback="bandit"), 0)
    with pytest.raises(ValueError, match=r"Pass a total loss as \[loss\]"):
        agent.update(agent.decide(), -1.0, 1.0)


def test_a_loss_on_an_item_that_was_not_chosen_draws_a_warning():
    agent = Tracker(Game(n=3, k=1, feedback="semi-bandit"), seed=0)
    agent.update(decision := agent.decide(), 0.5 * decision.bits, -0.5)
    other = (decision := agent.decide()).bits.argmin()
    with pytest.warns(Notice, match=f"a loss on item {other}, which that round's action did not"):
        agent.update(decision, -np.eye(3)[other], 0.0)


def test_an_agent_that_was_saved_before_its_first_decision_is_told_so():
    agent = Tracker(Game(n=2), seed=0)
    saved = pickle.loads(pickle.dumps(agent))
    with pytest.raises(ValueError, match="saved before its first decide"):
        saved.update(agent.decide(), [0, 0], 0.0)
