"""A published baseline for changing losses, which forgets."""

import math

from agents.core.bases.ranged_learner import RangedLearner
from agents.core.maths.bernoulli import klucb_losses, rewards_of
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Floats
from hypercube_env.game import EnvOrGame, UnplayableError, game_of
from hypercube_env.options import integer
from hypercube_env.seeding import Seed

MAX_CELLS = 50_000_000


class SlidingWindowKLUCB(RangedLearner):
    """klUCB on the last ``window`` rounds alone. It was published for k = 1.

    An item's index is the largest q with N kl(mean, q) <= ln min(t, window), over the N rewards
    that it gave in the window. It is tuned to the game's ``loss_range``, and has no
    ``regret_bound``. In any game without k = 1 it is our extension.

    Args:
        env: An environment, a vector environment or a ``Game``, with semi-bandit feedback.
        seed: Seeds the agent's own random stream.
        changes: Y, the number of changes that it expects. It only sets the default window.
        window: The number of rounds that it remembers. By default 2 sqrt(T ln T / Y).

    >>> from hypercube_env import Game
    >>> SlidingWindowKLUCB(Game(n=3, horizon=5000, feedback="bandit", k=1)).window
    206

    After Garivier and Moulines (2011), "On Upper-Confidence Bound Policies for Switching Bandit
    Problems".
    """

    batched = True
    supports = ("k", "delay")
    feedbacks = ("semi-bandit",)
    _on_policy = False

    def __init__(
        self, env: EnvOrGame, seed: Seed = None, *, changes: int = 4, window: int | None = None
    ) -> None:
        self.changes, rounds = integer("changes", changes), game_of(env).horizon
        tuned = max(int(2 * math.sqrt(rounds * math.log(rounds) / self.changes)), 1)
        self.window = min(tuned if window is None else integer("window", window), rounds)
        super().__init__(env, seed)

    def _start(self) -> None:
        if (cells := self.window * self.game.n) > MAX_CELLS:
            raise UnplayableError(
                f"The sliding window holds n x window = {cells:,} rewards, which is over its limit "
                f"of {MAX_CELLS:,}. Pass a shorter window=, or use Tracker."
            )
        self._sums, self._counts = self._zeros(), self._zeros()
        self._past = self._zeros(self.window, 2, self.game.n)  # rewards and bits, in a ring

    @property
    def probabilities(self) -> Floats:
        level = math.log(min(self.t + 1, self.window))
        return self.game.subsets.leader(klucb_losses(self.game, self._sums, self._counts, level))

    def _learn(self, last: Round) -> None:
        rewards = rewards_of(self.game, last.seen) * last.bits
        oldest = self._past[..., self.t % self.window, :, :]
        self._sums += rewards - oldest[..., 0, :]
        self._counts += last.bits - oldest[..., 1, :]
        oldest[..., 0, :], oldest[..., 1, :] = rewards, last.bits

    def _footprint(self) -> int:
        return self.window * self.game.n
