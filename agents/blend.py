"""One agent for all kinds of losses, which learns whose advice to follow."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.adahedge import AdaHedge
from agents.core.agent import footprint
from agents.core.bases.inner import copies_inside
from agents.core.games.supports import require_ability
from agents.core.learner import Learner
from agents.core.maths.bounds import proven
from agents.core.rounds.decision import Round
from agents.core.specs.labels import AgentSpec, Specs
from agents.core.specs.registry import recipes_for
from agents.ftl import FTL
from agents.ftrl import FTRL
from agents.polyexp import PolyExp
from hypercube_env.arrays import Floats, dot, total
from hypercube_env.env import env_for
from hypercube_env.game import EnvOrGame, Game, game_of
from hypercube_env.messages import listing
from hypercube_env.options import positive
from hypercube_env.rules import edge_length
from hypercube_env.seeding import Seed

MEMORIES = (1, 4, 16, 64, 256, 1024)


class Blend(Learner):
    """The weighted mean of several agents' probabilities. On the cube it needs no tuning.

    The weights are AdaHedge over the K members. Let c be the members' losses in a round, C their
    sums, and M(C) = -ln(sum of prior exp(-eta C)) / eta. Then::

        w is proportional to prior exp(-eta C),   eta = ln K / D,   D += w . c - (M(C + c) - M(C))

    Its regret is at most any member's plus (1 + ln(1 / prior) / ln K) D, where D is at most
    n (sqrt(T ln K) / 2 + (2/3) ln K + 1). Off the cube, replace n by the most items in which two
    subsets differ. ``regret_bound`` is the least of these sums, over the members that have a bound.
    It is None in a game with a delay or a cost per switch. With a cost, a member also pays for each
    move of its probabilities, and D counts Blend's own moves.

    It has nine members by default, with these priors:

    - ``ftl``, 1/2: the best subset so far.
    - ``adahedge``, 1/4: a cautious strategy with a proven bound. With ``k``, ``ftrl`` takes its
      place, and on a decision set ``polyexp``. Those two are tuned to the horizon and to losses in
      [-1, 1], so there Blend depends on both.
    - ``memory-1``, ``memory-4``, ..., ``memory-1024``, 1/28 each: the best subset over about that
      many recent rounds.
    - ``contrarian``, 1/28: the opposite of the last round's best subset.

    Args:
        env: An environment, a vector environment or a ``Game``, with full feedback.
        seed: Seeds the agent's own random stream.
        members: Agents that state their ``probabilities``, given as to ``compare``. The memories
            and the contrarian exist only inside Blend. To keep them, pass ``["blend", Mine]``.
        prior: The members' first weights, as a list or as a dict by name. If you pass ``members``
            without it, the weights start equal.

    >>> from hypercube_env import Game
    >>> agent = Blend(Game(n=2), seed=0)
    >>> agent.update([0, 0], [1.0, -0.5], 0.0)
    >>> agent.probabilities.round(3), agent.weights["ftl"]
    (array([0.086, 0.914]), 0.5)

    The bound follows the argument of de Rooij, van Erven, Grünwald and Koolen (2014), with a prior.
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("full",)

    def __init__(
        self,
        env: EnvOrGame,
        seed: Seed = None,
        members: Specs[AgentSpec] | None = None,
        prior: Any = None,
    ) -> None:
        self.game = game = game_of(env)
        require_ability(self, "marginals")
        if members is None:
            members = _default_members(game)
            prior = [7, 14, *[1] * 7] if prior is None else prior
        recipes = recipes_for(members)
        self._names, self.prior = list(recipes), _normalised(prior, list(recipes))
        self._log_k = math.log(max(len(recipes), 2))  # a single member's weight is 1 at any rate
        # Any other feedback is refused below. The members get each round once it has arrived.
        full = env_for(dataclasses.replace(game, feedback="full", delay=0))
        self._prototypes = [recipe.build(full, 0) for recipe in recipes.values()]
        super().__init__(env, seed)

    @property
    def weights(self) -> dict[str, Any]:
        """The members' weights now, by name: a float each, or in a batch one for each run."""
        weights = self._weights.T.copy() if self._weights.ndim > 1 else self._weights.tolist()
        return dict(zip(self._names, weights, strict=True))

    @proven
    def regret_bound(self) -> float | None:
        log_k = math.log(len(self.prior))
        gap = math.sqrt(self.game.horizon * log_k) / 2 + 2 / 3 * log_k + 1
        gap *= self.game.subsets.diameter  # the most by which two members' losses can differ
        bounds = [
            prototype.regret_bound / edge_length(self.game)
            + (log_k and gap * (1 - math.log(prior) / log_k))
            for prototype, prior in zip(self._prototypes, self.prior, strict=True)
            if prototype.regret_bound is not None
        ]
        return min(bounds, default=None)

    def _start(self) -> None:
        seeds = [rng.integers(2**63, size=len(self._prototypes)).tolist() for rng in self._rngs]
        self._members = [
            copies_inside(prototype, list(own), self._zeros().shape[:-1])
            for prototype, *own in zip(self._prototypes, *seeds, strict=True)
        ]
        self._behind = self._zeros(len(self._members))  # C - min C
        self._gap = self._zeros(1)
        # What the last move of the probabilities cost each member, and Blend beyond their mean.
        self._fees: Floats | float = 0.0
        self._own_fee: Floats | float = 0.0
        self._prepare()

    @property
    def probabilities(self) -> Floats:
        x = self._zeros()
        for at, advice in enumerate(self._advice):  # in one order, for one run as for many
            x += self._weights[..., at, None] * advice
        return np.minimum(x, 1.0)

    def _state_to_keep(self) -> tuple[Floats, Floats]:
        return self._advice, self._weights

    def _learn(self, last: Round) -> None:
        advice, weights = last.kept_state
        costs = dot(advice, last.seen).T + self._fees
        costs = costs - costs.min(-1, keepdims=True)  # so that equal costs leave D at exactly 0
        behind = self._behind + costs
        lead = behind.min(-1, keepdims=True)
        behind -= lead
        mixed = lead + self._mix_loss(total(self._masses(behind))) - self._mix_loss(self._mass)
        self._gap += np.maximum(dot(weights, costs)[..., None] + self._own_fee - mixed, 0.0)
        self._behind = behind
        for member, its_advice in zip(self._members, advice, strict=True):
            member.learn_as_advisers(last, its_advice)
        if self.game.switch_cost:
            self._prepare_and_charge(self.game.switch_cost / edge_length(self.game))
        else:
            self._prepare()

    def _prepare_and_charge(self, cost: float) -> None:
        """With kept random numbers, a bit switches as often as its probability moves."""
        advice, x = self._advice, self.probabilities
        self._prepare()
        self._fees = fees = cost * total(abs(self._advice - advice)).T
        own = cost * total(abs(self.probabilities - x))
        self._own_fee = (own - dot(self._weights, fees))[..., None]

    def _prepare(self) -> None:
        masses = self._masses(self._behind)
        self._mass = total(masses)
        self._weights = masses / self._mass[..., None]
        self._advice = np.empty((len(self._members), *self._mass.shape, self.game.n))
        for at, member in enumerate(self._members):
            self._advice[at] = member.probabilities  # None becomes NaN
        if not (self._advice.min() >= 0 and self._advice.max() <= 1):
            at = np.argwhere(~((self._advice >= 0) & (self._advice <= 1)))[0, 0]
            raise ValueError(
                f"The member {self._names[at]!r} must state probabilities from 0 to 1."
            )

    @np.errstate(over="ignore", under="ignore")
    def _masses(self, behind: Floats) -> Floats:
        """prior exp(-eta C). While D is 0, only the leaders have any."""
        lag = np.where(behind > 0, np.inf, 0.0)
        np.divide(self._log_k * behind, self._gap, out=lag, where=self._gap > 0)
        return self.prior * np.exp(-lag)

    def _mix_loss(self, mass: Floats) -> Floats:
        return -np.log(mass)[..., None] * self._gap / self._log_k

    def _options_(self) -> dict[str, object]:
        return {"members": self._names, "prior": self.prior.round(4).tolist()}

    def _footprint(self) -> int:
        return sum(map(footprint, self._prototypes))


class RecentLeader(FTL):
    """The leader of the discounted sums S = (1 - 1 / memory) S + l, or else its opposite."""

    batched = True
    supports = ("k", "decision_set", "delay")

    def __init__(self, env: EnvOrGame, memory: int, contrary: bool = False) -> None:
        self._keep, self._take = 1 - 1 / memory, np.subtract if contrary else np.add
        super().__init__(env)

    def _learn(self, last: Round) -> None:
        self._sums *= self._keep
        self._take(self._sums, last.seen, out=self._sums)


def _default_members(game: Game) -> dict[str, Any]:
    recent = {f"memory-{span}": functools.partial(RecentLeader, memory=span) for span in MEMORIES}
    contrarian = functools.partial(RecentLeader, memory=1, contrary=True)
    cautious: dict[str, Any] = {"adahedge": AdaHedge}
    if not game.subsets.independent:  # one with a bound, which Blend then inherits
        cautious = {"ftrl": FTRL} if game.decision_set is None else {"polyexp": PolyExp}
    return {**cautious, "ftl": FTL, **recent, "contrarian": contrarian}


def _normalised(prior: Any, names: list[str]) -> Floats:
    if isinstance(prior, Mapping):
        prior = [prior[name] for name in names] if set(prior) == set(names) else ()
    if prior is not None and np.shape(prior) != (len(names),):
        raise ValueError(f"prior needs one weight for each member: {listing(names, most=20)}.")
    weights = np.ones(len(names)) if prior is None else [positive("A prior", w) for w in prior]
    return np.divide(weights, sum(weights))
