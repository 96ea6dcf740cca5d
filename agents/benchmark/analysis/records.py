"""The plain data of a benchmark: what was asked, and what came of it."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game, describe, fields_of
from hypercube_env.legacy.pickles import Upgradable


class Problem(NamedTuple):
    """What the agents of one ranking have in common. A cell's has its decision set by name."""

    adversary: str
    game: Game

    def columns(self) -> dict[str, Any]:
        return {"adversary": self.adversary, **fields_of(self.game)}


class Identity(NamedTuple):
    """``options`` has their values as text. ``digest`` also covers hidden state and users' code."""

    options: dict[str, str]
    digest: str


@dataclass(frozen=True)
class Cell(Upgradable):
    """One agent in one problem. ``skipped`` is the reason why it cannot be played.

    A cell with a ``bound`` also has ``uniform_bound``, which coin flips guarantee in its game.
    """

    agent: str
    problem: Problem
    bound: float | None = None
    skipped: str | None = None
    warnings: tuple[str, ...] = ()
    identity: Identity | None = None
    uniform_bound: float | None = None

    @property
    def has_vacuous_bound(self) -> bool:
        if self.bound is None or self.uniform_bound is None:
            return False
        return self.bound >= self.uniform_bound * (1 - 1e-9)

    def columns(self) -> dict[str, Any]:
        return {"agent": self.agent, **self.problem.columns()}

    def __str__(self) -> str:
        return f"{self.agent} against {self.problem.adversary} ({describe(self.problem.game)})"


class Snippet(NamedTuple):
    """A command or some Python to paste, and what must be done before it runs."""

    text: str
    needs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Manifest(Upgradable):
    """All that identifies a sweep.

    Attributes:
        tables: The facts of each replayed table, by label.
        command, needs: The ``Snippet`` that starts the sweep.
        specs: For "agent" and "adversary", what each label stands for, unless it says so itself.
        uniform: The label of uniform play, if it is among the agents.
        replays: In the sweep of a search, what repeats each agent's worst case.
    """

    cells: list[Cell]
    seeds: int
    seed: int
    tables: dict[str, dict[str, Any]]
    versions: dict[str, str]
    command: str
    measure: str = "sampled"
    needs: tuple[str, ...] = ()
    specs: dict[str, dict[str, str]] = field(default_factory=dict)
    uniform: str | None = None
    replays: dict[str, Snippet] = field(default_factory=dict)

    def problems(self) -> list[Problem]:
        return list(dict.fromkeys(cell.problem for cell in self.cells))

    def grid(self) -> dict[str, list[Any]]:
        rows = [cell.columns() for cell in self.cells]
        return {axis: list(dict.fromkeys(row[axis] for row in rows)) for axis in rows[0]}


@dataclass(frozen=True, eq=False)
class Piece:
    """Some finished runs of the cell at position ``cell``. ``curves`` has a row for each seed.

    ``versions`` are those of the process that played them, and ``warnings`` came up on the way.
    ``switches`` has each run's count, in a game with a cost per switch.
    """

    cell: int
    seeds: Array
    rounds: Array
    curves: Floats
    seconds: float
    versions: dict[str, str]
    warnings: tuple[str, ...] = ()
    switches: Array | None = None


@dataclass(frozen=True)
class Failure:
    cell: int
    traceback: str


def error_in(traceback: str) -> str:
    """The exception that ends a traceback, with any notes, on one line."""
    after_frames = re.split(r'^  File ".*\n(?:  .*\n)*', traceback, flags=re.MULTILINE)[-1]
    return " ".join(after_frames.split())
