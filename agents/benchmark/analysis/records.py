"""The plain data of a benchmark: what was asked, and what came of it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game


class Match(NamedTuple):
    """What the agents of one ranking have in common."""

    adversary: str
    n: int
    horizon: int
    domain: str
    feedback: str
    k: int | None = None

    @property
    def game(self) -> Game:
        return Game(self.n, self.horizon, self.domain, self.feedback, self.k)

    @property
    def setting(self) -> str:
        return self.setting_without(None)

    def setting_without(self, axis: str | None) -> str:
        sizes = {"n": ("n", self.n), "k": ("k", self.k), "horizon": ("T", self.horizon)}
        shown = [
            f"{name} = {size:,}" for key, (name, size) in sizes.items() if size and key != axis
        ]
        return ", ".join([*shown, self.domain, f"{self.feedback} feedback"])


class Identity(NamedTuple):
    """``options`` has their values as text. ``digest`` also covers hidden state and users' code."""

    options: dict[str, str]
    digest: str


@dataclass(frozen=True)
class Cell:
    """One agent in one match. ``skipped`` is the reason why it cannot be played."""

    agent: str
    match: Match
    bound: float | None = None
    skipped: str | None = None
    warnings: tuple[str, ...] = ()
    identity: Identity | None = None

    def columns(self) -> dict[str, Any]:
        return {"agent": self.agent, **self.match._asdict()}

    def __str__(self) -> str:
        return f"{self.agent} against {self.match.adversary} ({self.match.setting})"


@dataclass(frozen=True)
class Manifest:
    """All that identifies a sweep. ``tables`` has the facts of each replayed table, by label."""

    cells: list[Cell]
    seeds: int
    seed: int
    tables: dict[str, dict[str, Any]]
    versions: dict[str, str]
    command: str
    measure: str = "sampled"

    def matches(self) -> list[Match]:
        return list(dict.fromkeys(cell.match for cell in self.cells))

    def grid(self) -> dict[str, list[Any]]:
        rows = [cell.columns() for cell in self.cells]
        return {axis: list(dict.fromkeys(row[axis] for row in rows)) for axis in rows[0]}


@dataclass(frozen=True, eq=False)
class Piece:
    """Some finished runs of the cell at position ``cell``. ``curves`` has a row for each seed.

    ``versions`` are those of the process that played them, and ``warnings`` came up on the way.
    """

    cell: int
    seeds: Array
    rounds: Array
    curves: Floats
    seconds: float
    versions: dict[str, str]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Failure:
    cell: int
    traceback: str
