"""Upgrades for results, whether they were pickled or stored in a folder."""

import re
from dataclasses import replace
from typing import Any

from agents.benchmark.analysis.coin_flips import bound_of_any_play, uniform_bound
from agents.benchmark.analysis.records import Cell, Manifest, Problem
from agents.benchmark.analysis.regrets import RegretBoard
from hypercube_env.game import DEFAULTS, Game, recorded_game
from hypercube_env.legacy.pickles import State, renamed, upgrades

_OBLIVIOUS_IN_1 = ("rademacher", "stochastic", "switching", "drifting", "anti-leader", "multi-task")
_ONLY_LABELS = (
    "An earlier release wrote this line with labels. First replace each label by the agent or the "
    "adversary that it stood for, or the numbers may differ."
)

renamed("Cell", problem="match")


class FlatProblem:
    """Opens a problem that release 0.1 or 0.2 pickled, with the game's fields spread out."""

    def __new__(cls, adversary: str, *fields: object) -> Any:
        return Problem(adversary, recorded_game(**dict(zip(DEFAULTS, fields, strict=False))))


@upgrades("Cell")
def _cell(state: State) -> None:
    if "uniform_bound" not in state:
        state["uniform_bound"] = uniform_bound_by_name(state["problem"].game, state["bound"])


def uniform_bound_by_name(game: Game, bound: float | None) -> float | None:
    """Up to 0.5 a cell did not keep it. Of a decision set, only the name and n are known."""
    if bound is None:
        return None
    return uniform_bound(game) if game.decision_set is None else bound_of_any_play(game, game.n)


@upgrades("Manifest")
def _manifest(state: State) -> None:
    if "specs" not in state:
        state.update(origins_of(state["cells"], state["command"]))


def origins_of(cells: list[Cell], command: str) -> State:
    """Up to 0.5 a manifest knew only labels, and wrote a call in Python with those."""
    labels = {cell.agent for cell in cells}
    uniform = (each for each in ("uniform (built in)", "uniform", "Uniform") if each in labels)
    needs = () if command.startswith("hypercube-olo") else (_ONLY_LABELS,)
    return {"needs": needs, "specs": {}, "uniform": next(uniform, None), "replays": {}}


@upgrades("Results")
def _results(state: State) -> None:
    """Release 0.1 had no board."""
    if "_board" not in state:
        state["_board"] = board = RegretBoard(state.pop("_manifest"), [], [])
        board.scores, board.failures = state.pop("_scores"), state.pop("_failures")


def upgraded_manifest(manifest: Manifest, version: int) -> Manifest:
    """Format 1 has bounds under partial feedback against any adversary, and knows only labels."""

    def mended(cell: Cell) -> Cell:
        name = cell.problem.adversary.partition("(")[0]
        oblivious = name in _OBLIVIOUS_IN_1 or cell.problem.adversary in manifest.tables
        if cell.bound is None or cell.problem.game.feedback == "full" or oblivious:
            return cell
        if name == "reactive":
            return replace(cell, bound=None)
        return replace(cell, warnings=("Its bound holds only if the adversary is oblivious.",))

    return replace(manifest, cells=list(map(mended, manifest.cells))) if version == 1 else manifest


def as_labelled_now(cell: Cell, asked: Manifest) -> tuple[str, Problem]:
    """Release 0.1 wrote NumPy's scalars as ``np.float64(0.5)``, or by their type alone."""

    def now(label: str, axis: str) -> str:
        if cell.identity or label in (labels := asked.grid()[axis]):
            return label
        parts = re.split(
            r"(?<==)(?:u?int|float)\d+|(?<==)bool", re.sub(r"np\.\w+\((.*?)\)", r"\1", label)
        )
        pattern = r"[^,()]+".join(map(re.escape, parts))
        return next((each for each in labels if re.fullmatch(pattern, each)), label)

    adversary = now(cell.problem.adversary, "adversary")
    return now(cell.agent, "agent"), cell.problem._replace(adversary=adversary)
