"""Small decision sets, each with its subsets listed from the definition."""

import itertools
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from hypercube_env import Game, Paths
from tests.helpers import vertices


class Listed(NamedTuple):
    spec: Any
    points: np.ndarray

    def game(self, **fields):
        return Game(self.points.shape[1], decision_set=self.spec, **fields)

    @property
    def subsets(self):
        return self.game().subsets


def at_most(n, k):
    return Listed(f"at-most(k={k})", vertices(n)[vertices(n).sum(1) <= k])


def groups(sizes):
    choices = itertools.product(*(np.eye(size, dtype=int) for size in sizes))
    return Listed(f"groups(sizes={sizes})", np.array([np.concatenate(each) for each in choices]))


def matchings(rows, columns):
    tables = vertices(rows * columns).reshape(-1, rows, columns)
    legal = (tables.sum(1) <= 1).all(1) & (tables.sum(2) <= 1).all(1)
    legal &= tables.sum((1, 2)) == min(rows, columns)
    points = tables[legal].reshape(-1, rows * columns)
    return Listed(f"matchings(rows={rows}, columns={columns})", points)


def paths(edges, source, target, directed=True):
    kind = nx.MultiDiGraph if directed else nx.MultiGraph
    graph = kind((tail, head, item, {}) for item, (tail, head) in enumerate(edges))
    routes = [
        [item for *_, item in each] for each in nx.all_simple_edge_paths(graph, source, target)
    ]
    points = np.array([np.isin(range(len(edges)), route) for route in routes], int)
    return Listed(Paths(edges, source, target, directed), points)


def grid(rows, columns):
    width, edges = columns + 1, []
    for node in range((rows + 1) * width):
        edges += [(node, node + 1)] * (node % width < columns)
        edges += [(node, node + width)] * (node // width < rows)
    points = paths(edges, 0, (rows + 1) * width - 1).points
    return Listed(f"grid(rows={rows}, columns={columns})", points)


@st.composite
def dags(draw):
    """Edges may be parallel, lead nowhere, enter the source or leave the target."""
    stops = sorted(draw(st.sets(st.integers(2, 4))))
    pairs = st.lists(st.integers(0, 6), min_size=2, max_size=2, unique=True).map(sorted)
    edges = [*itertools.pairwise([1, *stops, 5]), *map(tuple, draw(st.lists(pairs, max_size=9)))]
    return paths(draw(st.permutations(edges)), 1, 5)


@st.composite
def graphs(draw):
    """One-way or two-way, with cycles, self-loops, parallel edges and dead ends."""
    stops, nodes = draw(st.lists(st.integers(2, 4), unique=True)), st.integers(0, 5)
    edges = [
        *itertools.pairwise([0, *stops, 1]),
        *draw(st.lists(st.tuples(nodes, nodes), max_size=9)),
    ]
    return paths(draw(st.permutations(edges)), 0, 1, draw(st.booleans()))


_sides = st.integers(1, 3)
with_projection = st.one_of(
    st.integers(1, 6).flatmap(lambda n: st.builds(at_most, st.just(n), st.integers(1, n))),
    st.builds(groups, st.lists(_sides, min_size=1, max_size=3)),
)
with_marginals = st.one_of(with_projection, st.builds(grid, _sides, _sides), dags())
with_weights = st.one_of(with_marginals, graphs())
all_sets = st.one_of(with_weights, st.builds(matchings, _sides, _sides))

# The last has a shortcut, two parallel edges and an edge that lies on no path.
EXAMPLES = {
    "at-most": at_most(5, 2),
    "groups": groups([2, 3]),
    "grid": grid(2, 2),
    "matchings": matchings(2, 3),
    "paths": paths(["sa", "ab", "bt", "at", "st", "ab", "ax"], "s", "t"),
}


def two_lowest(losses):
    """A user's oracle."""
    return losses.argsort().argsort() < 2
