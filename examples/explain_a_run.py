"""Draw what Tracker believed in each round of one game, and where that was wrong."""

import sys

import gymnasium as gym

from agents import Tracker
from agents.benchmark import play

horizon = int(sys.argv[1]) if len(sys.argv) > 1 else 5000
env = gym.make(
    "HypercubeOLO-v0", n=12, horizon=horizon, adversary="switching", feedback="semi-bandit"
)
run = play(env, Tracker(env), seed=0, measure="dynamic", trace=True)
run.trace.plot().savefig("trace.png", dpi=110)
print(run.trace.to_frame().tail())
