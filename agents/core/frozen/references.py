"""Redirects what one wrapper holds of another, or of the game, when the wrappers are copied."""

import inspect
from collections import Counter
from types import CellType, FunctionType
from typing import Any, Self

from agents.core.games.environment import layers_of

# A layer's class, and how many of that class lie further in.
Places = dict[tuple[type, int], Any]
# From the id of an object to the one that replaces it.
Swaps = dict[int, Any]


class MissingLayer:
    """Takes the place of a layer while a wrapper has no game inside."""

    def __deepcopy__(self, memo: Swaps) -> Self:
        return self  # as a closure, which is never copied, may hold it too


def places_in(env: Any) -> Places:
    """The game and each wrapper around it, innermost first."""
    places: Places = {}
    seen: Counter[type] = Counter()
    for layer in [env.unwrapped, *layers_of(env)]:
        places[type(layer), seen[type(layer)]] = layer
        seen[type(layer)] += 1
    return places


def swaps_between(old: Places, new: Places) -> Swaps:
    """A layer that ``new`` lacks is replaced by the next one further in."""
    swaps, layer = {}, next(iter(new.values()))
    for place, replaced in old.items():
        swaps[id(replaced)] = layer = new.get(place, layer)
    return swaps


def redirect(wrapper: Any, swaps: Swaps) -> None:
    """Swap the layers among the wrapper's attributes, and those that its functions refer to."""
    for name, value in vars(wrapper).items():
        if isinstance(value, FunctionType):
            setattr(wrapper, name, _redirected(value, swaps))
        elif name != "env" and id(value) in swaps:
            setattr(wrapper, name, swaps[id(value)])


def _redirected(function: FunctionType, swaps: Swaps) -> FunctionType:
    def swapped(value: Any) -> Any:
        return swaps.get(id(value), value)

    try:
        reads, defaults = inspect.getclosurevars(function), function.__defaults__ or ()
    except ValueError:  # a variable of its closure has no value
        return function
    if not swaps.keys() & map(id, [*reads.nonlocals.values(), *reads.globals.values(), *defaults]):
        return function
    cells = tuple(
        CellType(swaps[id(cell.cell_contents)]) if id(cell.cell_contents) in swaps else cell
        for cell in function.__closure__ or ()
    )
    names = function.__globals__ | {name: swapped(each) for name, each in reads.globals.items()}
    new = FunctionType(function.__code__, names, None, tuple(map(swapped, defaults)), cells)
    new.__kwdefaults__ = function.__kwdefaults__
    return new
