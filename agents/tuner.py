"""Thompson sampling for totals as people measure them: with a base, at any scale, with pairs."""

import numpy as np

from agents.core.games.supports import require_room_for_matrices
from agents.core.learner import Learner
from agents.core.rounds.decision import Decision, Round
from agents.core.tuning.model import TotalModel
from agents.core.tuning.moving_base import SPEEDS
from agents.core.tuning.search import best_subset
from agents.core.tuning.terms import Terms
from hypercube_env.arrays import Array, Bits, item_sums
from hypercube_env.game import EnvOrGame, UnplayableError, game_of
from hypercube_env.options import fraction, integer
from hypercube_env.seeding import Seed

# The draw's deviation, in those of the posterior: as a rule, and in a round that explores.
NARROW, WIDE = 1 / 1.5, 4.0
# And once the totals prove to have no noise. Repeating a subset then teaches nothing, so a narrow
# draw could keep a wrong belief for good, while each try settles a doubt.
WITHOUT_NOISE = 1.5
OPENING_ROUNDS = 4
PAIRS_UP_TO, MAX_N_WITH_PAIRS, MAX_N = 32, 64, 2000
LEAST_MEMORY = 10
RECOMMENDATION_STARTS = 16


class Tuner(Learner):
    """The best subset for one draw from a Bayesian regression of the totals.

        total = base + w . z + (the sum over i < j of v_ij z_i z_j) + noise

    z has the centred bits, and the base is a random walk. It learns the priors, the noise and the
    base's speed, so it needs no horizon, base or scale. It first tries every item. It limits the
    effect of a timeout, and notices if the base jumps. No bound is claimed.

    Args:
        env: An environment or a ``Game`` with bandit feedback, and at most 2,000 items.
        seed: Seeds the agent's own random stream.
        explore: The share of the rounds in which it draws far more widely, so as to learn.
        memory: The number of rounds over which it forgets. By default it never does.
        interactions: Whether it models pairs, which it can for up to 64 items. By default it does
            for up to 32.

    >>> from hypercube_env import Game
    >>> tuner = Tuner(Game(n=3, feedback="bandit"), seed=0)
    >>> for _ in range(30):
    ...     bits = tuner.act()
    ...     seconds = 500 + bits @ [-20, 5, -10]
    ...     tuner.update(bits, [seconds], -seconds)
    >>> tuner.recommend()
    array([1, 0, 1], dtype=int8)
    """

    batched = True
    supports = ("k", "decision_set", "delay")
    feedbacks = ("bandit",)
    _on_policy = False

    def __init__(
        self,
        env: EnvOrGame,
        seed: Seed = None,
        explore: float = 0.0,
        memory: int | None = None,
        interactions: bool | None = None,
    ) -> None:
        if interactions not in (None, True, False):
            raise ValueError(f"interactions must be True, False or None, not {interactions!r}.")
        self.explore, n = fraction("explore", explore), game_of(env).n
        self.memory = None if memory is None else integer("memory", memory, LEAST_MEMORY)
        self.interactions = n <= PAIRS_UP_TO if interactions is None else bool(interactions)
        if n > (MAX_N_WITH_PAIRS if self.interactions else MAX_N):
            raise UnplayableError(
                f"Tuner plays up to {MAX_N:,} items, and up to {MAX_N_WITH_PAIRS} with "
                f"interactions=True. This game has n={n:,}. Take fewer items, or no interactions."
            )
        super().__init__(env, seed)

    def recommend(self) -> Bits:
        """The bits that it would ship now: the best under the posterior's mean.

        An item that has always been chosen stays in, and one that never has stays out, as far as
        the set allows. Calling this changes nothing.
        """
        model, subsets, n = self._model, self.game.subsets, self.game.n
        weights = model.fit.mean.copy()
        outweighs_all = 4 * item_sums(abs(weights)) + 1e-300
        weights[:, :n] += outweighs_all * (1.0 * (model.chosen == 0) - (model.chosen == model.t))
        starts = subsets.uniform(np.random.default_rng(0).random((RECOMMENDATION_STARTS, n)))
        starts = np.concatenate([self._last[:, None], np.tile(starts, (len(weights), 1, 1))], 1)
        return self._per_run(best_subset(subsets, model.terms, weights, starts)).astype(np.int8)

    def _start(self) -> None:
        self._terms, runs = Terms(self.game.subsets, self.interactions), len(self._rngs)
        require_room_for_matrices(self, self._footprint())
        self._model = TotalModel(self._terms, runs, self.memory)
        self._proposed, self._proposals = np.zeros((runs, self.game.n)), 0
        self._last = self.game.subsets.best(self._proposed)

    @property
    def probabilities(self) -> None:  # type: ignore[override]
        """None, as they have no closed form."""

    def _decide(self) -> Decision:
        model, subsets, runs = self._model, self.game.subsets, len(self._rngs)
        uniforms, coins = self._uniform().reshape(runs, -1), self._uniform(1).ravel()
        normals = self._normal(model.terms.size).reshape(runs, -1, 1)
        usual = NARROW + (WITHOUT_NOISE - NARROW) * model.exactness
        width = np.where(coins < self.explore, WIDE, usual) * np.sqrt(model.fit.noise)
        weights = model.fit.mean + width[:, None] * (model.fit.root @ normals)[..., 0]
        starts = np.stack([self._last, subsets.best(uniforms - 0.5)], 1)
        self._last = best_subset(subsets, model.terms, weights, starts)
        bits = self._with_opening(self._last, uniforms)
        self._proposed, self._proposals = self._proposed + bits, self._proposals + 1
        return Decision(self._per_run(bits))

    def _learn(self, last: Round) -> None:
        self._model.observe(np.atleast_2d(last.bits), last.paid.ravel())

    def _with_opening(self, bits: Array, uniforms: Array) -> Array:
        """Until the model has a scale and each item a try, play what has been played too rarely."""
        model, untried = self._model, self._proposed + self._model.chosen == 0
        if model.t < model.first_rounds:  # a second try tells a large effect from a timeout
            untried |= (model.chosen == 1) & (model.limited[1] == 1) & (self._proposed <= 1)
        is_ready = model.is_ready & (model.t >= OPENING_ROUNDS)
        if is_ready.all() and not untried.any():
            return bits
        surplus = self._proposed - self._proposals * self._terms.share + (uniforms - 0.5) / 2
        opening = self.game.subsets.best(np.where(untried & is_ready[:, None], -np.inf, surplus))
        return np.where((~is_ready | (opening & untried).any(1))[:, None], opening, bits)

    def _per_run(self, bits: Array) -> Array:
        return bits.reshape(self._zeros().shape).copy()

    def _footprint(self) -> int:
        return (len(SPEEDS) + 1) * self._terms.size**2
