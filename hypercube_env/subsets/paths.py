"""The simple paths through a graph, whose edges are the items.

Inside, arrays have the edges or the nodes of an acyclic ``Graph`` on their first axis, and the runs
on their second.
"""

import functools
import zlib
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.messages import listing
from hypercube_env.subsets.base import ABILITIES, SLACK, Uniforms, nan_for_nan
from hypercube_env.subsets.edges import (
    SOURCE,
    TARGET,
    Edge,
    misplaced,
    numbered,
    read_edges,
)
from hypercube_env.subsets.exponential_weights import race
from hypercube_env.subsets.graph import Graph, usable_arcs
from hypercube_env.subsets.playable import PlayableSet, finite


class Paths(PlayableSet, Upgradable):
    """The paths from ``source`` to ``target`` that visit no node twice. Item i is ``edges[i]``.

    A graph with cycles is first unrolled into one without, and everything stays exact. Such a graph
    may have 2,000 nodes and unroll into 200,000 arcs. A larger one is refused within seconds. In
    that case, keep only the edges that lead closer to the target.

    All follows from each node's cost to go, which one pass from the target gives::

        B(v) = the least of  loss(e) + B(head of e),  over the edges e out of v

    With a soft minimum in place of the least, these are exponential weights over all paths.
    Results name the set by a checksum of its edges.

    networkx may list a ``subgraph`` with under half of the nodes in another order in each process.
    The items then have no fixed order. Such a subgraph draws a warning, unless its nodes are
    numbers or tuples of numbers. A copy of it has the same fault, and draws no warning. So copy the
    whole graph, and remove the other nodes.

    Args:
        edges: A networkx graph of any kind, its ``edges``, or a list of pairs of nodes. There may
            be 200,000 edges. An undirected edge is one item, in whichever direction it is used.
        source: The node at which every path starts.
        target: The node at which every path ends.
        directed: Whether the edges are one-way. By default those of a list are, and a networkx
            graph keeps its own kind.

    Attributes:
        edges: The list of edges, in the order of the items.
        count: The number of paths, or infinity if there are more than about 2 x 10^17.

    >>> paths = Paths([("a", "b"), ("z", "b"), ("a", "z")], "a", "z", directed=False)
    >>> paths.best(np.array([0.5, -1.0, 0.0]))
    array([ True,  True, False])

    Takimoto and Warmuth (2003), "Path Kernels and Multiplicative Updates".
    """

    edges: Sequence[Edge] = ()

    def __init__(
        self, edges: Any, source: Hashable, target: Hashable, directed: bool | None = None
    ) -> None:
        self.edges, self._directed = read_edges(edges, directed)
        pairs, self.n = numbered(self.edges, source, target), len(self.edges)
        if not (usable := usable_arcs(pairs, self._directed)):
            raise ValueError(
                f"No path leads from {source!r} to {target!r}. Check both names, and that each "
                "edge is written as (from, to). For two-way edges, pass directed=False."
            )
        self._graph = graph = Graph(pairs, usable)
        self.softmin_size = self.solve_size = max(len(graph.tails), self.n)
        checksum = zlib.crc32(np.array(pairs, "<i8").T.tobytes())
        self._name = f"{'' if self._directed else 'two-way-'}paths-{checksum:08x}"
        self.largest = -int(self.best_loss(-np.ones(self.n)))
        self.log_count = abs(float(self._to_go(np.zeros((len(graph.tails), 1)), True)[SOURCE, 0]))
        if self.log_count < 40:
            ways = np.ones(graph.nodes, np.int64)
            for nodes, _, heads in graph.backward:
                ways[nodes] = ways[heads].sum(0)
            self.count = int(ways[SOURCE])

    def best_loss(self, losses: Floats) -> Floats:
        """The total loss of the best path, for each row of ``losses``."""
        return self._to_go(self._columns(losses))[SOURCE].reshape(losses.shape[:-1])[()]

    def contains(self, bits: Array) -> Array:
        """Whether each row of ``bits`` is a path.

        Without cycles, the edges are one path if one unit flows through them to the target.
        """
        return self._leak(bits) == 0 if self._graph.items is None else super().contains(bits)

    def reduced_costs(self, losses: Floats) -> Floats:
        """How much more the best path through each edge costs than the best path of all."""
        graph, columns = self._graph, self._columns(losses)
        to_go, so_far = self._to_go(columns), np.zeros((graph.nodes, columns.shape[1]))
        for nodes, edges, tails in graph.forward:
            so_far[nodes] = np.minimum.reduce(so_far[tails] + columns[edges])
        extra = so_far[graph.tails] + columns + to_go[graph.heads] - to_go[SOURCE]
        extra[~graph.on_a_path] = np.inf
        return np.maximum(self._rows(extra, np.minimum, np.inf), 0.0).reshape(losses.shape)

    surcharges = reduced_costs  # its released name

    def misnamed(self, names: Sequence[str]) -> str | None:
        """A warning's text if the ``names`` of a table's columns spell the edges out of order."""
        if (right := misplaced(names, self.edges, self._directed)) is None:
            return None
        cure = f"Pass columns={right}." if all(right) else "Put them in that order with columns=."
        return (
            "The table's columns meet the edges by position, but their names spell another order. "
            f"The columns are {listing(names)}, and the edges are {listing(self.edges)}. {cure}"
        )

    @nan_for_nan
    def leader(self, losses: Floats) -> Any:
        """Each edge's probability to be on the best path, with ties shared. With cycles, None.

        The best paths are those on which every edge keeps to the cost to go.
        """
        if self.lacks("marginals"):
            return None
        graph, columns = self._graph, self._columns(finite(losses)[0])
        to_go = self._to_go(columns)
        is_tight = columns + to_go[graph.heads] == to_go[graph.tails]
        no_weight = 1000 + self.log_count
        return self.softmin(np.where(is_tight, 0.0, no_weight).T).reshape(losses.shape)

    def members(self) -> Floats:
        """All paths, one per row.

        A number picks a node's edge by the counts of the paths through its earlier edges.
        """
        graph, paths = self._graph, np.arange(self.count, dtype=np.int64)
        ways, before = np.ones(graph.nodes, np.int64), np.zeros(len(graph.tails), np.int64)
        for nodes, edges, heads in graph.backward:
            ways[nodes], before[edges] = ways[heads].sum(0), ways[heads].cumsum(0) - ways[heads]
        used = np.flatnonzero(graph.on_a_path)
        used = used[np.lexsort([before[used], graph.tails[used]])]
        starts = graph.tails[used] * self.count + before[used]
        points, at, rest = np.zeros((len(paths), self.n)), np.full_like(paths, SOURCE), paths
        while len(paths):
            edge = used[starts.searchsorted(at * self.count + rest, "right") - 1]
            points[paths, self._items[edge]], going = 1.0, graph.heads[edge] != TARGET
            paths, at, rest = paths[going], graph.heads[edge][going], (rest - before[edge])[going]
        return points

    @np.errstate(under="ignore")
    def softmin(self, losses: Floats) -> Floats:
        """Each edge's probability under the weights exp(-losses . X) on the paths X.

        One unit flows from the source, and each node splits it by the weights of its edges.
        """
        columns = self._columns(losses)
        to_go, x = self._to_go(columns, soft=True), np.zeros_like(columns)
        through = np.ones_like(to_go)
        for nodes, edges, tails in self._graph.forward:
            x[edges] = flow = through[tails] * np.exp(to_go[tails] - columns[edges] - to_go[nodes])
            through[nodes] = flow.cumsum(0)[-1]  # in one order, for one run as for many
        return np.minimum(self._rows(x, np.add, 0.0), 1.0, order="C").reshape(losses.shape)

    def sample_softmin(self, losses: Floats, uniforms: Floats) -> Array:
        """A path X, with a probability proportional to exp(-losses . X).

        An item's edges share its uniform number, as one path meets at most one of them.
        """
        columns = self._columns(losses)
        onward = columns + self._to_go(columns, soft=True)[self._graph.heads]
        return self._walk(race(onward, self._columns(uniforms))).reshape(losses.shape)

    @np.errstate(divide="ignore")
    def sample(self, probabilities: Floats, draw: Uniforms) -> Array:
        """A path that has each edge with its probability. The graph must have no cycles.

        It leaves each node by an edge in proportion to that edge's probability.
        """
        if self.lacks("marginals"):
            self._refuse("marginals")
        x = np.clip(probabilities, 0.0, 1.0, dtype=np.float64)
        rule = "add up to 1 out of the source, and to as much out of a node as into it"
        self._require_marginals(self._leak(x) <= SLACK, rule)
        return self._walk(self._columns(race(-np.log(x), draw()))).reshape(x.shape)

    def __str__(self) -> str:
        return self._name

    def _solve(self, losses: Floats) -> Array:
        columns = self._columns(losses)
        return self._walk(columns + self._to_go(columns)[self._graph.heads]).reshape(losses.shape)

    def _defines(self, name: str) -> bool:
        """With cycles, the items' marginals do not say how a path goes on from a node."""
        is_open = self._graph.items is not None and name in ABILITIES["marginals"][1]
        return super()._defines(name) and not is_open

    def _columns(self, values: Array) -> Floats:
        """From the items' values in rows to the edges' in columns."""
        columns = np.ascontiguousarray(values.reshape(-1, self.n).T, np.float64)
        return columns if self._graph.items is None else columns.take(self._graph.items, 0)

    def _rows(self, columns: Floats, join: np.ufunc, for_none: float) -> Floats:
        """The way back. An item's value is that of all its edges, joined."""
        if self._graph.items is None:
            return columns.T
        order, items, starts = self._by_item
        rows = np.full((columns.shape[1], self.n), for_none)
        rows[:, items] = join.reduceat(columns.T.take(order, 1), starts, 1)
        return rows

    @functools.cached_property
    def _by_item(self) -> tuple[Array, Array, Array]:
        """The edges sorted by item, the items that have any, and where those of each begin."""
        order = self._items.argsort(kind="stable")
        return order, *np.unique(self._items[order], return_index=True)

    @functools.cached_property
    def _items(self) -> Array:
        return np.arange(self.n) if self._graph.items is None else self._graph.items

    @np.errstate(under="ignore")
    def _to_go(self, columns: Floats, soft: bool = False) -> Floats:
        to_go = np.zeros((self._graph.nodes, columns.shape[1]))
        for nodes, edges, heads in self._graph.backward:
            onward = columns.take(edges, 0) + to_go.take(heads, 0)
            to_go[nodes] = -np.logaddexp.reduce(-onward) if soft else np.minimum.reduce(onward)
        return to_go

    def _walk(self, keys: Floats) -> Array:
        """A path for each run, which leaves each node by its edge with the least key."""
        graph, runs, stay = self._graph, np.arange(keys.shape[1]), np.int32(len(keys))
        exits = np.full((graph.nodes, len(runs)), stay)  # the target's leads back to it
        for nodes, edges in graph.by_degree:
            choices = keys.take(edges, 0)
            least = choices == np.minimum.reduce(choices)
            exits[nodes] = np.minimum.reduce(edges[..., None] + stay * ~least)
        heads, items = np.append(graph.heads, TARGET), np.append(self._items, self.n)
        bits, at = np.zeros((len(runs), self.n + 1), bool), np.full(len(runs), SOURCE)
        for _ in range(self.largest):
            edge = exits[at, runs]
            bits[runs, items[edge]], at = True, heads[edge]
        return bits[:, :-1].copy()

    def _leak(self, flow: Array) -> Floats:
        """The most by which a node's balance differs from that of one unit sent to the target."""
        columns = self._columns(flow)
        balance = self._incidence @ columns
        balance[SOURCE] -= 1
        balance[TARGET] += 1
        astray = columns[~self._graph.on_a_path].max(0, initial=0)  # as around a loop
        return np.maximum(abs(balance).max(0), astray).reshape(flow.shape[:-1])

    @functools.cached_property
    def _incidence(self) -> Any:
        from scipy.sparse import csr_array

        graph, edges = self._graph, np.arange(self.n)
        places = np.concatenate([graph.tails, graph.heads]), np.tile(edges, 2)
        return csr_array((np.repeat([1.0, -1.0], self.n), places), (graph.nodes, self.n))
