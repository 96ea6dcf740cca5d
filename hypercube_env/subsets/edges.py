"""The edges of a graph, from the forms in which users have them. networkx is never imported."""

import itertools
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from hypercube_env.messages import notify

MAX_EDGES = 200_000
SOURCE, TARGET = 0, 1

Edge = tuple[Any, ...]
Pair = tuple[int, int]


def read_edges(given: Any, directed: bool | None) -> tuple[list[Edge], bool]:
    """The edges in their order, and whether they are one-way. A multigraph's keep their keys."""
    if directed not in (None, True, False):
        raise ValueError(f"directed must be True or False, not {directed!r}.")
    edges, own = given.edges if hasattr(given, "is_directed") else given, _is_directed(given)
    if directed and own is False:
        raise ValueError(
            "The graph is undirected, so its edges have no direction. Leave directed=True out, or "
            "pass graph.to_directed(), which has an item for each direction."
        )
    if isinstance(edges, set | frozenset):
        notify(
            "A set of edges has another order in each process, and so the items have too. Pass "
            "sorted(edges), or a list."
        )
    try:
        listed = [tuple(each) for each in itertools.islice(edges, MAX_EDGES + 1)]
        listed = [each[:2] for each in listed] if "Data" in type(edges).__name__ else listed
        are_edges = all(len(each) == 2 or own is not None for each in set(listed))
    except TypeError:
        listed, are_edges = [], False
    if not (listed and are_edges):
        raise ValueError(
            'Paths takes a networkx graph, or a list of edges such as [("a", "b"), ("b", "z")]. '
            "Each is a pair of nodes, and a node is a name, a number or a tuple."
        )
    if len(listed) > MAX_EDGES:
        raise ValueError(f"The graph is over the limit of {MAX_EDGES:,} edges.")
    return listed, (own is not False if directed is None else bool(directed))


def _is_directed(given: Any) -> bool | None:
    """None unless it is a networkx graph, or a view of the edges of one."""
    if hasattr(given, "is_directed"):
        return given.is_directed()
    kind = type(given)
    is_view = kind.__module__.startswith("networkx") and "Edge" in kind.__name__
    return kind.__name__.startswith(("Out", "In")) if is_view else None


def numbered(edges: list[Edge], source: Hashable, target: Hashable) -> list[Pair]:
    """The edges between the nodes' numbers, which begin with ``SOURCE`` and ``TARGET``."""
    if not (isinstance(source, Hashable) and isinstance(target, Hashable)):
        raise ValueError("The source and the target are nodes: a name, a number or a tuple.")
    if source == target:
        raise ValueError(f"The source and the target are both {source!r}. Name two nodes.")
    numbers = {source: SOURCE, target: TARGET}
    return [
        (numbers.setdefault(tail, len(numbers)), numbers.setdefault(head, len(numbers)))
        for tail, head, *_ in edges
    ]


def misplaced(names: Sequence[str], edges: list[Edge], directed: bool) -> list[str | None] | None:
    """If some name spells another edge than the one in its place: for each edge, its name.

    A name spells an edge if it has the words of its two nodes in their order, as "a->b" does.

    >>> misplaced(["b to z", "a to b"], [("a", "b"), ("b", "z")], directed=True)
    ['a to b', 'b to z']
    """
    spellings = [_spellings(edge, directed) for edge in edges]
    known = {spelling for own in spellings for spelling in own}
    of_nodes = {word for spelling in known for word in spelling}
    spelled = [tuple(word for word in _words(name) if word in of_nodes) for name in names]
    if all(each in own or each not in known for each, own in zip(spelled, spellings, strict=True)):
        return None
    unused = defaultdict(list)
    for name, each in zip(names, spelled, strict=True):
        unused[each].append(name)
    return [next((unused[each].pop(0) for each in own if unused[each]), None) for own in spellings]


def _spellings(edge: Edge, directed: bool) -> list[tuple[str, ...]]:
    tail, head = map(_words, edge[:2])
    return [tail + head] if directed else [tail + head, head + tail]


def _words(name: object) -> tuple[str, ...]:
    plain = re.sub(r"np\.\w+", "", str(name))  # a tuple shows the types of NumPy's numbers
    return tuple(re.findall(r"[^\W_]+", plain.casefold()))
