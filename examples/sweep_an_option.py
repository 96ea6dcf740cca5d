"""Regret against the length of a sliding window, at three gaps between the items."""

import sys

from agents.benchmark import compare, vary

game = {"k": 1, "feedback": "bandit", "horizon": int(sys.argv[1]) if len(sys.argv) > 1 else 2000}

windows, gaps = (
    vary("sw-klucb", window=[25, 100, 200, 400, 1600]),
    vary("switching", gap=[0.2, 0.4, 0.8]),
)
results = compare([windows, "tracker"], gaps, n=4, measure="dynamic", **game)
results.plot(x="window").savefig("window.png")

print(results.options()[["agent", "gap", "window", "regret_mean"]])
