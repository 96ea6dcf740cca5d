"""The paper's agents are one distribution, on either cube."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import special, stats

from agents import FTPL, FTRL, OMD, Exp2, PolyExp
from agents.benchmark.loop import play
from agents.benchmark.paper.claim import TOLERANCE, Claim, expected_regret
from agents.core.bases.tuned_learner import TunedLearner
from hypercube_env.arrays import Bits, Floats
from hypercube_env.env import HypercubeEnv
from hypercube_env.game import DOMAINS, FEEDBACKS, Game
from hypercube_env.messages import collected_warnings

N = 4
LEAST_P = 1e-4
VERTICES = np.array(list(itertools.product([0, 1], repeat=N)))


class FiveAgents(PolyExp):
    """Plays as PolyExp, and feeds every round to all five agents."""

    def __init__(self, env: HypercubeEnv, eta: float, gamma: float) -> None:
        super().__init__(env, eta=eta, gamma=gamma)
        kinds = (PolyExp, Exp2, OMD, FTRL, FTPL)
        self.five = [kind(env, seed, eta=eta, gamma=gamma) for seed, kind in enumerate(kinds, 1)]
        self.spreads: list[float] = []

    def update(self, action: Bits, obs: Floats, reward: float) -> None:
        super().update(action, obs, reward)
        with collected_warnings():  # of a logged round, whose probabilities they do share
            for agent in self.five:
                agent.update(action, obs, reward)
        self.spreads.append(np.ptp([agent.probabilities for agent in self.five], axis=0).max())


def one_distribution(quick: bool) -> Iterator[Claim]:
    rounds, draws = (200, 4000) if quick else (2000, 40_000)
    for domain, feedback in itertools.product(DOMAINS, FEEDBACKS[:2]):
        env = HypercubeEnv(N, rounds, domain, feedback)
        leader = FiveAgents(env, eta=2 / rounds, gamma=0.2 if feedback == "bandit" else 0.0)
        play(env, leader)
        spread = np.max(leader.spreads)
        fit = np.min([_fit(agent, leader.probabilities, draws) for agent in leader.five])
        yield Claim(
            f"The five agents are one distribution: {domain}, {feedback}",
            f"probabilities within {TOLERANCE:g}; actions fit them with p > {LEAST_P:g}",
            f"largest gap {spread:.1e} in {rounds:,} rounds; least p {fit:.3f}",
            bool(spread <= TOLERANCE and fit > LEAST_P),
        )


def signed_cube(quick: bool) -> Iterator[Claim]:
    rounds, eta = 200 if quick else 2000, 0.05
    losses = np.random.default_rng(0).uniform(-0.5, 0.5, (rounds, N))
    signed = expected_regret(PolyExp(Game(N, rounds, "signed"), 0, eta=eta), losses)
    binary = expected_regret(PolyExp(Game(N, rounds), 0, eta=eta), 2 * losses)
    # Exponential weights on the signed vertices, straight from the definition.
    costs = losses @ (2 * VERTICES - 1).T
    totals = costs.cumsum(0)
    weights = special.softmax(-eta * (totals - costs), axis=1)
    direct = (weights * costs).sum(1).cumsum() - totals.min(1)
    gap = np.ptp([signed, binary, direct], axis=0).max()
    yield Claim(
        "The signed cube is the binary one on doubled losses",
        f"expected regrets within {TOLERANCE:g} in every round",
        f"{signed[-1]:.6f} and {binary[-1]:.6f}; largest gap {gap:.1e}",
        bool(gap <= TOLERANCE),
    )


def _fit(agent: TunedLearner, x: Floats, draws: int) -> float:
    """The p-value of a chi-square test of the agent's actions, over all vertices."""
    joint = (1 - agent.gamma) * np.where(VERTICES, x, 1 - x).prod(1) + agent.gamma / 2**N
    played = np.array([agent.act() for _ in range(draws)]) @ 2 ** np.arange(N)[::-1]
    return float(stats.chisquare(np.bincount(played, minlength=2**N), draws * joint).pvalue)
