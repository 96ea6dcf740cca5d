"""The command, or else the Python, that repeats the measurement of one agent on its sequence."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import gymnasium

from agents.benchmark.analysis.records import Snippet
from agents.benchmark.formatting import shell_line
from agents.benchmark.sweep.snippets import (
    Call,
    import_path,
    literal,
    python_snippet,
    registered_needs,
)
from agents.core.agent import Agent
from agents.core.specs.registry import AGENTS, make_recipe
from hypercube_env.adversaries import is_pair
from hypercube_env.game import DEFAULTS, Game, fields_of, is_set
from hypercube_env.registry import parse_spec


class Measurement(NamedTuple):
    """``decision_set`` is as it was given. ``imports`` are the command's."""

    game: Game
    decision_set: object
    seeds: int
    seed: int
    imports: Sequence[str]

    def snippet(self, label: str, spec: object, table: Path, is_built_once: bool) -> Snippet:
        fields = {
            name: each for name, each in self._set_fields().items() if name not in ("n", "horizon")
        }
        options = fields | {"measure": "expected", "seeds": self.seeds, "seed": self.seed}
        if is_built_once:
            spec = self._built_beforehand(spec)
        elif words := _flags(options | {"agent": _typed_agent(spec)}):
            words += [word for module in self.imports for word in ("--import", module)]
            line = shell_line(["hypercube-olo", "bench", "--table", str(table), *words])
            return Snippet(line, () if self.imports else registered_needs(line))
        sequence = {"worst case": ("replay", {"source": table})}
        return python_snippet("compare", {label: spec}, sequence, **options)

    def _set_fields(self) -> dict[str, Any]:
        fields = fields_of(self.game) | {"decision_set": self.decision_set}
        return {name: fields[name] for name in DEFAULTS if is_set(self.game, name)}

    def _built_beforehand(self, spec: object) -> object:
        """As in the search, or an agent that pretrains would train on the sequence itself."""
        if isinstance((recipe := make_recipe(spec)).source, Agent):
            return spec
        env = Call(gymnasium.make, ("agents:HypercubeOLO-v0",), self._set_fields())
        seed = {"seed": 0} if "seed" in inspect.signature(recipe.source).parameters else {}
        return Call(recipe.source, (env,), seed | recipe.options)


def _flags(options: dict[str, Any]) -> list[str] | None:
    """None if some value cannot be typed."""
    words = []
    for name, value in options.items():
        if not isinstance(value, str | int | float | tuple) and not (value := import_path(value)):
            return None
        values = value if isinstance(value, tuple) else [value]
        words += [f"--{name.replace('_', '-')}", *map(str, values)]
    return words


def _typed_agent(spec: Any) -> str | None:
    """As --agent takes it."""
    if isinstance(spec, str):
        return spec
    if not is_pair(spec):
        ours = (name for name in AGENTS.built_in if AGENTS.resolve(name)[0] is spec)
        return next(ours, import_path(spec))
    if (head := _typed_agent(spec[0])) is None:
        return None
    name, options = parse_spec(head)
    texts = {option: literal(value) for option, value in (options | dict(spec[1])).items()}
    if None in texts.values():
        return None
    return f"{name}({', '.join(f'{option}={text}' for option, text in texts.items())})"
