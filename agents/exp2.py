"""Exp2: one weight for every subset. It is the reference that the fast agents are held to."""

import math

import numpy as np

from agents.core.bases.tuned_learner import TunedLearner, papers_bound, played_gamma
from agents.core.games.supports import suggested_agents
from agents.core.maths.bounds import Theorem, is_comband, proven_with_delay, weights_theorem
from agents.core.maths.moments import draw_listed, listed, solve_moments
from agents.core.rounds.decision import Decision, Round
from agents.core.traits import traits_of
from hypercube_env.arrays import Floats, total
from hypercube_env.frictions import needs_steady_draw
from hypercube_env.game import Game, UnplayableError
from hypercube_env.rules import edge_length, feedback_kind, point_of
from hypercube_env.runs import uniform

MAX_N, MAX_WAITING = 22, 2**27


class Exp2(TunedLearner):
    """Exponential weights with an explicit weight for each of the 2^n subsets.

    With L the summed losses, it draws the subset X from::

        p(X) is proportional to exp(-eta X . L)

    It never uses that p factors: it samples a vertex from p, builds P = E[X X^T] from p, and solves
    densely. That makes it the reference for the fast agents, and limits it to n = 22 on the cube.
    Off the cube it lists the legal subsets.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.
        eta: The learning rate. By default ``PolyExp``'s, except under full feedback on the cube.
            There its own theorem has a rate sqrt(n) times smaller, and a bound that much larger.
        gamma: The probability of a uniform action. By default as for ``PolyExp``.

    >>> from hypercube_env import Game
    >>> agent = Exp2(Game(n=3), seed=0, eta=1.0)
    >>> agent.update([1, 1, 0], [1.0, 0.0, -1.0], -1.0)
    >>> agent.probabilities.round(3)
    array([0.269, 0.5  , 0.731])

    Putta and Shetty, section 2.1.
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    regret_bound = proven_with_delay(papers_bound)

    def _start(self) -> None:
        _require_room(self.game)
        self._log_weights = self._zeros(int(self.game.subsets.count))
        self._draws = self._kept_stream(uniform, 1)

    @property
    def probabilities(self) -> Floats:
        return self._marginals(self._distribution())

    def _step(self, estimate: Floats) -> None:
        self._log_weights -= self.eta * (listed(self.game.subsets) @ estimate[..., None])[..., 0]
        self._log_weights -= self._log_weights.max(-1, keepdims=True)

    def _decide(self) -> Decision:
        if needs_steady_draw(self.game):
            return super()._decide()
        distribution = self._distribution()
        bits = draw_listed(self.game.subsets, distribution, self._draws.next())
        return Decision(bits, lambda: self._marginals(distribution))

    def _state_to_keep(self) -> Floats | None:
        return self._distribution() if feedback_kind(self.game) == "bandit" else None

    def _learn(self, last: Round) -> None:
        if feedback_kind(self.game) != "bandit":
            super()._learn(last)
            return
        points, gamma = point_of(self.game, listed(self.game.subsets)), played_gamma(self, last)
        played = (1 - gamma) * last.kept_state + gamma / len(points)
        moment = (points.T * played[..., None, :]) @ points
        solved = solve_moments(self.game.subsets, moment, point_of(self.game, last.bits))
        self._step(edge_length(self.game) * last.paid * solved)

    def _knows_moments_(self) -> bool:
        return not traits_of(self).own_sampler

    def _marginals(self, distribution: Floats) -> Floats:
        marginals = distribution[..., None, :] @ listed(self.game.subsets)
        return np.minimum(marginals[..., 0, :], 1.0)

    @np.errstate(under="ignore")
    def _distribution(self) -> Floats:
        weights = np.exp(self._log_weights)
        return weights / total(weights)[..., None]

    def _theorem(self) -> Theorem:
        eta, bound = weights_theorem(self.game)
        if self.game.feedback != "full" or not self.game.subsets.independent or bound is None:
            return Theorem(eta, bound)
        return Theorem(eta / math.sqrt(self.game.n), bound * math.sqrt(self.game.n))

    def _footprint(self) -> int:
        n, subsets = self.game.n, self._log_weights.shape[-1]
        return n * (max(subsets, n) if is_comband(self.game) else subsets)


def _require_room(game: Game) -> None:
    if game.subsets.independent and game.n > MAX_N:
        raise UnplayableError(
            f"Exp2 keeps 2**n weights, and n={game.n} is over its limit of {MAX_N}. "
            "PolyExp plays the same distribution in O(n)."
        )
    if reason := game.subsets.lacks("list"):
        raise UnplayableError(
            f"Exp2 keeps a weight for every subset, which with k makes C(n, k). {reason} "
            f"Use {suggested_agents(game)}."
        )
    if game.subsets.count * game.delay > MAX_WAITING:
        raise UnplayableError(
            f"Exp2 keeps all its weights for each round that waits. With delay={game.delay:,}, "
            f"they are over the limit of {MAX_WAITING:,}. Use PolyExp, or a shorter delay."
        )
