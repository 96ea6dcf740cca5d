"""What objectives cost, beside losses."""

import runpy
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from ratios import Ratio, Work, memory_ratio, playing

from agents import Tracker, Tuner, Uniform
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


def tuner() -> Iterator[Ratio]:
    example = Path(__file__).parents[1] / "examples/tune_against_peers.py"
    peer = runpy.run_path(str(example))["Optuna"]
    tpe, short, long = (
        playing(agent, 1, 12, rounds, adversary="landscape")
        for agent, rounds in [(peer, 1000), (Tuner, 1000), (Tuner, 10_000)]
    )
    yield Ratio("Optuna's TPE / Tuner, n = 12 and T = 1,000", tpe, short, least=10, passes=3)
    yield Ratio(
        "Tuner, ten times the rounds: time", Work(long.run), Work(short.run), most=11, passes=3
    )
    yield memory_ratio("Tuner, ten times the rounds", long, short, most=1.1)
