"""Any agent, with a proven bound on its regret."""

from typing import Any

import numpy as np

from agents.core.agent import footprint
from agents.core.bases.inner import Outer, can_wait, prototype_for
from agents.core.conditions import OVERRULED
from agents.core.fallbacks.base import Fallback, Guarded
from agents.core.fallbacks.full import full_fallback
from agents.core.fallbacks.partial_cube import BanditAccounts, SemiBanditAccounts
from agents.core.fallbacks.partial_set import SubsetAccount
from agents.core.games.supports import require_ability
from agents.core.maths.bounds import proven
from agents.core.maths.estimators import as_played
from agents.core.rounds.decision import Decision, Round
from agents.core.rounds.late import PendingRound
from agents.core.specs.labels import AgentSpec, WithOptions
from hypercube_env.arrays import Array
from hypercube_env.game import FEEDBACKS, EnvOrGame, Game, UnplayableError, game_of
from hypercube_env.rules import feedback_kind
from hypercube_env.runs import normal
from hypercube_env.seeding import Seed


class Shield(Outer):
    """Plays the agent ``of``, and lets a proven learner take over while that is doing badly.

    It keeps an unbiased estimate of the agent's regret. Under partial feedback it changes a few of
    the agent's proposals, so that no round can take the estimate far past an allowance. While the
    allowance is spent, exponential weights play. So the bound holds whatever the agent does. The
    agent and its wrappers are told each round as it was played. On the cube, ``regret_bound`` is::

        full          n (2 sqrt(T ln2) + 4)
        semi-bandit   n (4 sqrt(T) + 3.25 sqrt(T ln2))
        bandit        6 n^2 sqrt(T ln2)

    Under partial feedback the bound needs an oblivious adversary. With a cost per switch there is
    none. docs/shield.md has the bounds on other sets, and all proofs.

    Args:
        env: An environment, a vector environment or a ``Game``, with no delay. A decision set needs
            exponential weights. Off the cube, bandit feedback needs subsets of at most one item.
        seed: Seeds the shield's random stream, and the agent's.
        of: The agent to protect, in any form that ``compare`` takes. For a trained model, pass
            ``lambda env: SB3Agent.from_model(model, env, batched=True)``.

    Attributes:
        took_over: For each item, whether the proven learner chose its bit of the latest action.
        explored: For each item, whether that bit was changed from the proposal in order to explore.

    >>> import gymnasium as gym
    >>> from agents.benchmark import play
    >>> env = gym.make("HypercubeOLO-v0", n=1, horizon=1000, adversary="anti-leader")
    >>> shield = Shield(env, of="ftl")  # alone, it has a regret of 500 here
    >>> round(play(env, shield, measure="expected").regret), round(shield.regret_bound)
    (28, 57)
    """

    batched = True
    supports = ("k", "decision_set")
    feedbacks = FEEDBACKS
    # An agent that drew the shield's own random numbers could dodge its exploration.
    _first_seed_offset = 2**31
    _assumes_no_base_ = True

    def __init__(
        self, env: EnvOrGame, seed: Seed = None, of: WithOptions[AgentSpec] = "tracker"
    ) -> None:
        self.game = game_of(env)
        _require_protectable(self)
        super().__init__(env, seed, prototype_for(of, env))
        self._build_once = self._prototype._build_once

    @proven
    def regret_bound(self) -> float | None:
        return self._fallback.bound()

    def _start(self) -> None:
        self._inner, self._inner_waits = self._new_copy(), can_wait(self._prototype)
        self._fallback = _fallback_for(self.game, self._zeros().shape)
        self._draws = self._kept_stream(normal)
        self.took_over: Array = self._zeros() > 0
        self.explored: Array = self._zeros() > 0

    @property
    def probabilities(self) -> Any:
        """None off the cube, and if the agent states none."""
        own = self._inner.clones.probabilities if self.game.subsets.independent else None
        return None if own is None else self._fallback.marginals(as_played(own))

    def _decide(self) -> Decision:
        from scipy.special import ndtr

        proposal, z = self._inner.propose(), self._draws.next()
        # The agent is charged for its bits, as the probabilities that it states may be wrong.
        own = Decision(proposal.copy(), 1.0 * proposal)
        decision = self._fallback.guard(own, z, lambda: ndtr(z))
        self.took_over = np.broadcast_to(decision.by_fallback.T, proposal.T.shape).T.copy()
        self.explored = (decision.bits != proposal) & ~self.took_over
        return decision

    def _state_to_keep(self) -> PendingRound | None:
        return self._inner.hold() if self._inner_waits else None

    def _learn(self, last: Round) -> None:
        # Another player's round says something of the agent only through its probabilities.
        is_full = self.game.feedback == "full"
        if isinstance(last.decision, Guarded) or (is_full and last.probabilities is not None):
            self._fallback.observe(last)
        if last.kept_state:
            self._inner.answer(last.kept_state, Round(*last))
        else:
            with OVERRULED.raised():
                self._inner.learn(last)

    def _footprint(self) -> int:
        return footprint(self._prototype) + 8 * self.game.n + self.game.subsets.softmin_size


def _require_protectable(shield: Shield) -> None:
    game = shield.game
    if game.delay:
        raise UnplayableError(
            "Shield does not play with a delay, as its account must know each round before the "
            "next. Use bold(of='shield'), which gives the rounds to copies that never wait."
        )
    require_ability(shield, "weights")
    if feedback_kind(game) == "bandit" and not game.subsets.independent:
        raise UnplayableError(
            f"Under bandit feedback, Shield cannot protect {game.subsets}. It must estimate single "
            "items, and a total shows those only on the whole cube, or if a subset has at most one "
            "item. For a bound on this set, use PolyExp."
        )


def _fallback_for(game: Game, shape: tuple[int, ...]) -> Fallback:
    if game.feedback == "full":
        return full_fallback(game, shape)
    if not game.subsets.independent:
        return SubsetAccount(game, shape)
    return (BanditAccounts if game.feedback == "bandit" else SemiBanditAccounts)(game, shape)
