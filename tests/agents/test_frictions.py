"""Agents under a delay and a cost per switch."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from agents import FTPL, FTRL, OMD, Agent, Blend, Exp2, Learner, PolyExp, Tracker, check_agent
from agents.benchmark import compare, play
from hypercube_env import Game
from hypercube_env.game import FEEDBACKS, UnplayableError
from tests.decision_sets import two_lowest
from tests.helpers import LEARNERS, PLAYABLE, make, make_vec

ROUNDS, LN2 = 12, math.log(2)
SHAPES = [
    {"n": 3},
    {"n": 2, "domain": "signed"},
    {"n": 3, "k": 1},
    {"n": 4, "k": 2},
    {"n": 4, "decision_set": "at-most(k=2)"},
    {"n": 4, "decision_set": "groups(sizes=[2, 2])"},
    {"n": 7, "decision_set": "grid(rows=1, columns=2)"},
    {"n": 4, "decision_set": "matchings(rows=2, columns=2)"},
    {"n": 4, "decision_set": two_lowest},
]


@st.composite
def games(draw):
    """An agent's class, the fields of a game that it plays, and a table of losses."""
    kind = LEARNERS[draw(st.sampled_from(list(LEARNERS)))]
    game = draw(st.sampled_from(SHAPES)) | {
        "feedback": draw(st.sampled_from(kind.feedbacks)),
        "delay": draw(st.sampled_from([0, 1, 3, ROUNDS - 1])),
        "switch_cost": draw(st.sampled_from([0, 0.25, 3])),
    }
    try:
        kind(Game(horizon=ROUNDS, **game))
    except UnplayableError:
        assume(False)
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    return kind, game, rng.integers(-4, 5, (ROUNDS, game["n"])) / 4


def on(table):
    return {"adversary": "replay", "adversary_kwargs": {"source": table}}


def advance(env, agent, rounds):
    steps = []
    for _ in range(rounds):
        action = agent.act(None)
        obs, reward, *_ = env.step(action)
        agent.update(action, obs, reward)
        steps.append((action.tolist(), obs.tolist(), reward))
    return steps


def begun(kind, game, table):
    env = make(**game, **on(table))
    env.reset(seed=0)
    return env, kind(env, 0)


@given(games())
@settings(max_examples=250)
def test_the_books_add_up_in_a_batch_as_alone_and_after_a_pickle(case):
    kind, game, table = case
    env, agent = begun(kind, game, table)
    steps = advance(env, agent, 5)
    twins = pickle.loads(pickle.dumps((env, agent)))
    steps += advance(env, agent, ROUNDS - 5)
    assert advance(*twins, ROUNDS - 5) == steps[5:]

    bits, signed = np.array([action for action, *_ in steps]), "domain" in game
    switches = abs(np.diff(bits, axis=0)).sum()
    paid = ((2 * bits - 1 if signed else bits) * table).sum() + game["switch_cost"] * switches
    assert sum(reward for *_, reward in steps) == -paid
    best = -abs(table.sum(0)).sum() if signed else agent.game.subsets.best_loss(table.sum(0))

    envs = make_vec(2, **game, **on(table))
    run = play(envs, kind(envs), [7, 0], trace=True)
    np.testing.assert_array_equal(run.trace.actions[1], bits)
    assert run.regret[1] == paid - best
    if game["switch_cost"]:
        assert run.switches[1] == switches == run.trace.to_frame().query("run == 1").switched.sum()
        assert play(env, kind(env), 0, "expected").regret == paid - best


@given(games(), st.integers(0, ROUNDS - 1))
@settings(max_examples=150)
def test_a_rounds_losses_show_in_nothing_until_the_delay_has_passed(case, changed):
    kind, game, table = case
    other = table.copy()
    other[changed] = 0.125 - table[changed] / 2
    first, second = (advance(*begun(kind, game, each), ROUNDS) for each in (table, other))
    due = min(changed + game["delay"], ROUNDS - 1)
    assert first[:due] == second[:due]
    assert first[due][0] == second[due][0]


@pytest.mark.parametrize(("name", "domain", "feedback"), PLAYABLE)
def test_no_learner_takes_a_cost_for_a_loss(name, domain, feedback):
    game = Game(3, 50, domain, feedback, switch_cost=2)
    env, agents = (
        make(n=3, domain=domain, feedback=feedback),
        [LEARNERS[name](game, 0) for _ in "ab"],
    )
    env.reset(seed=0)
    for _ in range(20):
        action = agents[0].act()
        assert agents[1].act().tolist() == action.tolist()
        obs, reward, *_ = env.step(action)
        for agent, fee in zip(agents, (0, 6), strict=True):
            agent.update(action, obs, reward - fee)
    np.testing.assert_array_equal(agents[0].probabilities, agents[1].probabilities)


@pytest.mark.parametrize(("delay", "cost"), [(8, 0), (0, 2), (3, 1)])
def test_the_papers_agents_are_tuned_to_both(delay, cost):
    game, g = Game(4, 100, delay=delay, switch_cost=cost), 1 + (delay + cost) / 4
    eta, bound = math.sqrt(LN2 / (g * 100)), 8 * math.sqrt(g * 100 * LN2)
    for kind in (PolyExp, OMD, FTRL, FTPL):
        assert (kind(game).eta, kind(game).regret_bound) == pytest.approx((eta, bound))
    assert Exp2(game).eta == pytest.approx(eta / 2)
    assert Exp2(game).regret_bound == (None if cost else pytest.approx(2 * bound))


@pytest.mark.parametrize("feedback", FEEDBACKS)
@pytest.mark.parametrize("k", [None, 1])
def test_no_other_agent_claims_a_bound(feedback, k):
    def claims(**fields):
        game, found = Game(3, 100, feedback=feedback, k=k, **fields), set()
        for name, kind in LEARNERS.items():
            try:
                found |= {name} if kind(game).regret_bound else set()
            except UnplayableError:
                continue
        return found

    papers = set() if k else {"polyexp", "omd", "ftrl", "ftpl"}
    late = {"polyexp", "exp2", *papers} if feedback == "full" else set() if k else {"bold"}
    assert claims(delay=2) == late
    assert claims(switch_cost=1) == (papers if feedback == "full" else set())


@pytest.mark.parametrize("fields", [{"n": 1}, {"n": 2, "k": 1}])
@pytest.mark.parametrize("delay", [3, 40])
def test_the_bound_holds_on_a_wave_that_the_delay_turns_against_the_player(fields, delay):
    waves = np.where((np.arange(2000) + delay) // (2 * delay) % 2, -1.0, 1.0)
    env = make(delay=delay, **fields, **on(np.outer(waves, [1, -1][: fields["n"]])))
    agent, untuned = PolyExp(env), PolyExp(Game(horizon=2000, **fields))
    assert 0 < play(env, agent, measure="expected").regret < agent.regret_bound
    hasty = play(env, PolyExp(env, eta=untuned.eta), measure="expected").regret
    assert delay == 3 or hasty > untuned.regret_bound


class Swinging(Learner):
    """It states an array that it then changes in place."""

    batched = True
    supports = ("k", "delay")

    def _start(self):
        self.x, self.met = self._zeros() + np.array([0.5, 0.25, 0.25]), []

    @property
    def probabilities(self):
        return self.x

    def _learn(self, last):
        self.met.append(last.probabilities[..., 0].max())
        self.x += np.array([0.125, -0.125, 0]) * (-1) ** self.t


@pytest.mark.parametrize("kind", [Swinging, PolyExp, OMD, FTPL, Blend])
def test_a_bit_switches_as_often_as_its_probability_moves(kind):
    table = np.random.default_rng(0).uniform(-1, 1, (20, 3))
    envs = make_vec(1000, switch_cost=0.01, **on(table))
    run = play(envs, kind(envs), trace=True)
    x = run.trace.probabilities[0]
    assert run.switches.mean() == pytest.approx(abs(np.diff(x, axis=0)).sum(), rel=0.15)
    np.testing.assert_allclose(run.trace.actions.mean(0), x, atol=0.06)


def test_kept_numbers_leave_the_marginals_of_k_items_right():
    envs = make_vec(2000, n=3, k=1, horizon=2, switch_cost=1)
    run = play(envs, Swinging(envs), trace=True)
    np.testing.assert_allclose(run.trace.actions.mean(0), run.trace.probabilities[0], atol=0.035)
    assert run.switches.mean() < 0.7  # fresh numbers would give 1.2


def test_under_partial_feedback_the_numbers_stay_fresh():
    envs = make_vec(50, n=3, horizon=20, switch_cost=1, feedback="semi-bandit")
    assert play(envs, Swinging(envs)).switches.mean() > 20


def test_a_round_that_waits_keeps_the_probabilities_that_it_was_played_with():
    env = make(n=3, horizon=7, delay=2)
    play(env, agent := Swinging(env))
    assert agent.met == [0.5, 0.5, 0.5, 0.625, 0.5]


class Listener(Agent):
    supports = ("delay",)

    def reset(self, seed=None):
        super().reset(seed)
        self.rewards = []

    def act(self, obs):
        return self.rng.integers(2, size=self.game.n)

    def update(self, action, obs, reward):
        self.rewards.append(reward)


@pytest.mark.parametrize("kind", [Listener, Tracker, PolyExp])
@pytest.mark.parametrize("feedback", FEEDBACKS)
def test_predict_plays_as_the_loop_does(kind, feedback):
    env = make(n=3, horizon=30, feedback=feedback, delay=4, switch_cost=0.5)
    agent, twin, (obs, _) = kind(env, 3), kind(env), env.reset(seed=3)
    for _ in range(30):
        obs, *_, info = env.step(agent.predict(obs)[0])
    assert info["regret"] == play(env, twin, 3).regret
    assert kind is not Listener or agent.rewards == twin.rewards[:-1]


def scores(agent, adversaries, **game):
    """On a scale where coin flips with no delay and no cost have 0, and the best possible is 1."""
    plain = {name: game[name] for name in game if name not in ("delay", "switch_cost")}
    mine, coins = (
        compare(each, adversaries, seeds=4, measure="dynamic", **fields).summary().regret_mean
        for each, fields in [(agent, game), ("uniform", plain)]
    )
    return (1 - mine / coins).tolist()


@pytest.mark.parametrize("feedback", FEEDBACKS)
@pytest.mark.parametrize("delay", [1, 4, 50])
def test_tracker_looks_ahead_of_a_delay(feedback, delay):
    game = {"n": 8, "horizon": 500, "feedback": feedback, "delay": delay}
    assert min(scores("tracker", ["anti-leader", "reactive"], **game)) > 0.2


def test_tracker_drops_means_that_a_delay_has_made_misleading():
    game = {"n": 1, "horizon": 1000, "feedback": "semi-bandit", "delay": 15}
    assert scores("tracker", "reactive", **game)[0] > 0.2


@pytest.mark.parametrize(("feedback", "least"), [("full", 0.85), ("semi-bandit", 0.7)])
def test_tracker_switches_only_for_enough(feedback, least):
    game = {"n": 8, "horizon": 1000, "feedback": feedback, "switch_cost": 1}
    assert scores("tracker", "stochastic", **game)[0] > least


def test_tracker_states_its_probabilities_given_its_last_draw():
    envs = make_vec(1000, n=2, horizon=40, feedback="semi-bandit", switch_cost=0.3)
    trace = play(envs, Tracker(envs), trace=True).trace
    x, bits = trace.probabilities[:, 10:], trace.actions[:, 10:]
    for low in (0.1, 0.4, 0.7):
        near = (low < x) & (x < low + 0.2)
        assert bits[near].mean() == pytest.approx(x[near].mean(), abs=2 / np.sqrt(near.sum()))


def test_blend_charges_its_members_for_their_moves():
    def weight_of_the_contrarian(cost):
        env = make(n=2, horizon=200, adversary="anti-leader", switch_cost=cost)
        play(env, agent := Blend(env))
        return agent.weights["contrarian"]

    assert weight_of_the_contrarian(0.25) > 0.99
    assert weight_of_the_contrarian(0.75) < 0.01


@pytest.mark.parametrize("field", ["delay", "switch_cost"])
def test_the_check_tries_each_field_that_a_class_lists(field):
    def act(self, obs):
        return [0] * (self.game.n + bool(getattr(self.game, field)))

    check_agent(type("Mine", (Listener,), {"act": act}))
    with pytest.raises(ValueError, match="played a bad action"):
        check_agent(type("Mine", (Listener,), {"act": act, "supports": (field,)}))
