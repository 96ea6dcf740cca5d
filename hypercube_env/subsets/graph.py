"""A directed acyclic graph, checked and laid out so that a pass takes many nodes in each step."""

import graphlib
import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from hypercube_env.arrays import Array

MAX_EDGES = 200_000


class Stage(NamedTuple):
    """Nodes with equally many edges, which all lead to nodes of earlier stages.

    ``edges`` and their other ``ends`` have a column for each of the ``nodes``.
    """

    nodes: Array
    edges: Array
    ends: Array


class Graph:
    """The nodes are numbered, with the source as 0 and the target as 1.

    Attributes:
        tails, heads: The node that each edge leaves, and the one that it enters.
        on_a_path: Whether each edge lies on a path from the source to the target.
        backward: The stages from the target back to the source, with the edges out of each node.
        by_degree: The nodes and edges of those stages, joined wherever their shapes allow it.
        forward: The stages from the source to the target, with the edges into each node.
    """

    def __init__(self, edges: Iterable[Any], source: Hashable, target: Hashable) -> None:
        names, pairs = _numbered(edges, source, target)
        self.nodes, (self.tails, self.heads) = len(names), np.array(pairs).T
        order = _sorted_edges(pairs, names)
        reached, reaching = {0}, {1}
        for tail, head in (pairs[edge] for edge in order):
            if tail in reached:
                reached.add(head)
        for tail, head in (pairs[edge] for edge in reversed(order)):
            if head in reaching:
                reaching.add(tail)
        if 1 not in reached:
            raise ValueError(
                f"No path leads from {source!r} to {target!r}. Check both names, and that each "
                "edge is written as (from, to)."
            )
        self.on_a_path = np.array([tail in reached and head in reaching for tail, head in pairs])
        used = [edge for edge in order if self.on_a_path[edge]]
        self.backward = _stages(used[::-1], self.tails, self.heads)
        self.forward = _stages(used, self.heads, self.tails)
        alike = defaultdict(list)
        for stage in self.backward:
            alike[len(stage.edges)].append(stage.edges.astype(np.int32))
        self.by_degree = [(self.tails[each[0]], each) for each in map(np.hstack, alike.values())]


def _numbered(edges: Any, source: Any, target: Any) -> tuple[list[Any], list[tuple[int, int]]]:
    try:
        numbers = {source: 0, target: 1}
        pairs = [
            (numbers.setdefault(tail, len(numbers)), numbers.setdefault(head, len(numbers)))
            for tail, head in itertools.islice(edges, MAX_EDGES + 1)
        ]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        raise ValueError(
            'Paths takes a list of edges such as [("a", "b"), ("b", "z")]. Each is a pair of '
            "nodes, and a node is a name, a number or a tuple."
        )
    if source == target:
        raise ValueError(f"The source and the target are both {source!r}. Name two nodes.")
    if len(pairs) > MAX_EDGES:
        raise ValueError(f"The graph is over the limit of {MAX_EDGES:,} edges.")
    return list(numbers), pairs


def _sorted_edges(pairs: list[tuple[int, int]], names: list[Any]) -> list[int]:
    """The edges in an order in which each comes after all those that lead to it."""
    sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for tail, head in pairs:
        sorter.add(head, tail)
    try:
        place = {node: at for at, node in enumerate(sorter.static_order())}
    except graphlib.CycleError as error:
        cycle = " -> ".join(repr(names[node]) for node in error.args[1][:12])
        raise ValueError(
            f"The graph has a cycle: {cycle}. Losses may be negative, so Paths needs an acyclic "
            "graph. Remove one of these edges."
        ) from None
    return sorted(range(len(pairs)), key=lambda edge: place[pairs[edge][0]])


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
