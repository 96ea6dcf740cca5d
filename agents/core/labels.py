"""One spec, a list or a dict of them: as users give agents and adversaries."""

import functools
import itertools
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from agents.core.agent import Agent
from hypercube_env.adversaries import is_pair
from hypercube_env.game import DEFAULTS
from hypercube_env.registry import name_of, parse_spec

_LITERALS = (str, int, float, list, tuple, type(None))


def label_of(spec: Any, options: Mapping[str, Any] | None = None) -> str:
    """What results call an agent or an adversary: its spec as typed, or else its name."""
    if is_pair(spec):
        return label_of(*spec)
    if options:
        shown = [f"{key}={_shown(value)}" for key, value in options.items()]
        return f"{label_of(spec)}({', '.join(shown)})"
    if isinstance(spec, functools.partial):
        return label_of(spec.func, spec.keywords)
    describes_itself = isinstance(spec, Agent) and type(spec).__str__ is not object.__str__
    return str(spec) if isinstance(spec, str) or describes_itself else name_of(spec)


def vary(spec: Any, **options: Any) -> list[tuple[Any, dict[str, Any]]]:
    """An agent or an adversary with each combination of these options' values, for ``compare``.

    >>> [label_of(each) for each in vary("polyexp(gamma=0.1)", eta=[0.5, 2])]
    ['polyexp(gamma=0.1, eta=0.5)', 'polyexp(gamma=0.1, eta=2)']
    """
    fixed: dict[str, Any] = {}
    if is_pair(spec):
        spec, fixed = spec
    if isinstance(spec, functools.partial) and not spec.args:
        spec, fixed = spec.func, {**spec.keywords, **fixed}
    if isinstance(spec, str):
        spec, typed = parse_spec(spec)
        fixed = {**typed, **fixed}
    values = [_plain(listed(f"value of {name}", given)) for name, given in options.items()]
    combinations = (dict(zip(options, each, strict=True)) for each in itertools.product(*values))
    return [(spec, {**fixed, **chosen}) for chosen in combinations]


def listed(noun: str, given: Any) -> list[Any]:
    many = isinstance(given, Iterable) and not isinstance(given, str) and not is_pair(given)
    if not (values := list(given) if many else [given]):
        raise ValueError(f"Give at least one {noun}.")
    return values


def field_values(field: str, given: Any) -> list[Any]:
    """One value or a list of them, where the value of a field like ``loss_range`` is a pair."""
    if not isinstance(DEFAULTS.get(field), tuple):
        return listed(field, given)
    values = listed(field, given)
    if all(np.isscalar(each) for each in values):
        return [tuple(values)]
    return [tuple(each) if np.iterable(each) else each for each in values]


def labelled(noun: str, given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), given[name]) for name in listed(noun, given)]
    # A list may hold lists, as vary gives them.
    nested = (each if isinstance(each, list) else [each] for each in listed(noun, given))
    pairs = [(label_of(spec), spec) for specs in nested for spec in specs]
    labels = [name for name, _ in pairs]
    if twice := next((name for name in labels if labels.count(name) > 1), None):
        raise ValueError(
            f"The {noun} {twice!r} is given twice. Remove one, or pass a dict from label to {noun}."
        )
    return pairs


def _shown(value: Any) -> str:
    """A table or an object goes by its name, as its repr is long or differs from run to run."""
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    return repr(_plain(value)) if isinstance(_plain(value), _LITERALS) else name_of(value)


def _plain(value: Any) -> Any:
    """With Python's numbers for NumPy's."""
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
