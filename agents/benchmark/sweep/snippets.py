"""Writes a call as Python that can be pasted. What no text can stand for is named as a need."""

import functools
import math
import os
import pkgutil
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.benchmark.analysis.records import Snippet
from agents.core.agent import Agent
from agents.core.specs.labels import label_of
from agents.core.specs.registry import AGENTS
from hypercube_env.adversaries import ADVERSARIES
from hypercube_env.subsets import DecisionSet

_VARIABLES = {"compare": "results", "suite": "card", "attack": "found"}


class Call(NamedTuple):
    """Stands for a value that has to be built by calling ``function``."""

    function: object
    arguments: tuple[object, ...]
    options: Mapping[str, object]


def python_snippet(function: str, *specs: Mapping[str, object], **options: object) -> Snippet:
    """A call of ``compare``, ``suite`` or ``attack``. ``specs`` go from labels to specs.

    >>> print(python_snippet("compare", {"mine": "ftl"}, {"steady": "steady"}, n=4).text)
    from agents.benchmark import compare
    results = compare({'mine': 'ftl'}, ['steady'], n=4)
    """
    writer = _Writer()
    given = {name: value for name, value in options.items() if value is not None}
    words = [*map(writer.labelled, specs), *writer.options(given)]
    call = f"{_VARIABLES[function]} = {function}({', '.join(words)})"
    lines = [f"from agents.benchmark import {function}", *writer.imports.values(), call]
    return Snippet("\n".join(lines), (*writer.needs.values(), *registered_needs(call)))


def registered_needs(text: str) -> tuple[str, ...]:
    """Which module has registered a name is unknown."""
    return tuple(
        f"First import the module that registers the {registry.noun} {name!r} (--import)."
        for registry in (AGENTS, ADVERSARIES)
        for name in registry.added
        if re.search(rf"""['" ]{re.escape(name)}(['"( \\]|$)""", text)
    )


def spec_texts(specs: Mapping[str, object]) -> dict[str, str]:
    """What each label stands for, where it does not say so itself."""
    texts = {
        label: repr(spec) if isinstance(spec, Agent) else label_of(spec)
        for label, spec in specs.items()
    }
    return {label: text for label, text in texts.items() if text.lower() != label.lower()}


def import_path(thing: Any) -> str | None:
    """As "module:name", if another process would find the same class or function there."""
    try:
        path = f"{thing.__module__}:{thing.__qualname__}"
        return (
            path if thing.__module__ != "__main__" and pkgutil.resolve_name(path) == thing else None
        )
    except (AttributeError, ImportError, ValueError):
        return None


def literal(value: object) -> str | None:
    """Its text, if that reads back as the same value."""
    writer = _Writer()
    text = writer.value(value, "")
    return None if writer.imports or writer.needs else text


class _Writer:
    """Collects the ``imports`` and the ``needs`` of what it writes, each by its variable."""

    def __init__(self) -> None:
        self.imports: dict[str, str] = {}
        self.needs: dict[str, str] = {}

    def labelled(self, specs: Mapping[str, object]) -> str:
        texts = {label: self.value(spec, f"for {label!r}") for label, spec in specs.items()}
        if all(repr(label) == text for label, text in texts.items()):
            return repr(list(specs))
        return f"{{{', '.join(f'{label!r}: {text}' for label, text in texts.items())}}}"

    def options(self, options: Mapping[str, object], role: str = "") -> list[str]:
        return [
            f"{name}={self.value(each, f'as {name}= {role}'.strip())}"
            for name, each in options.items()
        ]

    def value(self, value: object, role: str) -> str:
        """``role`` says where the value was given."""
        match value:
            case np.integer() | np.floating() | np.bool_() | np.str_():
                return self.value(value.item(), role)
            case os.PathLike():
                return repr(os.fspath(value))
            case float() if not math.isfinite(value):
                return self.value(Call(float, (str(value),), {}), role)
            case _ if value is None or type(value) in (bool, int, float, str):
                return repr(value)
            case functools.partial():
                return self.value(
                    Call(functools.partial, (value.func, *value.args), value.keywords), role
                )
            case Call(function, arguments, options):
                words = [self.value(each, role) for each in arguments] + self.options(options, role)
                return f"{self.value(function, role)}({', '.join(words)})"
            case list() | tuple() if type(value) in (list, tuple):
                inner = ", ".join(self.value(each, role) for each in value)
                return (
                    f"[{inner}]" if type(value) is list else f"({inner}{',' * (len(value) == 1)})"
                )
            case dict():
                pairs = (
                    f"{self.value(key, role)}: {self.value(each, f'as {key}= {role}')}"
                    for key, each in value.items()
                )
                return f"{{{', '.join(pairs)}}}"
        return self._imported(path) if (path := import_path(value)) else self._needed(value, role)

    def _imported(self, path: str) -> str:
        module, _, dotted = path.partition(":")
        name, dot, rest = dotted.partition(".")
        variable, line = name, f"from {module} import {name}"
        if self.imports.get(name, line) != line or name in _VARIABLES:
            variable = f"{module.replace('.', '_')}_{name}"
            line += f" as {variable}"
        self.imports[variable] = line
        return variable + dot + rest

    def _needed(self, value: object, role: str) -> str:
        variable = f"given_{len(self.needs) + 1}"
        what = value if isinstance(value, DecisionSet) else label_of(value)
        self.needs[variable] = f"First set {variable} to the {what} that was given {role}."
        return variable
