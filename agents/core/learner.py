"""The base of agents that know their chances: batches, sampling, and checks of their input."""

import inspect
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from agents.core.agent import Agent
from agents.core.environment import has_own_spaces
from hypercube_env.arrays import FLOAT64, INT8, Array, Bits, Floats, all_finite
from hypercube_env.game import (
    BLOCK_CELLS,
    Game,
    batch_of,
    observation_size,
    read_action,
)
from hypercube_env.messages import notify
from hypercube_env.runs import Draws, PerRun, Sampler, definer, is_batched, uniform
from hypercube_env.seeding import Seed, agent_rng, run_generators

# Chances that go wrong mostly stay so, and a look in every round would slow a small game.
VETTED_EVERY = 64


class Round(NamedTuple):
    """One round as the player knows it. ``paid`` has a last axis of length 1, to meet the items."""

    bits: Bits
    seen: Floats
    paid: Floats


def read_round(game: Game, bits: Bits, obs: Any, reward: Any) -> Round:
    batch = bits.shape[:-1]
    seen = np.asarray(obs, FLOAT64)
    gained = np.asarray(reward, FLOAT64)[()]  # for one run a scalar, which is faster
    shape = (*batch, observation_size(game))
    if seen.shape != shape or gained.shape != batch:
        raise ValueError(
            f"Under {game.feedback} feedback, update takes an observation of shape {shape} and a "
            f"reward of shape {batch}, not {seen.shape} and {gained.shape}."
        )
    if not (all_finite(seen) and all_finite(gained)):
        raise ValueError("update got a value that is not finite, and learned nothing from it.")
    return Round(bits, seen, (-gained)[..., None])


def require_own_spaces(agent: Agent, env: Any) -> None:
    if not has_own_spaces(env, agent.game):
        raise ValueError(
            f"{type(agent).__name__} plays on the game's own observations and actions. "
            "Remove wrappers that change them, such as History and DiscreteActions."
        )


class Learner(Agent, PerRun):
    """An agent that knows its chances. Write ``_start``, ``probabilities`` and ``_learn``.

    Keep the items on the last axis, make state with ``_zeros``, and draw with ``_uniform`` or
    ``_normal``. Then say ``batched = True``, and the same code plays all runs of a batch at once.
    To play with ``k``, say ``exactly_k = True``, and let the chances add up to k.

    Attributes:
        batched: Counts only in a class's own body, since a subclass may be written for one run.
        t: The number of rounds that it has learned from.
    """

    batched = False

    _sampler: Sampler = staticmethod(uniform)
    # Whether it weights partial feedback by its own chances, which no other player's rounds had.
    _on_policy = True
    # Of the round in progress: the chances that were drawn from, and the action.
    _drawn_from: Floats | None = None
    _played: bytes | None = None
    _told_of_log = _told_of_chances = False

    def __init__(self, env: Any, seed: Seed = None) -> None:
        self._run_shape = batch_of(env) if is_batched(self) else ()
        self._rngs: list[np.random.Generator] = []
        if inspect.isfunction(type(self).probabilities):
            raise ValueError(f"Put @property above {type(self).__name__}.probabilities.")
        super().__init__(env, seed)

    def reset(self, seed: Seed = None) -> None:
        rows = self._run_shape[0] if self._run_shape else 1
        self._begin(run_generators(seed, rows, self._rngs, agent_rng))

    @property
    @abstractmethod
    def probabilities(self) -> Floats:
        """The chance that each bit is 1 now, before uniform exploration is mixed in."""

    def act(self, obs: Any = None) -> Bits:
        self._drawn_from = None
        bits = self._explore(self._sample()).view(INT8)
        self._played = bits.tobytes()
        return bits

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        shape = (*self._run_shape, self.game.n)
        as_given = type(action) is np.ndarray and action.dtype == INT8 and action.shape == shape
        if as_given and action.tobytes() == self._played:
            self._take_in(read_round(self.game, action.copy(), obs, reward))
            return
        last = read_round(self.game, read_action(self.game, action, self._run_shape), obs, reward)
        # An act of the user's own leaves no trace of what it played.
        if last.bits.tobytes() != self._played and (self._played or type(self).act is Learner.act):
            self._warn_of_log()
        self._take_in(last)

    @abstractmethod
    def _start(self) -> None:
        """Set the state to that of no knowledge."""

    @abstractmethod
    def _learn(self, last: Round) -> None:
        """Take in a round. ``self.t`` rounds came before it."""

    def _chances(self) -> Floats:
        """``probabilities`` as this round was played, computed once. For ``_learn`` to read."""
        if self._drawn_from is None:
            self._drawn_from = self.probabilities
        return self._drawn_from

    def _sample(self) -> Array:
        """A vertex, as booleans.

        If an override draws with the chances in ``probabilities``, say ``_faithful = True``.
        """
        # Chances alone leave open which items go together. Who states them may settle that too.
        if self.game.k and (own := vars(definer(self, "probabilities")).get("_sample_k")):
            return own(self)
        if not self.t % VETTED_EVERY or self.t == self.game.horizon - 1:
            self._vet_chances()
        return self.game.subsets.sample(self._chances(), self._draws.next)

    def _explore(self, bits: Array) -> Array:
        return bits

    def _explored(self, x: Floats) -> Floats:
        """The chances after ``_explore``."""
        return x

    def _begin(self, rngs: list[np.random.Generator]) -> None:
        self._rngs, self.rng = rngs, rngs[0]
        super().reset()
        self._use_streams(rngs)
        self._draws = Draws(self.game, self._run_shape, rngs, self._sampler, self.game.n)
        self._drawn_from = self._played = None
        self.t = 0
        try:
            self._start()
        except AttributeError as error:
            error.add_note("If _start needs an option, set it before you call super().__init__.")
            raise

    def _take_in(self, last: Round) -> None:
        self._learn(last)
        self._drawn_from = self._played = None
        self.t += 1

    def _vet_chances(self) -> None:
        x = np.asarray(self._chances())
        low, high = -1e-6, 1 + 1e-6
        if not (self._told_of_chances or low <= x.min() <= x.max() <= high):
            self._told_of_chances = True
            stray = x[~((low <= x) & (x <= high))][0]
            notify(
                f"{type(self).__name__} has the probability {stray:g} in round {self.t}. One "
                "outside [0, 1] is played as the nearer end, and NaN as 0. Try check_agent."
            )

    def _warn_of_log(self) -> None:
        if self._on_policy and self.game.feedback != "full" and not self._told_of_log:
            self._told_of_log = True
            notify(
                f"{type(self).__name__} was fed a round that it did not play. Under "
                f"{self.game.feedback} feedback it weights what it sees by its own chances, so "
                "another player's log can teach it the wrong subset. Thompson can learn from logs."
            )

    def _footprint(self) -> int:
        """About how many floats one run needs, by which a benchmark sizes its batches."""
        return max(self.game.n, BLOCK_CELLS)

    def _fit_env(self, env: Any) -> Any:
        require_own_spaces(self, env)
        return env


def footprint(agent: Agent) -> int:
    return agent._footprint() if isinstance(agent, Learner) else agent.game.n


def chances_now(agent: Agent) -> Any:
    return agent._chances() if isinstance(agent, Learner) else agent.probabilities


def teach(agent: Agent, last: Round) -> None:
    """``update``, without checking a round that is checked. The agent cannot change ``last``."""
    bits, seen, paid = last.bits.copy(), last.seen.copy(), last.paid.copy()
    if isinstance(agent, Learner) and type(agent).update is Learner.update:
        agent._take_in(Round(bits, seen, paid))
    else:
        agent.update(bits, seen, -paid[..., 0][()])


def chances_played(agent: Agent) -> Callable[[], Floats | None] | None:
    """What gives the chances of the action just drawn, if it is certain that they were used."""
    if not isinstance(agent, Learner) or "act" in vars(agent):
        return None
    sampler = definer(agent, "_sample")
    if sampler is Learner:
        faithful = agent._sampler is uniform
    else:
        faithful = definer(agent, "probabilities") is sampler and bool(
            vars(sampler).get("_faithful")
        )
    explores_as_stated = definer(agent, "_explore") is definer(agent, "_explored")
    if not (faithful and explores_as_stated and definer(agent, "act") is Learner):
        return None

    def chances() -> Floats | None:
        x = agent._chances()
        # A uniform draw treats NaN as 0, and a chance beyond [0, 1] as the nearer end.
        return None if x is None else agent._explored(np.fmin(np.fmax(x, 0.0), 1.0))

    return chances
