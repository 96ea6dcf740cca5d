"""What the paper's five agents share: its tuning, its exploration and its loss estimates."""

import math
from abc import abstractmethod

import numpy as np

from agents.core.games.supports import require_ability, require_room_for_matrices, suggested_agents
from agents.core.learner import Learner
from agents.core.maths.bounds import is_comband, needed_gamma, theorem
from agents.core.maths.estimators import (
    require_probabilities,
    semi_bandit_estimate,
    solve_binary,
    solve_signed,
    with_exploration,
)
from agents.core.maths.moments import solve_weights, uniform_moments
from agents.core.rounds.decision import Decision, Round
from hypercube_env.arrays import Array, Floats
from hypercube_env.game import EnvOrGame, Game, UnplayableError, game_of
from hypercube_env.messages import notify
from hypercube_env.options import fraction, positive
from hypercube_env.rules import edge_length, feedback_kind, point_of
from hypercube_env.runs import uniform
from hypercube_env.seeding import Seed


class Exploration(Decision):
    """A decision that was replaced by a uniform draw with probability ``gamma``."""

    def __init__(self, bits: Array, own: Decision, gamma: float, game: Game) -> None:
        self.bits, self.own, self.gamma, self.game = bits, own, gamma, game

    def _compute(self) -> Floats | None:
        x = self.own.probabilities
        return None if x is None else with_exploration(x, self.gamma, self.game)


class TunedLearner(Learner):
    """A learner with a rate ``eta``, which plays uniformly with probability ``gamma``.

    Write ``_start``, ``probabilities`` and ``_step(estimate)``. ``_step`` is handed an estimate of
    each round's losses, so one rule plays under every feedback:

    - Under full feedback, it is the loss vector itself.
    - Under semi-bandit feedback, it is weighted by importance.
    - Under bandit feedback, it is the paper's O(n) estimate, which needs the whole cube.

    On the signed cube the estimate is doubled, so the same code plays both cubes. To change the
    default rate, override ``_theorem()``. It returns a pair: the default ``eta`` on the binary
    cube, and its bound or None. Results show a bound only if the class states ``regret_bound``.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream.
        eta: The learning rate. On the cube, its default is ``PolyExp``'s.
        gamma: The probability of a uniform action. By default as for ``PolyExp``.

    >>> class Linear(TunedLearner):
    ...     def _start(self):
    ...         self.sums = self._zeros()
    ...     @property
    ...     def probabilities(self):
    ...         return np.clip(0.5 - self.eta * self.sums, 0.01, 0.99)
    ...     def _step(self, estimate):
    ...         self.sums += estimate
    >>> agent = Linear(Game(n=2), seed=0, eta=0.1)
    >>> agent.update([0, 0], [1.0, -1.0], 0.0)
    >>> agent.probabilities
    array([0.4, 0.6])
    """

    _assumes_no_base_ = True

    def __init__(
        self,
        env: EnvOrGame,
        seed: Seed = None,
        *,
        eta: float | None = None,
        gamma: float | None = None,
    ) -> None:
        self.game = game = game_of(env)
        self._eta_played_: float | None = None
        for name, given in [("eta", eta), ("gamma", gamma)]:
            own = getattr(self, name, None)
            if given is None and isinstance(own, int | float):
                notify(
                    f"{type(self).__name__} sets {name} = {own:g}, which the default replaces. "
                    f"Pass it on instead: super().__init__(env, seed, {name}={own:g})."
                )
        if is_comband(game):
            _check_comband(self)
        self.eta = self._theorem()[0] / edge_length(game) if eta is None else positive("eta", eta)
        needed = needed_gamma(game, self.eta)
        self.gamma = min(needed, 1.0) if gamma is None else fraction("gamma", gamma)
        super().__init__(env, seed)
        if feedback_kind(game) == "bandit" and self.gamma == 0 and game.subsets.count > 1:
            raise ValueError("Bandit feedback needs gamma above 0, or the estimates are unbounded.")
        if gamma is None and needed > 1:
            formula = "s^2 eta / lambda" if is_comband(game) else "4 n^2 eta"
            notify(
                f"With n={game.n:,} and horizon={game.horizon:,}, the paper's gamma = {formula} is "
                f"{needed:.3g}. It is capped at 1, so play is uniform. Lengthen the game, pass "
                "gamma=, or use Tracker."
            )

    def reset(self, seed: Seed = None) -> None:
        super().reset(seed)
        self._coins_ = Learner._kept_stream(self, uniform, self.game.n + 1)

    @abstractmethod
    def _step(self, estimate: Floats) -> None:
        """Take in the losses of the bits: what setting each to 1 costs more than leaving it 0."""

    def _theorem(self) -> tuple[float, float | None]:
        """The default ``eta`` on the binary cube, and the regret that is proven for it."""
        return theorem(self.game)

    def _knows_moments_(self) -> bool:
        """Whether it draws from exponential weights, and keeps their losses for each round."""
        return False

    def _learn(self, last: Round) -> None:
        game, estimate = self.game, last.seen
        if game.feedback != "full":
            gamma, bits = played_gamma(self, last), last.bits
            if game.feedback == "bandit" and game.subsets.independent:
                solve = solve_signed if game.domain == "signed" else solve_binary
                x = self._drawn_with_(last.decision)
                estimate = last.paid * solve(x, gamma, point_of(game, bits))
            elif is_comband(game):
                estimate = last.paid * solve_weights(game.subsets, last.kept_state, gamma, bits)
            else:
                x = self._drawn_with_(last.decision)
                x = with_exploration(x, gamma, game) if gamma else x
                estimate = semi_bandit_estimate(last.seen, bits, x)
        self._step(2 * estimate if game.domain == "signed" else estimate)

    def _drawn_with_(self, decision: Decision) -> Floats:
        """A decision's probabilities, before exploration was mixed in."""
        if self.eta != self._eta_played_ and decision is self._ledger_.open_decision():
            return self.probabilities  # a schedule that has moved eta since act counts at once
        return require_probabilities(
            (decision.own if type(decision) is Exploration else decision).probabilities
        )

    def _explore_(self, decision: Decision) -> Decision:
        self._eta_played_ = self.eta
        if not self.gamma:
            return decision
        coins, bits, any_subset = self._coins_.next(), decision.bits, self.game.subsets.uniform
        if self._run_shape_:
            bits = np.where(coins[:, :1] < self.gamma, any_subset(coins[:, 1:]), bits)
        elif coins[0] < self.gamma:
            bits = any_subset(coins[1:])
        return Exploration(bits, decision, self.gamma, self.game)


def played_gamma(agent: TunedLearner, last: Round) -> float:
    """That of a round's own decision, if the agent has made others since."""
    is_late = last.decision is not agent._ledger_.open_decision()
    return last.decision.gamma if is_late and type(last.decision) is Exploration else agent.gamma


def papers_bound(agent: TunedLearner) -> float | None:
    """The bound of the agent's theorem, if it is tuned as that says."""
    game, (eta, bound) = agent.game, agent._theorem()
    as_proven = math.isclose(agent.eta * edge_length(game), eta) and math.isclose(
        agent.gamma, needed_gamma(game, agent.eta)
    )
    return bound if as_proven else None


def _check_comband(agent: TunedLearner) -> None:
    name, subsets = type(agent).__name__, agent.game.subsets
    if not agent._knows_moments_():
        others = suggested_agents(agent.game)
        raise UnplayableError(
            f"{name} has the paper's bandit estimate only for independent items, and so cannot "
            f"play {subsets}. Use {others}."
        )
    require_ability(agent, "weights")
    require_room_for_matrices(agent, subsets.n * subsets.softmin_size)
    if not uniform_moments(subsets).is_exact:
        notify(
            f"Uniform play on {subsets} takes some subsets too rarely to tell their losses from "
            f"the others'. So {name} may never learn about them, and it has no bound."
        )
