"""A published baseline for changing losses, which detects the changes."""

import math

import numpy as np

from agents.core.bases.ranged_learner import RangedLearner
from agents.core.maths.bernoulli import entropy, klucb_losses, rewards_of
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import EnvOrGame, UnplayableError
from hypercube_env.options import integer, positive
from hypercube_env.seeding import Seed

TESTED_EVERY, SPLIT_EVERY = 10, 5
MAX_HORIZON, MAX_CELLS = 200_000, 50_000_000


class GLRKLUCB(RangedLearner):
    """klUCB that restarts an item when a test finds a change in it. It was published for k = 1.

    An item's index is the largest q with N kl(mean, q) <= bonus ln(t - tau), over the N rewards
    since its last restart tau. The item restarts when some split s has::

        s kl(mean before, mean) + (N - s) kl(mean after, mean) > ln(3 N^1.5 sqrt(n Y T))

    A share 0.05 sqrt(n Y ln T / T) of the rounds is given to each of the items in turn. It is tuned
    to the game's ``loss_range``, and has no ``regret_bound``. In any game without k = 1 it is our
    extension.

    Args:
        env: An environment, a vector environment or a ``Game``, with semi-bandit feedback. The
            horizon may be up to 200,000, and the agent refuses to play past it.
        seed: Seeds the agent's own random stream.
        changes: Y, the number of changes that it expects.
        bonus: Multiplies its optimism. Besson's thesis plays ``bonus=3``.

    >>> from hypercube_env import Game
    >>> agent = GLRKLUCB(Game(n=2, feedback="semi-bandit", k=1, loss_range=(-1, 0)), seed=0)
    >>> for _ in range(20):
    ...     agent.update([1, 0], [-0.9, 0.0], 0.9)
    ...     agent.update([0, 1], [0.0, -0.1], 0.1)
    >>> agent.probabilities
    array([1., 0.])

    Besson, Kaufmann, Maillard and Seznec, "Efficient Change-Point Detection for Tackling
    Piecewise-Stationary Bandits", with the tuning of Besson's thesis.
    """

    batched = True
    supports = ("k", "delay")
    feedbacks = ("semi-bandit",)
    _on_policy = False

    def __init__(
        self, env: EnvOrGame, seed: Seed = None, *, changes: int = 4, bonus: float = 1
    ) -> None:
        self.changes, self.bonus = integer("changes", changes), positive("bonus", bonus)
        super().__init__(env, seed)

    def _start(self) -> None:
        n, rounds = self.game.n, self.game.horizon
        if rounds > MAX_HORIZON or n * rounds > MAX_CELLS:
            raise UnplayableError(
                f"GLR-klUCB goes through an item's whole past for each test, so it stops at a "
                f"horizon of {MAX_HORIZON:,}, and at n x horizon = {MAX_CELLS:,}. Use Tracker."
            )
        share = 0.05 * math.sqrt(n * self.changes * math.log(max(rounds, 2)) / rounds)
        self._period = max(int(n / share), n)
        self._turns = self._uniform().argsort(-1)  # in a random order, to favour no position
        self._sums, self._counts, self._restarts = self._zeros(), self._zeros(), self._zeros()
        self._splits = self._zeros(n, rounds // SPLIT_EVERY + 1)  # the sums at 5, 10, ... rewards

    @property
    def probabilities(self) -> Floats:
        level = self.bonus * np.log(self.t + 1 - self._restarts)
        bounds = klucb_losses(self.game, self._sums, self._counts, level)
        bounds[self._turns == (self.t + 1) % self._period] = -np.inf
        return self.game.subsets.leader(bounds)

    def _learn(self, last: Round) -> None:
        if self.t >= self.game.horizon:
            raise ValueError("GLR-klUCB has room for the game's horizon alone. Call reset.")
        self._sums += rewards_of(self.game, last.seen) * last.bits
        self._counts += last.bits
        kept = (last.bits > 0) & (self._counts % SPLIT_EVERY == 0)
        column = self._counts[kept].astype(int) // SPLIT_EVERY - 1
        self._splits[(*kept.nonzero(), column)] = self._sums[kept]
        if (due := kept & (self._counts % TESTED_EVERY == 0)).any():
            due[due] = self._has_changed(due)
            self._sums[due], self._counts[due], self._restarts[due] = 0, 0, self.t + 1

    def _has_changed(self, due: Array) -> Array:
        """The test's statistic is what a split saves in entropy."""
        sums, counts = self._sums[due, None], self._counts[due, None]
        before = np.arange(SPLIT_EVERY, counts.max(), SPLIT_EVERY)
        first, after = self._splits[..., : len(before)][due], np.maximum(counts - before, 1)
        split = before * entropy(first / before) + after * entropy((sums - first) / after)
        saved = np.where(before < counts, counts * entropy(sums / counts) - split, 0)
        tests = math.sqrt(self.game.n * self.changes * self.game.horizon)
        return saved.max(-1) > np.log(3 * counts[:, 0] ** 1.5 * tests)

    def _footprint(self) -> int:
        return self.game.n * self.game.horizon // SPLIT_EVERY
