"""Games that nobody chose: each episode draws another from a wide family."""

import numpy as np

from hypercube_env.adversaries.base import Adversary
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import Game

LONGEST_CYCLE = 7


class Generated(Adversary):
    """Draws another game for each episode, to find those that an agent cannot play.

    An item's mean loss is

        level + gap sin(angle) + cycle

    The angle may jump or drift. The noise around the mean is even, lopsided or absent, and at last
    all losses are scaled. With ``reacts``, a mean may also follow the item's last loss (momentum),
    and whether it was chosen (fatigue).
    """

    batched = True

    def __init__(self, reacts: bool = False) -> None:
        if not isinstance(reacts, bool):
            raise ValueError(f"reacts must be True or False, not {reacts!r}.")
        self.reacts, self._oblivious_ = reacts, not reacts

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self._draw_means()
        self._draw_changes()
        self._draw_cycles()
        self._draw_noise()
        self.scale = np.where(self._chance(0.3), self._log_uniform(1e-3, 1), 1.0)
        self.momentum = self._chance(0.25) * self._between(-0.95, 0.95)
        self.fatigue = self._chance(0.25) * self._between(-0.6, 1.4)
        self.last_losses, self.chosen = self._zeros(), self._zeros() + 0.5

    def expected_loss(self, t: int) -> Floats:
        return self._in_range(self._means(t))

    def loss(self, t: int) -> Floats:
        means, u = self._means(t), self._uniform()
        u = np.where(self.shared_noise, u[..., :1], u)
        coins = np.where(u * (self.high - self.low) < means - self.low, self.high, self.low)
        spread = np.minimum(means - self.low, self.high - means) * (1 - 2 * u)
        self.last_losses = means + self.noise * np.where(self.smooth, spread, coins - means)
        return self._in_range(self.last_losses)

    def observe(self, action: Floats) -> None:
        self.chosen = np.maximum(action, 0.0)

    def _means(self, t: int) -> Floats:
        changes = np.maximum((t - self.first_change) // self.between_changes + 1, 0)
        means = self.level + self.gap * np.sin(self.angle + self.jump * changes + self.speed * t)
        step = np.take_along_axis(self.cycles, (t % self.cycle_length)[..., None], -1)[..., 0]
        means += self.cycle_size * step * (1 if t else 0.5)  # so a leader is never in a tie
        if self.reacts:
            means += self.momentum * (self.last_losses - means) + self.fatigue * (self.chosen - 0.5)
        return means.clip(self.low, self.high)

    def _draw_means(self) -> None:
        """The evidence is weak or strong, and all items may be good or bad together."""
        self.gap = self._log_uniform(0.02, 0.5)
        self.level = self._chance(0.2) * self.gap * self._between(-0.9, 0.9)
        self.angle = 2 * np.pi * self._uniform()

    def _draw_changes(self) -> None:
        """Some or all means jump, once or often, starting early or late. Or they drift."""
        horizon = self.game.horizon
        early, late = self._log_uniform(0.005, 0.3), self._between(0.3, 0.9)
        self.first_change = horizon * np.where(self._chance(0.7), early, late)
        self.between_changes = horizon * self._log_uniform(0.01, 2)
        share = self._chance(0.4) * np.where(self._chance(0.6), 1, self._uniform(1))
        self.jump = (self._uniform() < share) * 2 * np.pi * self._uniform()
        turns = self._chance(0.2) * self._log_uniform(0.3, 10)
        self.speed = turns * 2 * np.pi * (2 * self._uniform() - 1) / horizon

    def _draw_cycles(self) -> None:
        """Each item repeats a few steps. Two opposite steps defeat follow-the-leader."""
        self.cyclic, alternating = self._chance(0.2), self._chance(0.3)
        steps = [(5 * self._uniform()).astype(np.int8) - 2 for _ in range(LONGEST_CYCLE)]
        steps[1] = np.where(alternating, -steps[0], steps[1])
        self.cycles = np.stack(steps, -1)
        lengths = 2 + ((LONGEST_CYCLE - 1) * self._uniform()).astype(np.intp)
        self.cycle_length = np.where(alternating, 2, lengths)
        self.cycle_size = self.cyclic * self._between(0.1, 0.5)
        nothing_else = self.cyclic & self._chance(0.6)
        self.gap, self.level = self.gap * ~nothing_else, self.level * ~nothing_else

    def _draw_noise(self) -> None:
        """An item's losses lie between its ``low`` and its ``high``.

        If one of those is close to the means, the other is rare: a large gain or a large loss.
        """
        lopsided, side = self._chance(0.25) & ~self.cyclic, self._uniform()
        near = self.gap * self._between(1, 1.5)
        self.low = np.where(lopsided & (side < 0.35), np.maximum(self.level - near, -1), -1.0)
        self.high = np.where(lopsided & (side > 0.65), np.minimum(self.level + near, 1), 1.0)
        noise = np.where(self._chance(0.6) | lopsided, 1, self._log_uniform(0.01, 1))
        noise = noise * np.where(self._chance(0.25), self._uniform() ** 2, 1)
        constant_share = np.where(self.cyclic, self._chance(0.6), 0.5 * self._chance(0.25))
        self.noise = noise * (self._uniform() >= constant_share)
        self.smooth, self.shared_noise = self._chance(0.25) & ~lopsided, self._chance(0.1)

    def _in_range(self, losses: Floats) -> Floats:
        low, high = self.game.loss_range
        return ((low + high) / 2 + (high - low) / 2 * self.scale * losses).clip(low, high)

    # Each of these draws one value for a whole game.

    def _chance(self, probability: float) -> Array:
        return self._uniform(1) < probability

    def _between(self, low: float, high: float) -> Floats:
        return low + (high - low) * self._uniform(1)

    def _log_uniform(self, low: float, high: float) -> Floats:
        return low * (high / low) ** self._uniform(1)
