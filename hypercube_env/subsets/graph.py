"""A directed acyclic graph, laid out so that a pass takes many nodes in each step."""

import graphlib
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hypercube_env.arrays import Array
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.subsets.edges import SOURCE, TARGET, Pair
from hypercube_env.subsets.unroll import Arc, unrolled


class Stage(NamedTuple):
    """Nodes with equally many edges, which all lead to nodes of earlier stages.

    ``edges`` and their other ``ends`` have a column for each of the ``nodes``.
    """

    nodes: Array
    edges: Array
    ends: Array


class Graph(Upgradable):
    """Its paths from ``SOURCE`` to ``TARGET`` are the simple paths of the user's graph.

    Attributes:
        tails, heads: The node that each edge leaves, and the one that it enters.
        items: The item that each edge plays, if the user's graph was unrolled. Otherwise None, and
            edge i is item i.
        on_a_path: Whether each edge lies on a path from the source to the target.
        backward: The stages from the target back to the source, with the edges out of each node.
        by_degree: The nodes and edges of those stages, joined wherever their shapes allow it.
        forward: The stages from the source to the target, with the edges into each node.
    """

    def __init__(self, pairs: list[Pair], usable: list[Arc]) -> None:
        """``pairs`` are the user's edges, and ``usable`` the arcs that a path might take."""
        self.items: Array | None = None
        try:
            used = [arc.edge for arc in _in_order(usable)]
            is_one_way = all(pairs[arc.edge] == arc[:2] for arc in usable)
        except graphlib.CycleError:
            is_one_way = False
        if not is_one_way:
            arcs = _in_order(unrolled(usable))
            pairs, used = [arc[:2] for arc in arcs], list(range(len(arcs)))
            self.items = np.array([arc.edge for arc in arcs])
        self.tails, self.heads = np.array(pairs).T
        self.nodes = int(np.max(pairs)) + 1
        self.on_a_path = np.isin(np.arange(len(pairs)), used)
        self.backward = _stages(used[::-1], self.tails, self.heads)
        self.forward = _stages(used, self.heads, self.tails)
        alike = defaultdict(list)
        for stage in self.backward:
            alike[len(stage.edges)].append(stage.edges.astype(np.int32))
        self.by_degree = [(self.tails[each[0]], each) for each in map(np.hstack, alike.values())]


def usable_arcs(pairs: list[Pair], directed: bool) -> list[Arc]:
    """Those on a walk from the source to the target that meets each of the two only once."""
    arcs = [Arc(tail, head, edge) for edge, (tail, head) in enumerate(pairs)]
    arcs += [] if directed else [Arc(head, tail, edge) for tail, head, edge in arcs]
    arcs = [arc for arc in arcs if arc.head not in (SOURCE, arc.tail) and arc.tail != TARGET]
    reached = _reached(SOURCE, [(arc.tail, arc.head) for arc in arcs])
    reaching = _reached(TARGET, [(arc.head, arc.tail) for arc in arcs])
    return [arc for arc in arcs if arc.tail in reached and arc.head in reaching]


def _reached(start: int, pairs: list[Pair]) -> set[int]:
    onward = defaultdict(list)
    for tail, head in pairs:
        onward[tail].append(head)
    reached, waiting = set(), [start]
    while waiting:
        reached.add(node := waiting.pop())
        waiting += onward.pop(node, [])
    return reached


def _in_order(arcs: list[Arc]) -> list[Arc]:
    """Each comes after all those that lead to it."""
    sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for tail, head, _ in arcs:
        sorter.add(head, tail)
    place = {node: at for at, node in enumerate(sorter.static_order())}
    return sorted(arcs, key=lambda arc: place[arc.tail])


def _stages(order: list[int], own_ends: Array, other_ends: Array) -> list[Stage]:
    """Groups the nodes by their longest distance from the start, and by their number of edges."""
    depths: dict[int, int] = defaultdict(int)
    edges_of = defaultdict(list)
    for edge, node, other in zip(
        order, own_ends[order].tolist(), other_ends[order].tolist(), strict=True
    ):
        depths[node] = max(depths[node], depths[other] + 1)
        edges_of[node].append(edge)
    alike = defaultdict(list)
    for node, edges in edges_of.items():
        alike[depths[node], len(edges)].append(sorted(edges))
    tables = (np.array(alike[key]).T.copy() for key in sorted(alike))
    return [Stage(own_ends[edges[0]], edges, other_ends[edges]) for edges in tables]
