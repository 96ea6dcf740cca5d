"""Kveton, Wen, Ashkan and Szepesvári's experiment on a grid (2015, Figure 1c).

Usage: python examples/shortest_paths.py [HORIZON]. The published figures are for 100,000 rounds,
which take about ten minutes.
"""

import sys

import gymnasium as gym
import matplotlib.pyplot as plt
import numpy as np

from agents import CombUCB
from agents.benchmark import compare, play

HORIZON = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
PUBLISHED = {(3, 0.8): 375, (3, 0.4): 698, (5, 0.8): 1031, (5, 0.4): 1935}


def edges(m):
    """In the order of the items: each node brings its edge to the right, then its edge down."""
    steps = [((i, j), end) for i, j in np.ndindex(m + 1, m + 1) for end in [(i, j + 1), (i + 1, j)]]
    return [(start, end) for start, end in steps if max(end) <= m]


def experiment(m, gap):
    """The edges on the left and bottom sides pay a reward of 1 more often than the others."""
    good = np.array([end[1] == 0 or start[0] == m for start, end in edges(m)])
    rewards = np.where(good, 0.5 + gap / 2, 0.5 - gap / 2)
    game = {"decision_set": f"grid(rows={m}, columns={m})", "feedback": "semi-bandit"}
    return game, {"rewards": [rewards]}


print("m   gap   published   comb-ucb   tracker")
for (m, gap), published in PUBLISHED.items():
    game, rewards = experiment(m, gap)
    agents, adversary = ["comb-ucb", "tracker"], ("piecewise", rewards)
    results = compare(agents, adversary, horizon=HORIZON, seeds=16, measure="pseudo", **game)
    ucb, tracker = results.summary().regret_mean
    print(f"{m}{gap:6}{published:12,}{ucb:11,.0f}{tracker:10,.0f}")

game, rewards = experiment(5, 0.4)
rounds = min(HORIZON, 10_000)
env = gym.make(
    "HypercubeOLO-v0", horizon=rounds, adversary="piecewise", adversary_kwargs=rewards, **game
)
actions = play(env, CombUCB(env), trace=True).trace.actions
figure, panels = plt.subplots(1, 3, figsize=(9, 3.4), layout="constrained")
figure.suptitle("The paths of CombUCB. An edge is wider the more often it was taken.")
for axes, stop in zip(panels, [rounds // 100, rounds // 10, rounds], strict=True):
    for (start, end), share in zip(edges(5), actions[stop // 2 : stop].mean(0), strict=True):
        rows, columns = np.transpose([start, end])
        axes.plot(columns, -rows, color="#0072B2", linewidth=0.2 + 7 * share)
    axes.set(title=f"rounds {stop // 2 + 1:,} to {stop:,}", aspect="equal")
    axes.axis("off")
figure.savefig("shortest_paths.png", dpi=150)
