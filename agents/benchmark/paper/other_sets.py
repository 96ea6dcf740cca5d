"""What becomes of the paper's equivalence off the whole cube."""

import functools
from collections.abc import Iterator

import numpy as np

from agents import OMD, Exp2, PolyExp, TunedLearner
from agents.benchmark.paper.claim import TOLERANCE, Claim
from agents.core.conditions import OVERRULED
from hypercube_env.arrays import Floats
from hypercube_env.game import Game

LEAST_GAP, SET_TOLERANCE = 0.01, 1e-12
SETS = ("at-most(k=3)", "groups(sizes=[2, 3, 4])", "grid(rows=3, columns=3)")


def exactly_k(quick: bool) -> Iterator[Claim]:
    game = Game(6, 200 if quick else 2000, k=2)
    gaps = _gaps_to_exp2(game, PolyExp, OMD)
    yield Claim(
        "Beyond the paper: with exactly k items PolyExp is still Exp2, and OMD is not",
        f"PolyExp within {TOLERANCE:g} of Exp2; OMD more than {LEAST_GAP} away",
        f"largest gaps {gaps[0]:.1e} and {gaps[1]:.3f}, at n = {game.n} and k = {game.k}",
        bool(gaps[0] <= TOLERANCE and gaps[1] > LEAST_GAP),
    )


def decision_sets(quick: bool) -> Iterator[Claim]:
    games = [Game(horizon=200 if quick else 2000, decision_set=name) for name in SETS]
    gaps = [_gaps_to_exp2(game, PolyExp)[0] for game in games]
    yield Claim(
        "Beyond the paper: PolyExp is Exp2 on at most k items, on groups and on paths",
        f"probabilities within {SET_TOLERANCE:g}",
        "largest gaps {:.1e}, {:.1e} and {:.1e}".format(*gaps),
        bool(np.max(gaps) <= SET_TOLERANCE),
    )


def bandit_sets(quick: bool) -> Iterator[Claim]:
    bandit = functools.partial(Game, horizon=200 if quick else 2000, feedback="bandit")
    games = [bandit(6, k=2), *(bandit(decision_set=name) for name in SETS)]
    gaps = [_gaps_to_exp2(game, PolyExp, eta=2 / game.horizon, gamma=0.2)[0] for game in games]
    yield Claim(
        "Beyond the paper: PolyExp is Exp2 under bandit feedback, with k and on those sets",
        f"probabilities within {TOLERANCE:g}",
        "largest gaps {:.1e}, {:.1e}, {:.1e} and {:.1e}".format(*gaps),
        bool(np.max(gaps) <= TOLERANCE),
    )


def _gaps_to_exp2(
    game: Game, *kinds: type[TunedLearner], eta: float = 0.1, gamma: float = 0.0
) -> Floats:
    """For each kind, the largest difference in any item's probability over a game of Exp2's."""
    everyone: list[type[TunedLearner]] = [Exp2, *kinds]
    agents = [kind(game, 0, eta=eta, gamma=gamma) for kind in everyone]
    gaps = np.zeros(len(kinds))
    for losses in np.random.default_rng(0).uniform(-1, 1, (game.horizon, game.n)):
        action = agents[0].act()
        paid = action @ losses
        with OVERRULED.raised():
            for agent in agents:
                agent.update(action, losses if game.feedback == "full" else [paid], -paid)
        listed, *others = (agent.probabilities for agent in agents)
        gaps = np.maximum(gaps, np.abs(others - listed).max(1))
    return gaps
