"""One agent for all three feedbacks, whose model allows the mean losses to change."""

import functools
from typing import Any

import numpy as np

from agents.core.fallbacks.base import Fallback
from agents.core.fallbacks.full import full_fallback
from agents.core.learner import Learner
from agents.core.maths.bounds import proven
from agents.core.rounds.decision import Decision, Round
from agents.core.tracking.draw import Draw, Inertia
from agents.core.tracking.model import Forecast, LossModel
from agents.core.tracking.plain import PlainFallback
from hypercube_env.arrays import Floats
from hypercube_env.frictions import has_frictions
from hypercube_env.game import Game
from hypercube_env.rules import edge_length, feedback_kind, point_of
from hypercube_env.runs import normal


class Tracker(Learner):
    """Thompson sampling from a model in which the mean losses may jump or drift.

    Kalman filters, one for each way in which the means may change, are weighted by how well they
    predict. They give each item's next loss a mean m and a deviation s, and the agent plays::

        X = the best subset for m + s z,   with z standard normal

    It needs no horizon, scale or tuning, and takes O(n) per round. It adapts this rule to the game:

    - Under semi-bandit feedback z is cut off at 0, as only choosing an item tells more about it.
    - Under any partial feedback, an item that has been chosen too rarely is taken regardless.
    - Under full feedback, a proven learner takes over while the model is doing badly.
    - Off the cube under semi-bandit feedback, choices that follow the last round can fall into step
      with a short cycle of losses. So plain Thompson sampling takes over while it does clearly
      better. That fallback has no bound, and it is off under a delay or a cost per switch.
    - With a cost per switch, z moves slowly, and each item's last bit is favoured.

    Under full feedback ``regret_bound`` is the shield's, which is n (2 sqrt(T ln2) + 4) on the
    cube. It is None with a delay, with a cost per switch, and on a set without exponential weights,
    such as matchings. Off the cube its ``probabilities`` are None.

    Under bandit feedback it assumes that a total is the sum of the chosen items' losses. For totals
    with a base, such as run times, take ``Tuner``.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.

    >>> from hypercube_env import Game
    >>> agent = Tracker(Game(n=2), seed=0)
    >>> for losses in [[-0.5, 0.5]] * 500 + [[0.5, -0.5]] * 5:
    ...     agent.update([0, 0], losses, 0.0)
    >>> agent.probabilities.round(2)
    array([0., 1.])
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    _on_policy = False
    _assumes_no_base_ = True

    @proven
    def regret_bound(self) -> float | None:
        return self._fallback.bound() if self._fallback else None

    def _start(self) -> None:
        shape, cost = self._zeros().shape, self.game.switch_cost / edge_length(self.game)
        self._loss_model = LossModel(self.game, shape)
        self._inertia = Inertia(cost, shape, self._kept_stream(normal)) if cost else None
        self._fallback = fallback_for(self.game, self._loss_model)

    @property
    def probabilities(self) -> Any:
        x = self._marginals(self._next_draw())
        return self._fallback.marginals(x) if self._fallback else x

    def _state_to_keep(self) -> Forecast:
        return self._loss_model.forecast(self._rounds_played())

    def _learn(self, last: Round) -> None:
        self._loss_model.observe(point_of(self.game, last.bits), last.seen, last.kept_state)
        if self._fallback:
            self._fallback.observe(last)

    def _decide(self) -> Decision:
        draw = self._next_draw()
        z = draw.z_mean + draw.z_deviation * self._normal()
        values = draw.mean + draw.deviation * (np.minimum(z, 0.0) if draw.is_cut else z)
        uniforms = functools.cache(self._uniform)  # one draw serves the ties and the fallback
        bits = self.game.subsets.best(values - draw.favour, uniforms)
        decision = Decision(bits, lambda: self._marginals(draw))
        if self._fallback:
            numbers = self._inertia.kept_numbers() if self._inertia else (z, uniforms)
            decision = self._fallback.guard(decision, *numbers)
        if self._inertia:
            self._inertia.advance(z, values, decision.bits)
        self._loss_model.last_bits = decision.bits
        return decision

    def _next_draw(self) -> Draw:
        mean, deviation = self._loss_model.predict(self._rounds_played())
        feedback = self._loss_model.feedback
        draw = Draw(mean, deviation / feedback.sharpness, feedback.only_choosing_tells)
        return self._inertia.slowed(draw, self._loss_model.item_noise()) if self._inertia else draw

    def _marginals(self, draw: Draw) -> Floats | None:
        """None off the cube, where they have no closed form."""
        return draw.chance_below_zero() if self.game.subsets.independent else None

    def _footprint(self) -> int:
        return 16 * self.game.n


def fallback_for(game: Game, model: LossModel) -> Fallback | None:
    if game.feedback == "full":
        return full_fallback(game, model.means.mean.shape)
    # The plain learner would switch freely, and would repeat each try for a whole delay.
    is_of_use = not (game.subsets.independent or has_frictions(game))
    return PlainFallback(game, model) if is_of_use and feedback_kind(game) != "bandit" else None
