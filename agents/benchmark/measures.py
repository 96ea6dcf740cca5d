"""The measures of regret. Agents never see what goes into them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from agents.benchmark.wrapper_effects import ask_referee, true_rounds
from agents.core.environment import wrapper_names
from agents.core.learner import chances_played
from hypercube_env.arrays import Array, Floats, dot
from hypercube_env.game import best_loss, game_of, point_of


class Measure(NamedTuple):
    name: str
    meaning: str
    on_means: bool = False
    fixed: bool = True  # whether it is against one subset for the whole game


MEASURES = {
    "sampled": Measure(
        "sampled regret", "an agent's total loss minus that of the best fixed subset"
    ),
    "expected": Measure(
        "expected regret",
        "an agent's total loss, averaged over its own coin flips, minus that of the best fixed "
        "subset",
    ),
    "pseudo": Measure(
        "pseudo-regret",
        "an agent's total on the expected losses minus that of the best fixed subset on them",
        on_means=True,
    ),
    "dynamic": Measure(
        "dynamic regret",
        "an agent's total on the expected losses minus that of each round's best subset on them",
        on_means=True,
        fixed=False,
    ),
}


class Meter:
    """Keeps the score of one game under any measure but ``sampled``, which the game keeps.

    ``players`` are one agent, or one for each row. Each is charged for its chances where it is
    certain that they were played, and else for its action, which has the same mean.
    """

    def __init__(self, env: Any, players: Sequence[Any], measure: str) -> None:
        self.env, self.game, self.truth = env, game_of(env), true_rounds(env)
        self.measure = MEASURES[measure]
        # A wrapper may change an action on its way.
        self.chances = [] if wrapper_names(env) else list(map(chances_played, players))
        self.paid: Any = 0.0
        self.sums: Any = 0.0
        ask_referee(env, "expect", self.measure.on_means)

    def __call__(self, action: Any, obs: Any, reward: Any) -> None:
        last = self.truth()
        losses: Any = last.expected if self.measure.on_means else last.losses
        self.paid = self.paid + dot(point_of(self.game, self._charged(last.bits)), losses)
        if self.measure.fixed:
            self.sums += losses
        else:
            self.paid -= best_loss(self.game, losses)

    def regret(self) -> Any:
        regret = self.paid - (best_loss(self.game, self.sums) if self.measure.fixed else 0)
        return regret if regret.ndim else float(regret)

    def close(self) -> None:
        ask_referee(self.env, "expect", False)

    def _charged(self, bits: Array) -> Floats:
        known = [each() if each else None for each in self.chances]
        if not known or any(x is None for x in known):
            return bits
        return known[0] if len(known) == 1 else np.array(known)  # type: ignore[return-value]
