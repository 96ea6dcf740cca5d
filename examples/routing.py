"""Routes through a small network with two-way links, and sees only each trip's total time."""

import sys

import gymnasium as gym
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

from agents import Tracker
from agents.benchmark import compare, play
from hypercube_env import Paths

TRIPS = int(sys.argv[1]) if len(sys.argv) > 1 else 3000
PLACES = {
    "home": (0, 1), "mill": (1, 2), "park": (1, 0), "dock": (2, 1),
    "mall": (3, 2), "farm": (3, 0), "work": (4, 1),
}  # fmt: skip
MINUTES = [
    ("home", "mill", 22), ("home", "park", 6), ("mill", "park", 5), ("mill", "dock", 14),
    ("park", "dock", 24), ("mill", "mall", 7), ("park", "farm", 27), ("dock", "mall", 9),
    ("dock", "farm", 12), ("mall", "farm", 5), ("mall", "work", 23), ("farm", "work", 6),
]  # fmt: skip

network = nx.Graph()
network.add_weighted_edges_from(MINUTES, "minutes")
paths = Paths(network, "home", "work")

# A made-up table of delays, with a row for each trip. Column i must be the link paths.edges[i].
rng = np.random.default_rng(0)
delays = pd.DataFrame(
    {f"{a}-{b}": network[a][b]["minutes"] * rng.uniform(0.5, 1.5, TRIPS) for a, b in paths.edges}
)
table = {"source": delays, "scale": 45}
game = {"decision_set": paths, "feedback": "bandit", "loss_range": (0, 1)}

agents = ["tracker", "thompson", "lin-ucb", "d-lints", "polyexp(eta=0.01, gamma=0.05)", "uniform"]
print(f"There are {paths.count} paths.")
print(compare(agents, {"delays": ("replay", table)}, seeds=8, **game))

env = gym.make("HypercubeOLO-v0", adversary="replay", adversary_kwargs=table, **game)
shares = play(env, Tracker(env), trace=True).trace.actions[TRIPS // 2 :].mean(0)
figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
style = {"node_color": "#DDDDDD", "node_size": 1300, "edge_color": "#0072B2"}
nx.draw(
    network, PLACES, axes, with_labels=True, edgelist=paths.edges, width=0.4 + 8 * shares, **style
)
nx.draw_networkx_edge_labels(network, PLACES, nx.get_edge_attributes(network, "minutes"), ax=axes)
axes.set_title("Mean minutes. A link is wider the more of Tracker's later trips took it.")
figure.savefig("routing.png", dpi=150)
