"""What becomes of the paper's equivalence off the whole cube."""

from collections.abc import Iterator

import numpy as np

from agents import OMD, Exp2, PolyExp
from agents.benchmark.paper.claim import TOLERANCE, Claim
from hypercube_env.game import Game

LEAST_GAP = 0.01


def exactly_k(quick: bool) -> Iterator[Claim]:
    game = Game(6, 200 if quick else 2000, k=2)
    agents = [kind(game, 0, eta=0.1) for kind in (Exp2, PolyExp, OMD)]
    gaps = np.zeros(2)
    for losses in np.random.default_rng(0).uniform(-1, 1, (game.horizon, game.n)):
        for agent in agents:
            action = agent.act()
            agent.update(action, losses, -action @ losses)
        listed, *others = (agent.probabilities for agent in agents)
        gaps = np.maximum(gaps, np.abs(others - listed).max(1))
    yield Claim(
        "Beyond the paper: with exactly k items PolyExp is still Exp2, and OMD is not",
        f"PolyExp within {TOLERANCE:g} of Exp2; OMD more than {LEAST_GAP} away",
        f"largest gaps {gaps[0]:.1e} and {gaps[1]:.3f}, at n = {game.n} and k = {game.k}",
        bool(gaps[0] <= TOLERANCE and gaps[1] > LEAST_GAP),
    )
