"""What objectives cost, beside losses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from ratios import Ratio, playing

from agents import Tracker, Uniform
from hypercube_env.adversaries.measured import Measured


def objectives() -> Iterator[Ratio]:
    """Uniform play costs the least, so it shows the most of the game's own cost."""
    bits = np.indices((2,) * 16).reshape(16, -1).T
    table = pd.DataFrame(bits).assign(seconds=np.random.default_rng(0).random(len(bits)))
    games = {"measured": Measured(table, "seconds", noise=0.1), "landscape": "landscape"}
    for agent in (Uniform, Tracker):
        coins = playing(agent, 256, 16, 1000, adversary="stochastic", feedback="bandit")
        for name, objective in games.items():
            work = playing(agent, 256, 16, 1000, adversary=objective)
            yield Ratio(f"{name} / stochastic, 256 runs of {agent.__name__}", work, coins, most=3)
