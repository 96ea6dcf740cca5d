"""One spec, a list or a dict of them: as users give agents and adversaries."""

import functools
import itertools
import os
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np

from agents.core.agent import Agent
from hypercube_env.adversaries import Options, is_pair
from hypercube_env.game import DEFAULTS
from hypercube_env.registry import name_of, parse_spec

T = TypeVar("T")
# A name, an instance, a class, or a function from an environment to an agent.
AgentSpec = str | Agent | Callable[..., Agent]
# A spec, alone or with a dict of its options.
WithOptions: TypeAlias = T | tuple[T, Options]
# One spec, a dict from labels to specs, or a list of specs and of such lists as ``vary`` gives.
Specs: TypeAlias = (
    WithOptions[T] | Mapping[str, WithOptions[T]] | Iterable[WithOptions[T] | list[tuple[T, Any]]]
)
# For a field of the game: one value, or several that make an axis of a grid. None is the default.
Axis: TypeAlias = T | Iterable[T | None] | None

MOST_NUMBERS_SHOWN = 12
_LITERALS = (str, int, float, list, tuple, type(None))


def label_of(spec: Any, in_full: bool = False) -> str:
    """What results call an agent or an adversary: its spec as typed, or else its name.

    An option that is an array or a distribution shows its content only ``in_full``.
    """
    _refuse_loose_options(spec)
    if isinstance(spec, functools.partial):
        spec = spec.func, spec.keywords
    if is_pair(spec):
        show = _content if in_full else _shown
        options = ", ".join(f"{key}={show(value)}" for key, value in spec[1].items())
        return label_of(spec[0], in_full) + (options and f"({options})")
    describes_itself = isinstance(spec, Agent) and type(spec).__str__ is not object.__str__
    return str(spec) if isinstance(spec, str) or describes_itself else name_of(spec)


def vary(spec: Any, **options: object) -> list[tuple[Any, dict[str, Any]]]:
    """An agent or an adversary with each combination of these options' values, for ``compare``.

    Args:
        spec: An agent or an adversary, by name or by class. Any options that it has are kept.
        **options: For each option, the list of its values. A value may also be an array, a table
            or a SciPy distribution. Put arrays in a list, even a single one, because a bare array
            is taken as the list of values. Labels tell such values apart by their content, or by
            a checksum if they are large.

    Returns:
        A list of pairs of the agent or the adversary and its options.

    >>> vary("polyexp(gamma=0.1)", eta=[0.5, 2])
    [('polyexp', {'gamma': 0.1, 'eta': 0.5}), ('polyexp', {'gamma': 0.1, 'eta': 2})]
    """
    fixed: dict[str, Any] = {}
    if is_pair(spec):
        spec, fixed = spec
    if isinstance(spec, functools.partial) and not spec.args:
        spec, fixed = spec.func, {**spec.keywords, **fixed}
    if isinstance(spec, str):
        spec, typed = parse_spec(spec)
        fixed = {**typed, **fixed}
    # Going through a DataFrame would give the names of its columns.
    options = {name: [each] if hasattr(each, "columns") else each for name, each in options.items()}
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
        for spec in given.values():
            _refuse_loose_options(spec)
        return [(str(name), given[name]) for name in listed(noun, given)]
    # A list may hold lists, as vary gives them.
    nested = (each if isinstance(each, list) else [each] for each in listed(noun, given))
    specs = [spec for some in nested for spec in some]
    short = Counter(map(label_of, specs))
    labels = [label_of(spec, in_full=short[label_of(spec)] > 1) for spec in specs]
    if twice := next((name for name in labels if labels.count(name) > 1), None):
        raise ValueError(
            f"The {noun} {twice!r} is given twice. Remove one, or pass a dict from label to {noun}."
        )
    return list(zip(labels, specs, strict=True))


def _refuse_loose_options(spec: object) -> None:
    """A list holds several specs, so a dict in it belongs to none of them."""
    for each in spec if isinstance(spec, list) else [spec]:
        if isinstance(each, Mapping):
            raise ValueError(
                f"The options {each!r:.60} belong to no name. Pair the two in a tuple, and not in "
                'a list: ("polyexp", {"eta": 0.1}). YAML and JSON have no tuples, so there write '
                '"polyexp(eta=0.1)".'
            )


def _shown(value: Any) -> str:
    """A table or an object goes by its name, as its repr is long or differs from run to run."""
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    return repr(_plain(value)) if isinstance(_plain(value), _LITERALS) else name_of(value)


def _content(value: Any) -> str:
    """Tells apart the arrays, tables and SciPy distributions that go by one name."""
    if hasattr(value, "dist"):
        settings = [
            *map(_content, value.args),
            *(f"{k}={_content(v)}" for k, v in value.kwds.items()),
        ]
        return f"{value.dist.name}({', '.join(settings)})"
    if hasattr(value, "cdf") and not hasattr(value, "rvs"):  # a newer class, such as stats.Normal
        return str(value)
    if not hasattr(value, "__array__"):
        return _shown(value)
    array = np.asarray(value)
    if array.size <= MOST_NUMBERS_SHOWN and array.dtype.kind in "biuf":
        return repr(array.tolist())
    data = repr(array.tolist()).encode() if array.dtype.hasobject else array.tobytes()
    return f"{name_of(value)}_{zlib.crc32(data):08x}"


def _plain(value: Any) -> Any:
    """With Python's numbers for NumPy's."""
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
