"""The edges of a graph, from the forms in which users have them. networkx is never imported."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from numbers import Number
from typing import Any

from hypercube_env.messages import notify

MAX_EDGES = 200_000
SOURCE, TARGET = 0, 1

# In "b<-a" and "b from a", the head comes first.
_BACKWARDS = re.compile(r"<[-=]*+(?!>)|←|\w.*\bfrom\b(?!.*(?:\bto\b|>))", re.IGNORECASE)

Edge = tuple[Any, ...]
Pair = tuple[int, int]
Ways = list[tuple[str, str]]  # the names of an edge's two nodes, for each of its directions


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
    if own is not None and _follows_a_set(given):
        notify(
            "networkx lists a small subgraph in another order in each process, and so the items "
            "have no fixed order. Copy the whole graph, and take out the rest with "
            "remove_nodes_from or remove_edges_from."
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


def _follows_a_set(view: Any) -> bool:
    """A view that shows under half of a graph's nodes goes through them as a set.

    Only private attributes tell. They lead from edges to their graph, and from a view to its base.
    """
    view = getattr(view, "_viewer", view)
    if (base := getattr(view, "_graph", None)) is None:
        return False
    shown = getattr(getattr(view, "_NODE_OK", None), "nodes", None)
    if shown is not None and 2 * len(shown) < len(base):
        return not all(map(_has_fixed_hash, shown))
    return _follows_a_set(base)


def _has_fixed_hash(node: Hashable) -> bool:
    if isinstance(node, tuple | frozenset):
        return all(map(_has_fixed_hash, node))
    return isinstance(node, Number)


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


def misplaced(
    names: Sequence[str], edges: Sequence[Edge], directed: bool
) -> list[str | None] | None:
    """If some name spells another edge than the one in its place: for each edge, its name.

    A name spells an edge if it has its two nodes in their order, as "a->b" does. An edge whose name
    is in doubt gets None.

    >>> misplaced(["b to z", "a to b"], [("a", "b"), ("b", "z")], directed=True)
    ['a to b', 'b to z']
    """
    if directed and any(map(_BACKWARDS.search, names)):
        return None
    ends = [(_text(tail), _text(head)) for tail, head, *_ in edges]
    ways = [[pair] if directed else [pair, pair[::-1]] for pair in ends]
    if right := _by_template(names, ways):
        return None if right == list(names) else right
    return _by_words(names, ways)


def _by_template(names: Sequence[str], ways: list[Ways]) -> list[str | None] | None:
    """Each edge's name, if all names put the same text around the exact names of their nodes."""
    known, first = {_text(name): name for name in names}, _text(names[0])
    fits = (
        re.fullmatch(f"(.*?){re.escape(tail)}(.+){re.escape(head)}(.*)", first)
        for tail, head in itertools.chain(*ways)
        if tail in first and head in first
    )
    for before, between, after in sorted({fit.groups() for fit in fits if fit}):
        written = ([before + between.join(way) + after for way in own] for own in ways)
        found = (next(filter(None, map(known.get, own)), None) for own in written)
        if len(set(right := list(itertools.takewhile(bool, found)))) == len(ways):
            return right
    return None


def _by_words(names: Sequence[str], ways: list[Ways]) -> list[str | None] | None:
    """Words have no sign, punctuation or case, so several edges or names may share them."""
    spellings = [{_words(" ".join(way)) for way in own} for own in ways]
    known = Counter(each for own in spellings for each in own if each)
    of_nodes = {word for spelling in known for word in spelling}
    spelled = [tuple(word for word in _words(name) if word in of_nodes) for name in names]
    if all(each in own or each not in known for each, own in zip(spelled, spellings, strict=True)):
        return None
    sure = {each: name for each, name in zip(spelled, names, strict=True) if known[each] == 1}
    return [next((sure[each] for each in own if each in sure), None) for own in spellings]


def _text(name: object) -> str:
    plain = re.sub(r"np\.\w+\((.*?)\)", r"\1", str(name))  # a tuple shows NumPy's types
    return plain.replace(", ", ",")


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", _text(name).casefold()))
