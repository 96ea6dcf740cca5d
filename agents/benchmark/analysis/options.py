"""The options of a sweep's agents and adversaries, as their labels give them."""

import ast
import functools
import numbers
from dataclasses import dataclass, field
from typing import Any

from agents.benchmark.analysis.records import Cell
from agents.benchmark.analysis.regrets import CellRegrets, RegretBoard
from hypercube_env.game import OPTIONAL, describe
from hypercube_env.messages import suggest

SIDES = ("agent", "adversary")
_TAKEN = {*SIDES, "n", "horizon", "domain", "feedback", "k", "loss_range", "runs", "regret_mean"}
_TAKEN |= {"ci_low", "ci_high", "bound", "seconds", "warnings", "measure"}


@dataclass
class Panel:
    """The cells of one adversary and game, but for one option.

    Attributes:
        lines: For each agent that has the option, its regrets by the option's value.
        levels: The agents without it, which are drawn for comparison.
    """

    adversary: str
    setting: str
    lines: dict[str, dict[Any, CellRegrets]] = field(default_factory=dict)
    levels: dict[str, CellRegrets] = field(default_factory=dict)

    @property
    def is_numeric(self) -> bool:
        values = (value for line in self.lines.values() for value in line)
        return all(isinstance(v, numbers.Real) and not isinstance(v, bool) for v in values)


def option_names(board: RegretBoard) -> dict[str, tuple[str, str]]:
    """From each column's name to its side and option. A name that is not unique gets a prefix."""
    found = dict.fromkeys(
        (side, option)
        for side in SIDES
        for label in board.manifest.grid()[side]
        for option in _parsed(label)[1]
    )
    taken = _TAKEN | {option for _, option in found if all((s, option) in found for s in SIDES)}
    taken |= {*filter(board.has, OPTIONAL), *["switches"] * board.has("switch_cost")}
    return {f"{side}_{name}" if name in taken else name: (side, name) for side, name in found}


def option_of(cell: Cell, side: str, option: str) -> Any:
    return _parsed(cell.columns()[side])[1].get(option)


def panels_along(board: RegretBoard, axis: str) -> list[Panel]:
    """``axis`` is a column of ``option_names``, or a field of the game that is a number."""
    side, option = ("game", axis) if axis in _game_axes(board) else _find(board, axis)
    panels: dict[tuple[str, str], Panel] = {}
    agents = board.manifest.grid()["agent"]
    for score in board.scores:
        columns = score.cell.columns()
        value = columns[axis] if side == "game" else option_of(score.cell, side, option)
        agent, adversary = (_without(columns[s], option if s == side else None) for s in SIDES)
        key = adversary, describe(score.cell.problem.game, axis if side == "game" else None)
        if value is not None:
            value = repr(value) if isinstance(value, list | dict | set) else value
            panels.setdefault(key, Panel(*key)).lines.setdefault(agent, {})[value] = score
        elif side == "agent":
            has_line = any(_without(each, option) == agent != each for each in agents)
            label = f"{agent} (default {option})" if has_line else agent
            panels.setdefault(key, Panel(*key)).levels[label] = score
    return [panel for panel in panels.values() if panel.lines]


def friction_axes(board: RegretBoard) -> list[str]:
    return [*filter(board.has, ["delay", "switch_cost"])]


def _game_axes(board: RegretBoard) -> list[str]:
    return ["n", "horizon", "k", *friction_axes(board)]


def _find(board: RegretBoard, axis: str) -> tuple[str, str]:
    if axis in (names := option_names(board)):
        return names[axis]
    if prefixed := [name for name, (_, option) in names.items() if option == axis]:
        raise ValueError(
            f"{axis!r} names more than one thing in this sweep. Pass "
            f"{' or '.join(map(repr, prefixed))}."
        )
    hint = suggest(str(axis), [*names, *_game_axes(board)])
    raise ValueError(f"No cell has the option {axis!r} in its label. {hint}")


def _without(label: str, option: str | None) -> str:
    name, options = _parsed(label)
    if option not in options:
        return label
    rest = [f"{key}={value!r}" for key, value in options.items() if key != option]
    return f"{name}({', '.join(rest)})" if rest else name


@functools.lru_cache(4096)
def _parsed(label: str) -> tuple[str, dict[str, Any]]:
    """A label's name and options. A value that is no literal stays text. Nothing is evaluated."""
    name, _, rest = label.partition("(")
    try:
        call: Any = ast.parse(f"call({rest.strip()}", mode="eval").body
        return name.strip(), {word.arg: _value(word.value) for word in call.keywords if word.arg}
    except (SyntaxError, ValueError, AttributeError, MemoryError, RecursionError):
        return label, {}


def _value(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return ast.unparse(node)
