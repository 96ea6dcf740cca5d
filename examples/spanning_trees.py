"""A decision set of your own needs only an oracle. This one finds the cheapest spanning tree."""

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree

from agents.benchmark import compare

NODES = 6
LINKS = np.triu_indices(NODES, 1)  # item i is the i-th pair of nodes


def cheapest_tree(losses):
    # SciPy reads 0 as no link. All trees have equally many links, so a shift keeps the best one.
    graph = np.zeros((NODES, NODES))
    graph[LINKS] = losses - losses.min() + 1
    return minimum_spanning_tree(graph).toarray()[LINKS] > 0


results = compare(
    ["tracker", "thompson", "comb-ucb", "uniform"],
    n=len(LINKS[0]),
    decision_set=cheapest_tree,
    feedback="semi-bandit",
    horizon=300,
    seeds=4,
)
print(results.summary()[["agent", "regret_mean", "ci_low", "ci_high"]])
