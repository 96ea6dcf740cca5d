"""A practical agent for bandit and semi-bandit feedback."""

import numpy as np

from agents.core.learner import Learner
from agents.core.maths.estimators import importance_weighted
from agents.core.maths.tsallis_entropy import tsallis_minimiser
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Floats, dot, total
from hypercube_env.game import EnvOrGame
from hypercube_env.options import positive
from hypercube_env.seeding import Seed

LEAST_BASELINE_RATE = 0.05
LEAST_REACH = 10


class Tsallis(Learner):
    """Our self-tuned variant of Tsallis-INF. ``TsallisINF`` is the published algorithm.

    It plays the x that minimises u x / 2 - sqrt(x) - sqrt(1 - x), which explores enough by itself::

        bandit:       r = y - b,   L += r (X - x) / (x (1 - x)),   W += r^2,   u = L / (2 sqrt(W))
        semi-bandit:  L += l X / x,   W = t mean(l^2),   u = L / sqrt(W)

    The bits are independent, so an item's loss shows in the covariance of its bit with the total y.
    The running mean b takes out what is common to all actions, and W makes the agent blind to the
    scale of the losses. Under semi-bandit feedback L is also clipped, so that old evidence cannot
    outweigh a change for long. All three are our own additions, so no bound is claimed.

    Args:
        env: An environment, a vector environment or a ``Game``, with partial feedback.
        seed: Seeds the agent's own random stream.
        rate: Multiplies u, and so the self-tuned learning rate.

    >>> from hypercube_env import Game
    >>> agent = Tsallis(Game(n=2, feedback="bandit"), seed=0)
    >>> action = agent.act()
    >>> agent.update(action, [0.5], -0.5)
    >>> action, agent.probabilities.round(3)
    (array([0, 0], dtype=int8), array([0.78, 0.78]))

    After Zimmert, Luo and Wei (2019).
    """

    batched = True
    supports = ("delay",)
    feedbacks = ("bandit", "semi-bandit")
    rate = 1.0

    def __init__(self, env: EnvOrGame, seed: Seed = None, *, rate: float = 1.0) -> None:
        self.rate = positive("rate", rate)
        super().__init__(env, seed)

    def _start(self) -> None:
        self._sums = self._zeros()
        self._squares = self._zeros(1)
        self._baseline = self._zeros(1)
        self._losses_seen = self._zeros(1)
        self._x, self._variance = tsallis_minimiser(self._sums)

    @property
    def probabilities(self) -> Floats:
        return self._x.copy()

    def _state_to_keep(self) -> tuple[Floats, Floats]:
        return self._x, self._variance

    def _learn(self, last: Round) -> None:
        take_in = self._from_total if self.game.feedback == "bandit" else self._from_chosen
        unit = take_in(last, self.t + 1)
        # The unit is 0 only while L is.
        self._x, self._variance = tsallis_minimiser(self._sums / np.where(unit > 0, unit, 1.0))

    def _from_total(self, last: Round, t: int) -> Floats:
        surprise, (x, variance) = last.paid - self._baseline, last.kept_state
        self._sums += surprise * (last.bits - x) / variance
        self._squares += surprise**2
        self._baseline += surprise * max(1 / t, LEAST_BASELINE_RATE)
        return 2 * np.sqrt(self._squares) / self.rate

    def _from_chosen(self, last: Round, t: int) -> Floats:
        x, _ = last.kept_state
        self._sums += importance_weighted(last.seen, last.bits, x)
        self._squares += dot(last.seen**2, last.bits)[..., None]
        self._losses_seen += total(last.bits)[..., None]
        unit = np.sqrt(t * self._squares / np.maximum(self._losses_seen, 1)) / self.rate
        # The worse choice keeps a probability of about 1 / (4 u^2), at a cost of O(sqrt(T)).
        reach = max(LEAST_REACH, t**0.25) * unit
        self._sums = np.clip(self._sums, -reach, reach)
        return unit
