"""Keeps the little that a picture of the game needs, and prints it."""

from collections import deque

import numpy as np

from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable

RENDER_MODES = ("rgb_array", "ansi")
ROUNDS_SHOWN = 40
ITEMS_SHOWN = 32
ITEMS_PRINTED = 8
CURVE_POINTS = 256


class Recording(Upgradable):
    """The last rounds of a few evenly spaced items, and a thinned regret curve, for each run.

    One that joins a game after ``t`` rounds is given the ``regret`` so far, and sums from there on.
    """

    def __init__(self, game: Game, runs: int, t: int = 0, regret: Floats | None = None) -> None:
        self.game = game
        self.items = np.linspace(0, game.n - 1, min(game.n, ITEMS_SHOWN)).round().astype(int)
        self.t = t
        self.losses: deque[Floats] = deque(maxlen=ROUNDS_SHOWN)
        self.bits: deque[Array] = deque(maxlen=ROUNDS_SHOWN)
        self.totals: deque[Floats] = deque(maxlen=ROUNDS_SHOWN)  # only an objective's are kept
        self.sums = np.zeros((runs, len(self.items)))
        self.regret = np.zeros(runs) if regret is None else regret
        self.curve = [(t, self.regret)]

    def add(self, losses: Floats | None, bits: Array, paid: Floats, regret: Floats) -> None:
        self.t += 1
        self.bits.append(np.atleast_2d(bits)[:, self.items])
        if losses is None:
            self.totals.append(np.array(paid, ndmin=1))
        else:
            self.losses.append(np.atleast_2d(losses)[:, self.items])
            self.sums += self.losses[-1]
        self.regret = np.array(regret, ndmin=1)
        if self.t % (self.game.horizon // CURVE_POINTS + 1) == 0:
            self.curve.append((self.t, self.regret))

    def headline(self, run: int) -> str:
        size = f", k = {self.game.k:,}" if self.game.k else ""
        return f"round {self.t:,} of {self.game.horizon:,}{size}, regret {self.regret[run]:,.2f}"

    def text(self, run: int) -> str:
        if not self.t:
            return self.headline(run)
        lines = {"item": (self.items, "d"), "chosen": (self.bits[-1][run], "d")}
        if self.totals:
            lines["total"] = self.totals[-1][run, None], "+.4f"
        else:
            lines = {"item": lines["item"], "loss": (self.losses[-1][run], "+.2f")} | lines
            lines["total"] = self.sums[run], "+.1f"
        more = f"  ... of {self.game.n:,}" if self.game.n > ITEMS_PRINTED else ""
        table = [
            name.ljust(6) + "".join(f" {value:{form}}".rjust(8) for value in values[:ITEMS_PRINTED])
            for name, (values, form) in lines.items()
        ]
        return "\n".join([self.headline(run), table[0] + more, *table[1:]])
