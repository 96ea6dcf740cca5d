"""The paths through a directed acyclic graph, whose edges are the items.

Inside, arrays have the edges or the nodes on their first axis, and the runs on their second.
"""

import functools
import zlib
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.options import integer
from hypercube_env.subsets.base import SLACK, Draw
from hypercube_env.subsets.exponential_weights import race
from hypercube_env.subsets.graph import MAX_EDGES, Graph
from hypercube_env.subsets.playable import PlayableSet, finite

SOURCE, TARGET = 0, 1


class Paths(PlayableSet):
    """The paths from ``source`` to ``target`` in a directed acyclic graph. Item i is edge i.

    All follows from each node's cost to go, which one pass from the target gives:

        B(v) = the least of  loss(e) + B(head of e),  over the edges e out of v

    With a soft minimum in place of the least, these are exponential weights over all paths.

    >>> paths = Paths([("a", "b"), ("b", "z"), ("a", "z")], source="a", target="z")
    >>> paths.best(np.array([0.5, -1.0, 0.0]))
    array([ True,  True, False])

    Takimoto and Warmuth (2003), "Path Kernels and Multiplicative Updates".
    """

    def __init__(
        self, edges: Iterable[tuple[Hashable, Hashable]], source: Hashable, target: Hashable
    ) -> None:
        self._graph = graph = Graph(edges, source, target)
        self.n = len(graph.tails)
        checksum = zlib.crc32(np.array([graph.tails, graph.heads], "<i8").tobytes())
        self._name = f"paths-{checksum:08x}"
        self.largest = -int(self.best_loss(-np.ones(self.n)))
        self.log_count = abs(float(self._to_go(np.zeros((self.n, 1)), soft=True)[SOURCE, 0]))
        if self.log_count < 40:
            ways = np.ones(graph.nodes, np.int64)
            for nodes, _, heads in graph.backward:
                ways[nodes] = ways[heads].sum(0)
            self.count = int(ways[SOURCE])

    def best_loss(self, losses: Floats) -> Floats:
        return self._to_go(self._columns(losses))[SOURCE].reshape(losses.shape[:-1])[()]

    def contains(self, bits: Array) -> Array:
        """Without cycles, the edges are one path if one unit flows through them to the target."""
        return self._leak(bits) == 0

    def leader(self, losses: Floats) -> Floats:
        """The best paths are those on which every edge keeps to the cost to go."""
        graph, columns = self._graph, self._columns(finite(losses)[0])
        to_go = self._to_go(columns)
        is_tight = columns + to_go[graph.heads] == to_go[graph.tails]
        no_weight = 1000 + self.log_count
        return self.softmin(np.where(is_tight, 0.0, no_weight).T).reshape(losses.shape)

    def members(self) -> Floats:
        """A number picks a node's edge by the counts of the paths through its earlier edges."""
        graph, paths = self._graph, np.arange(self.count, dtype=np.int64)
        ways, before = np.ones(graph.nodes, np.int64), np.zeros(self.n, np.int64)
        for nodes, edges, heads in graph.backward:
            ways[nodes], before[edges] = ways[heads].sum(0), ways[heads].cumsum(0) - ways[heads]
        used = np.flatnonzero(graph.on_a_path)
        used = used[np.lexsort([before[used], graph.tails[used]])]
        starts = graph.tails[used] * self.count + before[used]
        points, at, rest = np.zeros((len(paths), self.n)), np.full_like(paths, SOURCE), paths
        while len(paths):
            edge = used[starts.searchsorted(at * self.count + rest, "right") - 1]
            points[paths, edge], going = 1.0, graph.heads[edge] != TARGET
            paths, at, rest = paths[going], graph.heads[edge][going], (rest - before[edge])[going]
        return points

    @np.errstate(under="ignore")
    def softmin(self, losses: Floats) -> Floats:
        """One unit flows from the source, and each node splits it by the weights of its edges."""
        columns = self._columns(losses)
        to_go, x = self._to_go(columns, soft=True), np.zeros_like(columns)
        through = np.ones_like(to_go)
        for nodes, edges, tails in self._graph.forward:
            x[edges] = flow = through[tails] * np.exp(to_go[tails] - columns[edges] - to_go[nodes])
            through[nodes] = flow.cumsum(0)[-1]  # in one order, for one run as for many
        return np.minimum(x.T, 1.0, order="C").reshape(losses.shape)

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        columns = self._columns(losses)
        onward = columns + self._to_go(columns, soft=True)[self._graph.heads]
        return self._walk(race(onward, self._columns(uniforms))).reshape(losses.shape)

    @np.errstate(divide="ignore")
    def sample(self, probabilities: Floats, draw: Draw) -> Array:
        """It leaves each node by an edge in proportion to that edge's probability."""
        x = np.clip(probabilities, 0.0, 1.0, dtype=np.float64)
        rule = "add up to 1 out of the source, and to as much out of a node as into it"
        self._require_marginals(self._leak(x) <= SLACK, rule)
        return self._walk(self._columns(race(-np.log(x), draw()))).reshape(x.shape)

    def __str__(self) -> str:
        return self._name

    def _solve(self, losses: Floats) -> Array:
        columns = self._columns(losses)
        return self._walk(columns + self._to_go(columns)[self._graph.heads]).reshape(losses.shape)

    def _columns(self, values: Array) -> Floats:
        return np.ascontiguousarray(values.reshape(-1, self.n).T, np.float64)

    @np.errstate(under="ignore")
    def _to_go(self, columns: Floats, soft: bool = False) -> Floats:
        to_go = np.zeros((self._graph.nodes, columns.shape[1]))
        for nodes, edges, heads in self._graph.backward:
            onward = columns.take(edges, 0) + to_go.take(heads, 0)
            to_go[nodes] = -np.logaddexp.reduce(-onward) if soft else np.minimum.reduce(onward)
        return to_go

    def _walk(self, keys: Floats) -> Array:
        """A path for each run, which leaves each node by its edge with the least key."""
        graph, runs = self._graph, np.arange(keys.shape[1])
        exits = np.full((graph.nodes, len(runs)), self.n, np.int32)  # the target's leads back to it
        for nodes, edges in graph.by_degree:
            choices = keys.take(edges, 0)
            least = choices == np.minimum.reduce(choices)
            exits[nodes] = np.minimum.reduce(edges[..., None] + np.int32(self.n) * ~least)
        bits, heads = np.zeros((len(runs), self.n + 1), bool), np.append(graph.heads, TARGET)
        at = np.full(len(runs), SOURCE)
        for _ in range(self.largest):
            edge = exits[at, runs]
            bits[runs, edge], at = True, heads[edge]
        return bits[:, :-1].copy()

    def _leak(self, flow: Array) -> Floats:
        """The most by which a node's balance differs from that of one unit sent to the target."""
        balance = self._incidence @ self._columns(flow)
        balance[SOURCE] -= 1
        balance[TARGET] += 1
        return abs(balance).max(0).reshape(flow.shape[:-1])

    @functools.cached_property
    def _incidence(self) -> Any:
        from scipy.sparse import csr_array

        graph, edges = self._graph, np.arange(self.n)
        places = np.concatenate([graph.tails, graph.heads]), np.tile(edges, 2)
        return csr_array((np.repeat([1.0, -1.0], self.n), places), (graph.nodes, self.n))


class Grid(Paths):
    """The paths of ``rows`` steps down and ``columns`` steps right, from corner to corner.

    The nodes go row by row. Each brings its edge to the right, and then its edge down.
    """

    def __init__(self, rows: int, columns: int) -> None:
        rows, columns = integer("rows", rows), integer("columns", columns)
        integer(
            "The number of the grid's edges", 2 * rows * columns + rows + columns, high=MAX_EDGES
        )
        edges = [
            ((i, j), (below, right))
            for i in range(rows + 1)
            for j in range(columns + 1)
            for below, right in [(i, j + 1), (i + 1, j)]
            if below <= rows and right <= columns
        ]
        super().__init__(edges, (0, 0), (rows, columns))
        self._name = f"grid(rows={rows}, columns={columns})"
