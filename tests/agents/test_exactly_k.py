"""The agents in the game with k."""

import functools
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize, special, stats

from agents import FTPL, FTRL, OMD, Blend, Exp2, Hybrid, Learner, PolyExp, check_agent
from agents.benchmark import compare, play
from hypercube_env import Game
from tests.agents.river_oracle import rivers_weights
from tests.helpers import LEARNERS, TABLE, leaves_its_bound, make, make_vec

FULL = ["polyexp", "exp2", "omd", "ftrl", "ftpl", "ftl", "uniform", "blend", "tracker"]
SEMI = ["polyexp", "exp2", "omd", "ftrl", "ftpl", "uniform", "hybrid", "comb-ucb", "thompson"]
SEMI += ["tracker", "sw-klucb", "glr-klucb"]
BANDIT = ["uniform", "thompson", "tracker", "polyexp", "exp2", "lin-ucb", "d-lints", "tuner"]
ABLE = {"full": [*FULL, "shield"], "semi-bandit": [*SEMI, "shield"], "bandit": BANDIT}
each_able = pytest.mark.parametrize(
    ("name", "feedback"), [(name, feedback) for feedback, names in ABLE.items() for name in names]
)


def after(agent, losses):
    """The agent, once it has played these rounds of full feedback."""
    for loss in np.asarray(losses, float):
        action = agent.act()
        agent.update(action, np.broadcast_to(loss, action.shape), -action @ loss)
    return agent


def test_known_values():
    game, losses = Game(4, k=2), [(0.5, 0, -0.5, 1)] * 2
    weights, entropy = (0.305587, 0.694413, 0.880797, 0.119203), (0.377541, 0.622459, 0.817574)
    for kind, known in [(PolyExp, weights), (Exp2, weights), (FTRL, entropy), (OMD, entropy)]:
        x = after(kind(game, eta=1.0), losses).probabilities
        np.testing.assert_allclose(x[: len(known)], known, atol=1e-6)


@given(
    arrays(float, 6, elements=st.floats(-1, 1) | st.sampled_from([-1, 0.9999, 1])),
    st.integers(1, 5),
    st.sampled_from([1, 30, 10_000]),
)
def test_polyexp_has_the_marginals_of_enumeration(losses, k, eta):
    points = Game(6, k=k).subsets.members()
    x = after(PolyExp(Game(6, k=k), eta=eta), [losses]).probabilities
    np.testing.assert_allclose(x, special.softmax(-eta * points @ losses) @ points, atol=1e-10)


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize(
    "z", [[1, 0, -1, 2, 0.5], [1e4, 9999, -1e4, 9998.5, 1e4], [-1e4, -9999, -9998, 1e4, -9999.5]]
)
def test_polyexp_draws_the_distribution_of_enumeration(k, z):
    agent = after(PolyExp(make_vec(200, n=5, k=k), 0, eta=1e4), [np.divide(z, 1e4)])
    points = agent.game.subsets.members()
    played = np.concatenate([agent.act() for _ in range(100)])
    counts, probabilities = (played @ points.T == k).sum(0), special.softmax(-points @ z)
    likely = probabilities > 1e-12
    assert counts[likely].sum() == len(played)
    assert stats.chisquare(counts[likely], len(played) * probabilities[likely]).pvalue > 0.001


def test_with_one_item_polyexp_is_rivers_exponential_weights():
    oracle = rivers_weights(np.eye(5), 0.3)
    for losses in TABLE:
        oracle.learn_one({"losses": losses}, 0.0)
    x = after(PolyExp(Game(5, k=1), eta=0.3), TABLE).probabilities
    np.testing.assert_allclose(x, oracle.weights)


@each_able
@settings(max_examples=10)
@given(arrays(float, (6, 5), elements=st.integers(-1, 1)), st.integers(1, 4), st.booleans())
def test_every_action_has_k_ones(name, feedback, table, k, greedy):
    options = {"eta": 1e4} if greedy and name in FULL[:5] else {}
    options |= {"gamma": 0.1} if options and feedback == "bandit" else {}
    envs = make_vec(8, n=5, k=k, feedback=feedback, adversary=lambda game, t, *_: table[t])
    agent = LEARNERS[name](envs, 0, **options)
    envs.reset(seed=0)
    for _ in table:
        action = agent.act()
        assert action.sum(1).tolist() == [k] * 8
        agent.update(action, *envs.step(action)[:2])


@each_able
@leaves_its_bound
def test_a_row_is_the_single_run_and_plays_the_probabilities_that_it_states(name, feedback):
    game = {"n": 9, "k": 3, "horizon": 40, "feedback": feedback, "adversary": "steady"}
    envs, env = make_vec(3, **game), make(**game)
    batch, single = LEARNERS[name](envs), LEARNERS[name](env)
    together, alone = play(envs, batch, 5, "expected"), play(env, single, 7, "expected")
    np.testing.assert_array_equal(together.curve[2], alone.curve)
    if name in ("ftpl", "thompson", "tracker", "shield", "d-lints", "tuner"):
        assert single.probabilities is None
    else:
        share = np.mean([single.act() for _ in range(1000)], 0)
        gamma = getattr(single, "gamma", 0)
        np.testing.assert_allclose(share, (1 - gamma) * single.probabilities + gamma / 3, atol=0.06)


def test_every_other_pair_is_skipped_with_its_reason():
    class Unaware(PolyExp):
        pass

    with pytest.warns(UserWarning, match="Skipped"):
        results = compare([*LEARNERS, Unaware], k=2, horizon=20, feedback=list(ABLE), seeds=1)
    played = results.summary().groupby("feedback").agent.agg(set).to_dict()
    assert played == {feedback: set(names) for feedback, names in ABLE.items()}
    reasons = results.skipped().set_index(["agent", "feedback"]).reason
    assert 'supports = ("k",)' in reasons["Unaware", "full"]
    assert "only for independent items" in reasons["omd", "bandit"]
    assert reasons["ftl", "bandit"].endswith("use Tracker, Thompson or PolyExp.")


def test_exploration_is_uniform_over_the_k_subsets():
    agent = after(PolyExp(make_vec(500, n=4, k=1), 0, eta=99, gamma=0.4), [(1, 1, 1, -1)])
    share = np.mean([agent.act() for _ in range(20)], (0, 1))
    np.testing.assert_allclose(share, [0.1, 0.1, 0.1, 0.7], atol=0.015)
    np.testing.assert_allclose(agent._played_with_()[0], [0.1, 0.1, 0.1, 0.7])


@pytest.mark.parametrize("kind", [PolyExp, FTRL, FTPL])
def test_the_semi_bandit_estimate_is_unbiased(kind):
    losses, start = np.array([0.5, -1, 0.25, 1]), np.array([0.5, 0, -0.5, 0.25])
    envs = make_vec(4000, n=4, k=2, feedback="semi-bandit", adversary="anti-leader")
    agent, estimates = kind(envs, 0, eta=1.0, gamma=0.1), []
    for _ in range(10):
        agent._sums[:] = start
        action = agent.act()
        agent.update(action, action * losses, -action @ losses)
        estimates.append(agent._sums - start)
    np.testing.assert_allclose(np.mean(estimates, (0, 1)), losses, atol=0.04)


def test_ftpl_breaks_ties_of_discrete_noise_at_random():
    envs, noise = make_vec(3000, n=3, k=1), stats.bernoulli(0.1)
    np.testing.assert_allclose(FTPL(envs, 0, distribution=noise).act().mean(0), 1 / 3, atol=0.03)
    with pytest.raises(ValueError, match="needs continuous noise"):
        FTPL(Game(3, feedback="semi-bandit", k=1), distribution=noise)


def on_slice(objective, n, k):
    options = {"bounds": [(1e-9, 1 - 1e-9)] * n, "tol": 1e-14}
    size = optimize.LinearConstraint(np.ones(n), k, k)
    return optimize.minimize(objective, np.full(n, k / n), constraints=size, **options).x


def test_omd_and_hybrid_solve_their_definitions():
    omd, x = OMD(Game(5, k=2), regularizer="euclidean", eta=0.6), np.full(5, 0.4)
    for losses in TABLE[:8]:
        x = on_slice(lambda y, aim=x - 0.6 * losses: (y - aim) @ (y - aim), 5, 2)
        np.testing.assert_allclose(after(omd, [losses]).probabilities, x, atol=1e-6)
    hybrid = Hybrid(Game(5, feedback="semi-bandit", k=2))
    hybrid._sums, hybrid.t = 9 * TABLE[0], 8
    x = on_slice(lambda y: 3 * TABLE[0] @ y + sum((1 - y) * np.log1p(-y) - np.sqrt(y)), 5, 2)
    np.testing.assert_allclose(hybrid.probabilities, x, atol=1e-5)


def exact_worst_case(kind, game):
    """By backward induction over all sums of losses of -1 and +1."""
    moves = np.array(list(itertools.product([-1, 1], repeat=game.n)))
    agent = kind(game)

    def tidy(sums):  # the agents treat items alike, and a common shift changes no regret
        return tuple(sorted(sums - sums.min()))

    @functools.cache
    def to_go(t, sums):
        agent._sums = sums = np.array(sums, float)
        if t == game.horizon:
            return -sums[: game.k].sum()
        paid, onward = moves @ agent.probabilities, sums + moves
        return max(paid - game.k * onward.min(1) + [to_go(t + 1, tidy(each)) for each in onward])

    return to_go(0, (0,) * game.n)


@pytest.mark.parametrize(
    ("n", "k", "rounds", "weights", "entropy"),
    [
        (3, 1, 20, 6.154369, 6.807918),
        (4, 2, 10, 7.355884, 7.621134),
        (4, 3, 10, 4.889491, 5.517383),
    ],
)
def test_the_exact_worst_cases_are_known_and_within_the_bounds(n, k, rounds, weights, entropy):
    game = Game(n, rounds, k=k)
    for kind, known in [(PolyExp, weights), (FTRL, entropy)]:
        assert exact_worst_case(kind, game) == pytest.approx(known, abs=1e-6)
        assert known < kind(game).regret_bound


def test_the_rates_and_bounds_have_their_known_values():
    full, semi = Game(10, 1000, k=7), Game(10, 1000, feedback="semi-bandit", k=7)
    for kinds, eta, bound, semi_eta, semi_bound in [
        ([PolyExp, Exp2], 0.0326173, 293.556, 0.00584777, 1780.64),
        ([OMD, FTRL], 0.0618620, 193.482, 0.0174766, None),
        ([FTPL], 0.0618620, None, 0.0174766, None),
    ]:
        for kind in kinds:
            assert (kind(full).eta, kind(semi).eta) == pytest.approx((eta, semi_eta), rel=1e-5)
            assert kind(full).regret_bound == (bound and pytest.approx(bound, rel=1e-5))
            assert kind(semi).regret_bound == (semi_bound and pytest.approx(semi_bound, rel=1e-5))
    gap = 6 * (math.sqrt(1000 * math.log(9)) / 2 + 2 / 3 * math.log(9) + 1)
    assert Blend(full).regret_bound == pytest.approx(193.482 + (1 + math.log(4, 9)) * gap, rel=1e-5)
    assert list(Blend(full).weights)[:2] == ["ftrl", "ftl"]


def test_sizes_past_the_limits_are_refused():
    assert PolyExp(Game(100_000, k=99_900)).game.k == 99_900
    with pytest.raises(ValueError, match=r"10,100,000 numbers.*FTRL"):
        PolyExp(Game(100_000, k=101))
    with pytest.raises(ValueError, match=r"C\(n, k\).*Tracker or FTRL"):
        Exp2(Game(10**6, k=500_000))


@pytest.mark.parametrize(
    ("name", "adversary", "authors", "margin"),
    [
        ("comb-ucb", "phased(offset=0)", 672, 41),
        ("comb-ucb", "phased", 2333, 498),
        ("thompson", "phased(offset=0)", 218, 29),
        ("hybrid", "phased", 555, 117),
    ],
)
def test_the_figures_of_zimmert_luo_and_weis_code(name, adversary, authors, margin):
    game = {"n": 10, "k": 5, "horizon": 10_000, "feedback": "semi-bandit"}
    (row,) = compare(name, adversary, **game, seeds=20, measure="pseudo").summary().itertuples()
    assert abs(row.regret_mean - authors) < math.hypot(margin, row.ci_high - row.regret_mean)


class Mine(Learner):
    batched = exactly_k = True
    feedbacks = ("full",)

    def _start(self):
        self.sums = self._zeros()

    @property
    def probabilities(self):
        return self.game.subsets.project(lambda sums: special.expit(-sums / 4), self.sums)

    def _learn(self, last):
        self.sums += last.seen


def test_a_users_learner_gets_the_sampler_and_the_projection():
    check_agent(Mine)
    runs = compare([Mine, "ftrl(eta=0.25)"], k=3, horizon=30, seeds=4).runs()
    np.testing.assert_array_equal(runs.regret[:4], runs.regret[4:])


def test_a_subclass_plays_its_own_probabilities_and_is_warned_if_they_do_not_fit():
    class Stubborn(PolyExp):
        exactly_k = True
        probabilities = property(lambda self: np.arange(self.game.n) < 1)

    assert Stubborn(Game(30, k=1), 0).act().argmax() == 0
    with pytest.raises(ValueError, match="add up to 2, not 1"):
        check_agent(Stubborn)
