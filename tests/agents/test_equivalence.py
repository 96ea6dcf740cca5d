"""The paper's five agents, against each other and against outside oracles."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize, stats

from agents import FTL, FTPL, FTRL, OMD, Exp2, PolyExp, Regularizer, worst_case
from agents.core.maths.estimators import solve_binary, solve_signed
from hypercube_env import Game
from tests.agents.river_oracle import rivers_weights
from tests.helpers import MODES, fed_a_log, feed, make, regret_per_item, vertices

FIVE = [PolyExp, Exp2, OMD, FTRL, FTPL]
LN2 = math.log(2)


def probabilities(x, gamma):
    return (1 - gamma) * np.where(vertices(len(x)), x, 1 - x).prod(1) + gamma / 2 ** len(x)


@pytest.mark.parametrize(("domain", "feedback"), MODES)
@fed_a_log
def test_the_five_are_one_distribution(domain, feedback):
    env = make(n=4, horizon=300, domain=domain, feedback=feedback)
    five = [kind(env, seed, eta=0.01, gamma=0.2) for seed, kind in enumerate(FIVE)]
    obs, _ = env.reset(seed=0)
    for t in range(300):
        action = five[t % 5].act(obs)
        obs, reward, *_ = env.step(action)
        for agent in five:
            agent.update(action, obs, reward)
        assert np.ptp([agent.probabilities for agent in five], axis=0).max() < 1e-9
    assert abs(five[0].probabilities - 0.5).max() > 0.1
    for agent in five:
        counts = np.bincount([agent.act(obs) @ [8, 4, 2, 1] for _ in range(5000)], minlength=16)
        assert stats.chisquare(counts, 5000 * probabilities(agent.probabilities, 0.2)).pvalue > 1e-4


def test_polyexp_is_rivers_exponential_weights():
    oracle = rivers_weights(vertices(4), 0.3)
    agent = PolyExp(Game(4), eta=0.3)
    for losses in np.random.default_rng(0).uniform(-1, 1, (100, 4)):
        oracle.learn_one({"losses": losses}, 0.0)
        feed(agent, [losses])
        marginals = np.average(vertices(4), axis=0, weights=oracle.weights)
        np.testing.assert_allclose(agent.probabilities, marginals, atol=1e-13)


@pytest.mark.parametrize("kind", FIVE)
@pytest.mark.parametrize(("domain", "edge"), [("binary", 1), ("signed", 2)])
def test_default_tuning(kind, domain, edge):
    n, rounds = 4, 10_000
    full, bandit = (kind(Game(n, rounds, domain, feedback)) for feedback in ("full", "bandit"))
    factor = 2 if kind is Exp2 else 1  # sqrt(n)
    assert (full.eta, full.gamma) == pytest.approx((math.sqrt(LN2 / rounds) / factor / edge, 0))
    assert full.regret_bound == pytest.approx(166.511 * n * factor * edge, rel=1e-5)
    eta = math.sqrt(LN2 / (9 * n**2 * rounds))
    assert (bandit.eta, bandit.gamma) == pytest.approx((eta / edge, 4 * n**2 * eta))
    assert bandit.regret_bound == pytest.approx(6 * n**2 * math.sqrt(rounds * LN2) * edge)
    semi = kind(Game(n, rounds, feedback="semi-bandit"))
    assert (semi.eta, semi.gamma) == (math.sqrt(LN2 / rounds) / 2, 0)
    assert semi.regret_bound == pytest.approx(3.25 * n * math.sqrt(rounds * LN2))


def test_no_bound_is_claimed_beyond_the_theorems():
    game = Game()
    others = [
        PolyExp(game, eta=0.1),
        PolyExp(game, gamma=0.1),
        OMD(game, regularizer="euclidean"),
        FTPL(game, distribution="norm"),
        FTPL(game, distribution=stats.logistic(scale=2)),
    ]
    assert [agent.regret_bound for agent in others] == [None] * 5
    assert FTPL(game, distribution=stats.logistic()).regret_bound == PolyExp(game).regret_bound


def test_a_short_bandit_game_is_uniform_and_says_so():
    with pytest.warns(UserWarning, match="play is uniform"):
        agent = PolyExp(Game(10, 123, feedback="bandit"))
    assert (agent.gamma, agent.regret_bound) == (1, None)
    assert PolyExp(Game(10, 124, feedback="bandit")).gamma < 1


@pytest.mark.parametrize("kind", FIVE)
def test_weights_come_back_from_the_far_ends(kind):
    agent = kind(Game(2), eta=100)
    feed(agent, [[-1, 1]] * 100)
    assert agent.probabilities.tolist() == [1, 0]
    assert agent.act(None).tolist() == [1, 0]
    feed(agent, [[1, -1]] * 200)
    assert agent.probabilities.tolist() == [0, 1]


@given(
    arrays(float, st.integers(1, 6), elements=st.floats(0, 1)),
    st.floats(1e-3, 1),
    st.sampled_from(["binary", "signed"]),
)
def test_the_bandit_estimate_is_unbiased(x, gamma, domain):
    points = vertices(len(x)).astype(float)
    solve, points = (solve_signed, 2 * points - 1) if domain == "signed" else (solve_binary, points)
    operator = (solve(x, gamma, points).T * probabilities(x, gamma)) @ points  # E[P^-1 X X^T]
    np.testing.assert_allclose(operator, np.eye(len(x)), atol=1e-9)


def test_the_bandit_estimate_matches_a_dense_solve_at_scale():
    rng, n, gamma = np.random.default_rng(0), 500, 1e-3
    x, point = rng.beta(0.2, 0.2, n), rng.integers(2, size=n).astype(float)
    moment = (1 - gamma) * (np.outer(x, x) + np.diag(x * (1 - x))) + gamma / 4 * (1 + np.eye(n))
    dense = np.linalg.solve(moment, point)
    assert np.linalg.norm(solve_binary(x, gamma, point) - dense) < 1e-9 * np.linalg.norm(dense)


@fed_a_log
def test_the_semi_bandit_estimate():
    agent = PolyExp(Game(2, feedback="semi-bandit"), eta=1)
    agent.update([1, 0], [0.5, 0], -0.5)
    np.testing.assert_allclose(agent.probabilities, 1 / (1 + np.exp([1.5 / 0.5 - 1, -1])))


class Barrier(Regularizer):
    def gradient(self, x):
        return 1 / (1 - x) - 1 / x


class Lopsided(Regularizer):
    def gradient(self, x):
        return x**3 + x + 0.25


@pytest.mark.parametrize(
    ("regularizer", "value"),
    [
        ("euclidean", lambda x: (x - 0.5) ** 2 / 2),
        (Barrier(), lambda x: -np.log(x) - np.log(1 - x)),
        (Lopsided(), lambda x: x**4 / 4 + x**2 / 2 + x / 4),
    ],
)
def test_omd_and_ftrl_solve_their_own_problems(regularizer, value):
    def argmin(slope):
        options = {"bounds": (0, 1), "options": {"xatol": 1e-10}}
        return optimize.minimize_scalar(lambda x: slope * x + value(x), **options).x

    omd, ftrl = (kind(Game(1), regularizer=regularizer, eta=0.4) for kind in (OMD, FTRL))
    losses = np.array([-1, -1, -0.5, 1, 1, 1, 1, 1, 1, -1, -0.5])
    for t, loss in enumerate(losses):
        slope = 0.4 * loss - omd.regularizer.gradient(omd.probabilities)[0]
        feed(omd, [[loss]])
        feed(ftrl, [[loss]])
        assert omd.probabilities[0] == pytest.approx(argmin(slope), abs=1e-6)
        assert ftrl.probabilities[0] == pytest.approx(argmin(0.4 * losses[: t + 1].sum()), abs=1e-6)


@pytest.mark.parametrize("noise", [stats.gumbel_r(), stats.t(3), stats.poisson(1), stats.cauchy])
def test_ftpl_plays_the_cdf_of_any_noise(noise):
    agent = FTPL(Game(3), 0, distribution=noise, eta=1)
    feed(agent, [[-1, 0, 1]])
    np.testing.assert_allclose(agent.probabilities, noise.cdf([1, 0, -1]))
    share = np.mean([agent.act(None) for _ in range(5000)], axis=0)
    np.testing.assert_allclose(share, agent.probabilities, atol=0.03)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="SciPy before 1.15")
def test_ftpl_takes_scipys_newer_distributions():
    assert FTPL(Game(3), 0, distribution=stats.Normal(mu=-99)).act(None).all()


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Exp2(Game(40)), "n=40 is over its limit of 22. PolyExp"),
        (lambda: PolyExp(Game(), eta=-1), "eta must be"),
        (lambda: PolyExp(Game(), eta=math.nan), "eta must be"),
        (lambda: PolyExp(Game(), gamma=2), "gamma must be"),
        (lambda: PolyExp(Game(feedback="bandit"), gamma=0), "gamma above 0"),
        (lambda: PolyExp(Game(), seed=-1), "seed must be"),
        (lambda: PolyExp(8), "environment or a Game"),
        (lambda: OMD(Game(), regularizer="euclid"), "Did you mean 'euclidean'"),
        (lambda: OMD(Game(), regularizer=np.square), "subclass of agents.Regularizer"),
        (
            lambda: OMD(Game(), regularizer=type("R", (Barrier,), {"gradient": np.negative})()),
            "rise",
        ),
        (lambda: FTPL(Game(), distribution="t"), "parameters set"),
        (lambda: worst_case(10**6), "over the limit"),
    ],
)
def test_bad_options(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


@pytest.mark.parametrize(
    ("rounds", "eta", "regret"),
    [(1000, None, 29.028), (10_000, None, 92.929), (1000, math.sqrt(8 * LN2 / 1000), 18.150)],
)
def test_known_worst_cases_are_attained(rounds, eta, regret):
    worst = worst_case(rounds, eta)
    assert worst.regret == pytest.approx(regret, abs=5e-4)
    replayed = regret_per_item(PolyExp(Game(1, rounds), eta=eta), worst.losses[:, None])
    assert replayed == pytest.approx(worst.regret)


@given(st.integers(1, 9), st.floats(0.01, 20))
def test_the_worst_case_is_the_largest_over_all_sequences(rounds, eta):
    losses = 2.0 * vertices(rounds).T - 1
    regrets = regret_per_item(PolyExp(Game(2**rounds, rounds), eta=eta), losses)
    assert worst_case(rounds, eta).regret == pytest.approx(regrets.max())


def test_follow_the_leader_falls_for_anti_leader():
    losses = np.array([0.5, *np.resize([-1, 1], 999)])[:, None]
    assert regret_per_item(FTL(Game(1)), losses) == 499.75
