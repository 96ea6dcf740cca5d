"""A user's table as the adversary."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hypercube_env.adversaries.base import ObliviousAdversary
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Fields, Game, UnplayableError, requested_game
from hypercube_env.messages import collected_warnings, counted, notify
from hypercube_env.rules import allowed_losses

DATES_KEPT = 4


class Replay(ObliviousAdversary):
    """Your own table of losses, rewards, prices or price relatives, one row per round.

    ``source`` is a path, an array or a DataFrame. ``scale`` divides the values and clips them.
    ``target`` names a column of true values, and makes each other column's absolute error its loss.
    ``fill`` is what a missing value costs: ``"zero"``, or the largest loss with ``"worst"``. The
    default is ``"zero"``, and ``"worst"`` with ``target``.
    The other options are those of ``read_table``.
    """

    def __init__(
        self,
        source: Any,
        kind: str = "losses",
        scale: float | None = None,
        columns: Any = None,
        missing: Any = (),
        decimal: str | None = None,
        dayfirst: bool | None = None,
        header: bool | None = None,
        encoding: str | None = None,
        items: str | None = None,
        target: str | None = None,
        rounds: str | None = None,
        sheet: str | int | None = None,
        fill: str | None = None,
    ) -> None:
        from hypercube_env.tables.losses import load_losses
        from hypercube_env.tables.settings import Settings

        options = (columns, missing, decimal, dayfirst, header, encoding, items, rounds, sheet)
        settings = Settings.parse(*options, target, fill)
        with collected_warnings() as self.warnings:
            self.table = load_losses(source, kind, scale, settings)
        self._scale_is_given, self._warned_of_blanks = scale is not None, False
        for message in self.warnings:
            notify(message)

    def facts(self, games: Iterable[Game]) -> dict[str, Any]:
        """The description of the table, and of each game on it, that is stored with results."""
        played = {str(game): self._facts_of(game) for game in dict.fromkeys(games)}
        return self.table.facts() | {"warnings": self.warnings, "games": played}

    def losses(self, start: int, stop: int) -> Floats:
        return self.table.losses[start:stop]

    expected_losses = losses  # a table is the same on every seed

    def _game_fields(self, asked: Fields) -> Fields:
        rounds, items = self.table.losses.shape
        if (n := asked.get("n", items)) != items:
            raise ValueError(
                f"The table has {counted(items, 'item')}, but n={n}. Leave n out, or pick items "
                "with columns=."
            )
        if (horizon := asked.get("horizon", rounds)) > rounds:
            raise ValueError(
                f"The table has {counted(rounds, 'round')}, but horizon={horizon}. Leave it out, "
                "or lower it."
            )
        if "loss_range" in asked:
            (least, most), played = allowed_losses(asked["loss_range"]), self.table.losses[:horizon]
            if played.min() < least or played.max() > most:
                raise ValueError(
                    f"Read as {self.table.kind}, the table has losses from {played.min():g} to "
                    f"{played.max():g}. Pass a loss_range= that holds them, or leave it out."
                )
        if asked.get("switch_cost") and self.table.scale != 1 and not self._scale_is_given:
            raise ValueError(
                f"The table was divided by its automatic scale of {self.table.scale:.6g}, so "
                "switch_cost would not be in the table's units. Pass scale=1 if its losses lie "
                "within [-1, 1]. Otherwise pass a larger scale=, and divide the cost by it too."
            )
        fields = {"n": items, "horizon": horizon}
        self._warn_of_blanks({**asked, **fields})
        if asked.get("decision_set") is not None:
            with contextlib.suppress(UnplayableError):  # a set of another size is refused later
                self._warn_of_order(requested_game(**{**asked, **fields}))
        return fields

    def _warn_of_blanks(self, fields: Mapping[str, Any]) -> None:
        """The winner depends on k and the horizon, which are unknown when the table is read."""
        if self._warned_of_blanks or (blanks := self.table.blanks) is None:
            return
        if message := blanks.warning(self.table.losses, self.table.items, requested_game(**fields)):
            self._warned_of_blanks = True
            self.warnings.append(message)
            notify(message)

    def _warn_of_order(self, game: Game) -> None:
        if (message := game.subsets.misnamed(self.table.items)) and message not in self.warnings:
            self.warnings.append(message)
            notify(message)

    def _facts_of(self, game: Game) -> dict[str, Any]:
        """The best fixed subset, whether the losses' sign alone decides it, and a few dates."""
        losses = self.table.losses[: game.horizon]
        best = np.flatnonzero(game.subsets.best(losses.sum(0)))
        facts = {"best": [self.table.items[at] for at in best[:30]], "best_size": len(best)}
        one_sign = (losses.min() < 0) != (losses.max() > 0)
        if game.subsets.independent and one_sign and len(best) in (0, game.n):
            facts["one_sign"] = True
        if (times := self.table.times) is None:
            return facts
        rounds = np.unique(np.linspace(1, game.horizon, DATES_KEPT).round().astype(int))
        dates = date_labels(times[rounds - 1])
        return facts | {"dates": list(zip(rounds.tolist(), dates, strict=True))}


def date_labels(times: Array) -> list[str]:
    """Dates as text, in the coarsest unit that tells them apart."""
    for unit in "MDms":
        dates = np.datetime_as_string(times, unit)  # type: ignore[call-overload]
        if len(set(dates)) == len(dates):
            break
    return dates.tolist()
