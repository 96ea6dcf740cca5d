"""A user's table of measured configurations as an objective."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from hypercube_env.adversaries.disturbed import Disturbed
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Fields, Game
from hypercube_env.messages import collected_warnings, counted, listing, notify
from hypercube_env.options import one_of, positive

if TYPE_CHECKING:
    import pandas as pd

SIGNS = {"losses": 1, "rewards": -1}


class Measured(Disturbed):
    """Your own table with a row for each measured configuration, and its outcome.

    Rows with the same options are repeated measurements. Their mean is the truth, and a round
    draws one of them. If combinations are missing, only the table's rows can be played.

    Args:
        source: A DataFrame, or the path of a text file, a workbook or a Parquet file.
        target: The column of the outcome.
        kind: Whether the outcomes are "losses" or "rewards".
        columns: The names or patterns of the options. By default, all other columns.
        noise: The deviation of Gaussian noise, in deviations of the configurations' means.
        drift: The height of a sine wave in the base, in the same unit.
        scale: Totals are divided by this. By default, the least that keeps all of them in range.
        decimal, encoding, sheet: As in ``read_table``.
    """

    batched = True

    def __init__(
        self,
        source: "str | os.PathLike[str] | pd.DataFrame",
        target: str,
        kind: Literal["losses", "rewards"] = "losses",
        columns: str | Iterable[str] | None = None,
        noise: float = 0,
        drift: float = 0,
        scale: float | None = None,
        *,
        decimal: str | None = None,
        encoding: str | None = None,
        sheet: str | int | None = None,
    ) -> None:
        from hypercube_env.tables.configurations import Configurations
        from hypercube_env.tables.named_columns import read_named_columns
        from hypercube_env.tables.settings import Settings

        super().__init__(noise, drift)
        self.target, self.kind = target, one_of("kind", kind, SIGNS)
        self._source = Path(source).name if isinstance(source, str | os.PathLike) else "the table"
        options = decimal, None, None, encoding, None, None, sheet, target
        settings = Settings.parse(columns, None, *options)
        try:
            with collected_warnings() as self._warnings:
                frame = read_named_columns(source, settings)
                self.table = Configurations(frame, target, SIGNS[kind], settings.columns)
        except ValueError as error:
            raise ValueError(f"Cannot play {self._source}. {error}") from error
        for message in self._warnings:
            notify(message)
        self._deviation, self._repeats = self.table.means.std(), self.table.counts.max() > 1
        largest = abs(self.table.totals).max() + self._deviation * self._reach
        least = float(largest / self.table.space.n)
        self.scale = (least or 1.0) if scale is None else positive("scale", scale)
        if self.scale < least:
            raise ValueError(
                f"A total of {self._source} can have the size {largest:g}, which needs a scale of "
                f"at least {least:g}. Pass a larger scale=, or leave it out."
            )

    def expected_total(self, t: int, actions: Floats) -> Floats:
        return self.table.means[self._rows(actions)] + self._deviation * self._wave(t)

    def total(self, t: int, action: Floats) -> Floats:
        at = self.table.starts[rows := self._rows(action)]
        if self._repeats:
            at = at + (self.table.counts[rows] * self._uniform(1)[..., 0]).astype(np.intp)
        return self.table.totals[at] + self._deviation * (self._wave(t) + self._error())

    def best_action(self) -> Array:
        return self.table.best

    def _rows(self, actions: Floats) -> Array:
        return self.table.row_of(actions > 0 if self.game.domain == "signed" else actions)

    def _game_fields(self, asked: Fields) -> Fields:
        own = self.table.listed or self.table.space.decision_set
        if asked.get("k") or asked.get("decision_set", own) != own:
            raise ValueError(
                f"The options of {self._source} set the decision set. Leave out k and "
                "decision_set. To play fewer configurations, remove their rows."
            )
        return {"n": self.table.space.n, "decision_set": own}

    def _facts_(self, games: Sequence[Game]) -> dict[str, Any]:
        table, sign = self.table, SIGNS[self.kind]
        best = table.space.named(table.space.choice_of(table.best))
        words = ", ".join(f"{name}={value}" for name, value in best.items())
        outcome = f"Its {self.target} is {sign * table.means.min():,.6g}"
        verdict = f"The best configuration is {words}. {outcome}, and the mean of all is "
        verdict += f"{sign * table.means.mean():,.6g}."
        return {
            "name": self._source,
            "description": self._description(),
            "scale": self.scale,
            "sha256": table.sha256,
            "warnings": self._warnings,
            "games": {str(game): {"verdict": verdict} for game in games},
        }

    def _description(self) -> str:
        table, space = self.table, self.table.space
        legal = "its own rows" if table.listed else space.decision_set or "the cube"
        dropped = f", without the constant {listing(table.constant)}" if table.constant else ""
        return (
            f"{self._source} with {self.target} as {self.kind}: "
            f"{counted(len(space.sizes), 'option')} ({listing(space.values, 30)}){dropped}; "
            f"{counted(len(table.means), 'configuration')} in {counted(len(table.totals), 'row')}, "
            f"played as {legal} with n = {space.n:,}"
        )
