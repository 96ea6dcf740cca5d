"""The published best-of-both-worlds bandit algorithm."""

import math

import numpy as np

from agents.core.bases.ranged_learner import RangedLearner, cost_range
from agents.core.games.supports import suggested_agents
from agents.core.maths.bounds import proven
from agents.core.maths.estimators import importance_weighted, require_probabilities
from agents.core.maths.tsallis_entropy import tsallis_minimiser, tsallis_weights
from agents.core.rounds.decision import Round
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import UnplayableError
from hypercube_env.rules import feedback_kind


class TsallisINF(RangedLearner):
    """Tsallis-INF as published, with the estimator of reduced variance.

    Each bit is a bandit with two arms. Its loss y in [0, 1] is (1 + l X) / 2, or (total + n) / 2n
    under bandit feedback. For an arm with probability w, and eta = 4 / sqrt(t)::

        L += [played] (y - B) / w + B,   B = 1/2 if w >= eta^2, else 0
        x = argmin of  eta (L_1 - L_0) x / 4 - sqrt(x) - sqrt(1 - x)

    With k = 1 there is one bandit, whose arms are the items: x = 4 / (eta (L - z))^2, for the z at
    which these add up to 1. A narrower ``loss_range`` is stretched to [0, 1].

    On the cube, ``regret_bound`` is 2n (2 sqrt(2T) + 28 ln T + 16) under semi-bandit feedback, and
    n times that under bandit feedback. The paper prints 20 ln T. A transcription of its proof gives
    28, so we take that.

    Args:
        env: An environment, a vector environment or a ``Game``, with partial feedback. It plays on
            the whole cube, or with k = 1.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> agent = TsallisINF(Game(n=2, feedback="semi-bandit"), seed=0)
    >>> action = agent.act()
    >>> agent.update(action, [0.0, 0.0], 0.0)
    >>> action, agent.probabilities.round(3)
    (array([0, 0], dtype=int8), array([0.841, 0.841]))

    Zimmert and Seldin (2021), "Tsallis-INF: An Optimal Algorithm for Stochastic and Adversarial
    Bandits".
    """

    batched = True
    supports = ("k", "delay")
    feedbacks = ("bandit", "semi-bandit")

    @proven
    def regret_bound(self) -> float | None:
        if not self.game.subsets.independent:
            return None
        n, rounds = self.game.n, self.game.horizon
        per_bandit = 2 * math.sqrt(2 * rounds) + 28 * math.log(rounds) + 16
        low, high = cost_range(self.game)
        return (high - low) * n * per_bandit * (n if self.game.feedback == "bandit" else 1)

    def _start(self) -> None:
        if self.game.subsets.size not in (None, 1):
            raise UnplayableError(
                f"Tsallis-INF plays one arm, so k must be 1. Use {suggested_agents(self.game)}."
            )
        self._lead = self._zeros()  # L_1 - L_0 for each bit, or with k each arm's L

    @property
    def probabilities(self) -> Floats:
        if self.game.subsets.independent:
            return tsallis_minimiser(self._eta * self._lead / 2)[0]
        return tsallis_weights(self._eta * self._lead)

    def _state_to_keep(self) -> float:
        return self._eta_after(self.game.delay)  # the rate when this round's feedback is due

    def _learn(self, last: Round) -> None:
        (low, high), x = cost_range(self.game), require_probabilities(last.probabilities)
        loss = last.paid / self.game.n if feedback_kind(self.game) == "bandit" else last.seen
        y = (loss - low) / (high - low)
        estimate = _estimate(y, last.bits, x, last.kept_state)
        if self.game.subsets.independent:
            estimate -= _estimate(y, 1 - last.bits, 1 - x, last.kept_state)
        self._lead += estimate

    @property
    def _eta(self) -> float:
        return self._eta_after(0)

    def _eta_after(self, rounds: int) -> float:
        return 4 / math.sqrt(self._rounds_played() + rounds + 1)


def _estimate(y: Floats, played: Array, w: Floats, eta: float) -> Floats:
    baseline = np.where(w >= eta**2, 0.5, 0.0)
    return importance_weighted(y - baseline, played, w) + baseline
