"""Checks that a user's own sampler draws with the probabilities that it states."""

import numpy as np

from agents.benchmark.steps import Player, Step
from agents.core.maths.estimators import calibration_errors
from hypercube_env.arrays import Array
from hypercube_env.checks.expected_losses import is_far_from_zero
from hypercube_env.messages import notify


class CalibrationCheck:
    """Warns once if the likelier bits are drawn more or less often than they should be."""

    def __init__(self, player: Player, name: str) -> None:
        self.player, self.name = player, name
        self.sum = self.squares = np.zeros(1)
        self.warned = False

    def watch(self, action: Array, step: Step) -> None:
        if self.warned or (x := self.player._played_with_()) is None:
            return
        errors = calibration_errors(action, x).mean(-1)
        self.sum, self.squares = self.sum + errors.sum(), self.squares + np.square(errors).sum()
        if is_far_from_zero(self.sum, self.squares):
            self.warned = True
            notify(
                f"{self.name} does not draw its actions with its Decision's probabilities, so its "
                "regret under this measure is wrong. Correct them, or return Decision(bits) alone."
            )
