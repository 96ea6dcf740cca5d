"""Turns the simple paths of any graph into the paths of an acyclic one.

A *state* is a node, with the set of nodes that can still lie on a way from it to the target. Each
step shrinks that set, so the states form no cycle. Each node of a set is a bit of an integer.
"""

from collections import defaultdict
from typing import NamedTuple

from hypercube_env.subsets.edges import SOURCE, TARGET

MAX_NODES, MAX_ARCS = 2000, 200_000
# The searches for the usable nodes may visit so many in all, which takes a few seconds.
MAX_VISITS = 8_000_000


class Arc(NamedTuple):
    """A one-way step, which plays the item ``edge``."""

    tail: int
    head: int
    edge: int


class State(NamedTuple):
    node: int
    usable: int


def unrolled(arcs: list[Arc]) -> list[Arc]:
    """The arcs between the states, of which the first two are the source's and the target's."""
    numbers = {SOURCE: SOURCE, TARGET: TARGET}
    exits = defaultdict(list)
    for tail, head, edge in arcs:
        exits[numbers.setdefault(tail, len(numbers))].append(
            (edge, numbers.setdefault(head, len(numbers)))
        )
    _require(len(numbers) <= MAX_NODES, f"more than {MAX_NODES:,} nodes")
    return _merged(_Unroller(exits, len(numbers)).steps())


Steps = dict[State, list[tuple[int, State]]]  # the edges out of each state, and where they lead
_END = State(TARGET, 0)


class _Unroller:
    def __init__(self, exits: dict[int, list[tuple[int, int]]], nodes: int) -> None:
        self.exits, self.nodes, self.visits = exits, nodes, 0
        self.after, self.before = [0] * nodes, [0] * nodes
        for tail, own in exits.items():
            for _, head in own:
                self.after[tail] |= 1 << head
                self.before[head] |= 1 << tail

    def steps(self) -> Steps:
        start = State(SOURCE, (1 << self.nodes) - 1 & ~(1 << SOURCE))
        steps: Steps = {start: [], _END: []}
        waiting, arcs = [start], 0
        while waiting:
            state = waiting.pop()
            self.visits += len(self.exits[state.node])
            for edge, head in self.exits[state.node]:
                if state.usable >> head & 1 and (onward := self._state(head, state.usable)):
                    steps[state].append((edge, onward))
                    if onward not in steps:
                        steps[onward] = []
                        waiting.append(onward)
            arcs += len(steps[state])
            _require(arcs <= MAX_ARCS and self.visits <= MAX_VISITS, "too many simple paths")
        return steps

    def _state(self, node: int, usable: int) -> State | None:
        """That after a step to ``node``, or None if the target is then out of reach."""
        if node == TARGET:
            return _END
        ahead = self._reached(node, self.after, usable & ~(1 << node))
        if not ahead >> TARGET & 1:
            return None
        return State(node, self._reached(TARGET, self.before, ahead) | 1 << TARGET)

    def _reached(self, start: int, neighbours: list[int], usable: int) -> int:
        unseen = usable & ~neighbours[start]
        waiting = usable ^ unseen
        while waiting:
            node = waiting.bit_length() - 1
            new = neighbours[node] & unseen
            unseen ^= new
            waiting ^= 1 << node | new
        self.visits += (usable ^ unseen).bit_count()
        return usable ^ unseen


def _merged(steps: Steps) -> list[Arc]:
    """States with the same edges to the same states are one. Later states come first."""
    start, *_ = steps
    numbers, arcs = {start: SOURCE, _END: TARGET}, []
    alike: dict[tuple[tuple[int, int], ...], int] = {}
    for state in sorted(steps, key=lambda each: each.usable.bit_count())[1:]:
        exits = tuple((edge, numbers[onward]) for edge, onward in steps[state])
        if state == start or exits not in alike:
            alike[exits] = numbers.get(state, len(alike) + 2)
            arcs += [Arc(alike[exits], head, edge) for edge, head in exits]
        numbers[state] = alike[exits]
    return arcs


def _require(fits: bool, excess: str) -> None:
    if not fits:
        raise ValueError(
            f"The graph has cycles or two-way edges, and {excess} for Paths to handle exactly. "
            "Keep only the edges that lead closer to the target, each in that direction. That "
            "gives an acyclic graph, which may be far larger."
        )
