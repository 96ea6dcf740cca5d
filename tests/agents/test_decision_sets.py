"""Which agents play which decision sets, and that they play them rightly."""

import math
import pickle
import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from agents import FTPL, CombUCB, Exp2, Learner, PolyExp, Tracker, Uniform, check_agent
from agents.benchmark import compare, play
from hypercube_env import DecisionSet, Game
from hypercube_env.game import FEEDBACKS, UnplayableError
from tests.decision_sets import EXAMPLES, two_lowest, with_weights
from tests.helpers import LEARNERS, fed_a_log, make, make_vec

GAMES = {name: (each.points.shape[1], each.spec) for name, each in EXAMPLES.items()}
GAMES["oracle"] = 4, two_lowest
ON_ANY = {"tracker", "thompson", "comb-ucb", "ftpl", "ftl", "uniform", "d-lints", "tuner"}
ON_PATHS = ON_ANY | {"exp2", "lin-ucb", "polyexp", "blend", "shield"}
ON_GROUPS = ON_PATHS | {"omd", "ftrl", "hybrid"}
PLAYERS = {
    "at-most": ON_GROUPS,
    "groups": ON_GROUPS,
    "grid": ON_PATHS,
    "paths": ON_PATHS,
    "matchings": ON_ANY | {"exp2", "lin-ucb"},
    "oracle": ON_ANY,
}


@pytest.mark.parametrize("name", GAMES)
@pytest.mark.parametrize("feedback", FEEDBACKS)
@pytest.mark.filterwarnings("ignore:.*It is capped at 1")
def test_an_agent_plays_a_batch_as_single_runs_or_is_refused(name, feedback):
    n, spec = GAMES[name]
    options, played = {"n": n, "horizon": 25, "decision_set": spec, "feedback": feedback}, set()
    envs, env = make_vec(3, **options), make(**options)
    for label, kind in LEARNERS.items():
        try:
            agent = kind(envs)
        except UnplayableError:
            continue
        played.add(label)
        batch = play(envs, agent, [4, 5, 6], "expected")
        np.testing.assert_array_equal(batch.curve[1], play(env, kind(env), 5, "expected").curve)
    able = {label for label in PLAYERS[name] if feedback in LEARNERS[label].feedbacks}
    if feedback == "bandit":
        with_weights = {"polyexp", "exp2"} if "polyexp" in able else set()
        able &= {"tracker", "thompson", "uniform", "lin-ucb", "d-lints", "tuner", *with_weights}
    assert played == able


@fed_a_log
@given(with_weights, st.sampled_from(["full", "semi-bandit"]), st.integers(0, 99))
def test_polyexp_is_exp2(listed, feedback, seed):
    fast, slow = (kind(listed.game(feedback=feedback), seed, eta=0.1) for kind in (PolyExp, Exp2))
    for losses in np.random.default_rng(seed).uniform(-1, 1, (12, fast.game.n)):
        action = fast.act()
        for agent in (fast, slow):
            agent.update(action, losses * (1 if feedback == "full" else action), -action @ losses)
        np.testing.assert_allclose(fast.probabilities, slow.probabilities, 0, 1e-12)


@given(with_weights, st.integers(0, 99))
def test_polyexp_comes_back_from_huge_sums(listed, seed):
    agent, points = PolyExp(listed.game(), seed, eta=10_000), listed.points
    losses = np.random.default_rng(seed).choice([-1.0, 1.0], agent.game.n)
    agent.update(points[0], losses, -points[0] @ losses)
    assert agent.act() @ losses == (points @ losses).min()
    agent.update(points[0], -losses, points[0] @ losses)
    np.testing.assert_allclose(agent.probabilities, points.mean(0), atol=1e-12)


def test_rates_and_bounds_on_the_grid():
    game = Game(horizon=400, decision_set="grid(rows=2, columns=2)")  # 6 paths of 4 edges
    for kind in (PolyExp, Exp2):
        assert kind(game).eta == pytest.approx(math.sqrt(8 * math.log(6) / 400) / 8)
        assert kind(game).regret_bound == pytest.approx(8 * math.sqrt(400 * math.log(6) / 2))
    assert (FTPL(game).eta, FTPL(game).regret_bound) == (PolyExp(Game(horizon=400)).eta, None)
    semi = PolyExp(Game(horizon=400, feedback="semi-bandit", decision_set=game.decision_set))
    assert semi.eta == pytest.approx(math.sqrt(math.log(6) / (2 * 4 * 12 * 400)))
    assert semi.regret_bound == pytest.approx(25 / 12 * math.sqrt(2 * 4 * 12 * 400 * math.log(6)))
    assert Tracker(Game(decision_set="matchings(rows=2, columns=2)")).regret_bound is None


@pytest.mark.parametrize("name", ["at-most", "groups", "grid", "paths"])
def test_every_stated_bound_holds_against_the_anti_leader(name):
    n, spec = GAMES[name]
    agents = ["polyexp", "exp2", "blend", "tracker"]
    table = compare(agents, "anti-leader", n=n, decision_set=spec, horizon=300, seeds=4).summary()
    assert (table.regret_mean <= table.bound).all()


class KnownNoise:
    cdf = staticmethod(special.expit)

    def rvs(self, size, random_state):
        return np.random.default_rng(0).logistic(size=size)


@pytest.mark.parametrize("name", EXAMPLES)
def test_ftpl_weights_a_loss_by_its_chance_given_the_other_items_noise(name):
    points, game = EXAMPLES[name].points, EXAMPLES[name].game(feedback="semi-bandit")
    agent, noise = FTPL(game, 0, distribution=KnownNoise()), KnownNoise().rvs(game.n, None)
    losses, action = np.linspace(-0.9, 0.2, game.n), agent.act()
    agent.update(action, losses * action, -action @ losses)
    costs = (points @ noise)[:, None]
    with_it, without = (np.where(points == bit, costs, np.inf).min(0) for bit in (1, 0))
    chance = np.where(action, special.expit(noise + without - with_it), 1)
    np.testing.assert_allclose(agent._sums, action * (losses + 1) / chance - 1)


@pytest.mark.parametrize("kind", [Tracker, CombUCB])
def test_nothing_waits_for_an_edge_that_lies_on_no_path(kind):
    n, spec = GAMES["paths"]
    losses = np.array([0.5, 0.5, 0.5, 0.5, -1, 0.5, -1])
    env = make(n=n, decision_set=spec, feedback="semi-bandit", adversary=lambda *_: losses)
    assert play(env, kind(env), trace=True).trace.actions[-100:, 4].mean() > 0.9


def test_uniform_states_its_marginals_only_where_they_are_known():
    np.testing.assert_allclose(
        Uniform(EXAMPLES["paths"].game()).probabilities, EXAMPLES["paths"].points.mean(0)
    )
    assert Uniform(Game(4, decision_set=two_lowest)).probabilities is None


@pytest.mark.parametrize("name", GAMES)
def test_a_pickle_goes_on_alike(name):
    n, spec = GAMES[name]
    env = make(n=n, decision_set=spec, horizon=20, feedback="semi-bandit")
    twins = pickle.loads(pickle.dumps((env, Tracker(env))))
    assert play(*twins).regret == play(env, Tracker(env)).regret


class Hedge(Learner):
    batched = True
    feedbacks = ("full",)
    supports = ("decision_set",)

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return self.game.subsets.softmin(0.1 * self.sums)

    def _learn(self, last):
        self.sums += last.seen


class Undeclared(Hedge):
    pass


def test_a_users_learner_plays_where_it_says_so_and_the_set_is_able():
    check_agent(Hedge)
    sets = ["grid(rows=2, columns=2)", "matchings(rows=2, columns=2)"]
    with pytest.warns(UserWarning, match="Skipped"):
        results = compare([Hedge, Undeclared], decision_set=sets, horizon=20, seeds=2)
    assert results.summary()[["agent", "decision_set"]].values.tolist() == [["Hedge", sets[0]]]
    reasons = results.skipped().reason
    assert 'supports = ("decision_set",)' in reasons[0]
    assert "has no draw with given marginals" in reasons[1]


class OneOfThree(DecisionSet):
    n = count = 3

    def best(self, losses):
        return np.eye(3)[losses.argmin(-1)]

    def members(self):
        return np.eye(3, dtype=int)

    def softmin(self, losses):
        return special.softmax(-losses, -1)

    def sample_softmin(self, losses, uniforms):
        return self.best(losses + np.log(-np.log(uniforms)))


def test_more_abilities_let_more_agents_play_a_users_set():
    agents = ["polyexp", "exp2", "uniform", "tracker"]
    mine, ours = (
        compare(agents, horizon=50, seeds=4, measure="expected", decision_set=each).summary()
        for each in (OneOfThree, "groups(sizes=[3])")
    )
    np.testing.assert_allclose(mine.regret_mean[:3], ours.regret_mean[:3])
    np.testing.assert_allclose(mine.bound, ours.bound)


def test_ftpl_hands_an_oracle_no_batch_without_rows():
    class UpToOne(DecisionSet):
        def best(self, losses):
            assert len(losses)
            return (losses.argsort().argsort() == 0) & (losses < 0)

    env = make(n=2, horizon=30, feedback="semi-bandit", decision_set=UpToOne())
    assert not play(env, FTPL(env), trace=True).trace.actions.any(-1).all()


def test_ftpl_plays_many_groups_under_semi_bandit_feedback():
    env = make(horizon=2, feedback="semi-bandit", decision_set=f"groups(sizes={[3] * 10_000})")
    tracemalloc.start()
    play(env, FTPL(env))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 100 * 30_000 * 8


@pytest.mark.parametrize("feedback", ["full", "semi-bandit", "bandit"])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"k": 1},
        {"k": 2},
        {"decision_set": "grid(rows=1, columns=1)"},
        {"decision_set": two_lowest},
    ],
    ids=["cube", "k=1", "k=2", "grid", "oracle"],
)
def test_a_refusal_advises_only_agents_that_can_play(feedback, fields):
    game, advised = Game(4, 10**4, feedback=feedback, **fields), set()
    for kind in LEARNERS.values():
        try:
            kind(game)
        except UnplayableError as refusal:
            advice = re.search(r"[Uu]se ([A-Z][\w ,]*)\.", str(refusal))
            advised |= set(re.findall(r"[A-Z]\w+", advice[1] if advice else ""))
    assert advised
    for name in advised:
        LEARNERS[name.lower()](game)
