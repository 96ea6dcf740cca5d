"""The base of agents that know their probabilities. It decides, and learns from a decision."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.core.agent import Agent
from agents.core.games.environment import require_own_spaces
from agents.core.games.supports import require_ability
from agents.core.guards import Guards, too_large
from agents.core.rounds.decision import (
    Decision,
    Round,
    as_other_feedback,
    read_feedback,
    without_costs,
)
from agents.core.rounds.late import PendingRound
from agents.core.rounds.ledger import Ledger
from agents.core.traits import require_property, traits_of
from hypercube_env.arrays import BOOL, Bits, Floats
from hypercube_env.frictions import keeps_random_numbers
from hypercube_env.game import EnvOrGame
from hypercube_env.legacy.classes import warn_of_retired_methods
from hypercube_env.rules import picks_one, read_action
from hypercube_env.runs import Draws, KeptDraws, PerRun, Sampler, uniform
from hypercube_env.seeding import Seed, agent_rng, run_generators


class Learner(Agent, PerRun):
    """An agent that knows its probabilities. Write ``_start``, ``probabilities`` and ``_learn``.

    ``_start()`` sets up the state, and the constructor ends by calling it. The base class draws
    each action from ``probabilities``. ``_learn(last)`` takes in a ``Round``.
    To play with ``k``, a ``decision_set`` or a ``delay``, list that in ``supports``.

    Keep the items on the last axis, and make state and random numbers with the helpers below. Then
    set ``batched = True``, and the same code plays all runs of a batch at once.

    - ``_zeros()``, ``_uniform()`` and ``_normal()`` give one number for each item and run. For
      another shape per run, pass it, as in ``_zeros(1)``.
    - ``_stream(sampler, size=n)`` makes a stream. Its ``next()`` gives one round's numbers, drawn
      by ``sampler(rng, shape)``.
    - ``_kept_stream(sampler, size=n)`` makes a stream that repeats its first numbers, if switches
      cost and feedback is full. In all other games it is a ``_stream``.
    - ``_rngs`` has the random generators, one for each run.
    - ``_rounds_played()`` counts the rounds before this one, whether or not their feedback came.

    A subclass may also override these hooks, and those of ``Agent``:

    - ``_decide()`` returns this round's ``Decision``, if the agent draws in a way of its own.
    - ``_state_to_keep()`` returns what ``_learn`` will need of this round's state, if feedback is
      late. It comes back as ``last.kept_state``. Several built-in agents use this hook. In a
      subclass of one, keep what the parent returns too, and put that back into ``last.kept_state``
      before you call the parent's ``_learn``.
    - ``_on_policy``: set it to False if the agent can learn from logs of partial feedback.

    Args:
        env: An environment, a vector environment or a ``Game``.
        seed: Seeds the agent's own random stream. With the seed s, row i of a batch draws what a
            single agent with the seed s + i draws.

    Attributes:
        batched: A subclass does not inherit this, as it may be written for one run.
        t: The number of rounds that it has learned from.

    >>> class Greedy(Learner):
    ...     def _start(self):
    ...         self.sums = self._zeros()
    ...     @property
    ...     def probabilities(self):
    ...         return np.where(self.sums < 0, 1.0, 0.05)
    ...     def _learn(self, last):
    ...         self.sums += last.seen
    >>> from hypercube_env import Game
    >>> agent = Greedy(Game(n=2), seed=0)
    >>> agent.update(agent.act(), [-1.0, 1.0], 0.0)
    >>> agent.probabilities
    array([1.  , 0.05])
    """

    # Whether it weights partial feedback by its own probabilities, and so cannot learn from logs.
    _on_policy = True

    _tuned_to_range_ = False
    _assumes_no_base_ = False

    def __init__(self, env: EnvOrGame, seed: Seed = None) -> None:
        require_property(type(self), "probabilities")
        warn_of_retired_methods(self)
        self._rngs: list[np.random.Generator] = []
        self._guards_, self._converts_ = Guards(), False
        super().__init__(env, seed)
        if not (traits_of(self).has_sampler or traits_of(self).own_act):
            require_ability(self, "marginals")

    def reset(self, seed: Seed = None) -> None:
        """Forget everything, and call ``_start``. Without a seed, the random stream goes on."""
        (runs,) = self._run_shape_ or (1,)
        self._rngs = self._rngs_ = run_generators(seed, runs, self._rngs, agent_rng)
        self.rng, self._streams_ = self._rngs[0], {}
        super().reset()
        self._draws_ = Learner._kept_stream(self, uniform)
        self._ledger_, self.t = Ledger(self.game.delay), 0
        self._guards_.begin_game(self)
        try:
            self._start()
        except AttributeError as error:
            error.add_note("If _start needs an option, set it before you call super().__init__.")
            raise
        except MemoryError as error:
            raise too_large(self) from error

    # A round: act opens it, _wait_ may put it aside, and _answer_ hands it to _learn.

    def act(self, obs: Any = None) -> Bits:
        """The action for this round, as ``n`` bits. ``obs`` is not read, and may be left out."""
        self._guards_.check_turn(self)
        try:
            decision = self._decide()
        except MemoryError as error:
            raise too_large(self) from error
        self._guards_.check_decision(self, decision)
        if getattr(decision.bits, "dtype", None) is not BOOL:
            decision.bits = read_action(self.game, decision.bits, self._run_shape_) > 0
        return self._ledger_.open(self._explore_(decision))

    def decide(self) -> Decision:
        """Play a round whose feedback may come at any time. Its action is ``decision.bits``.

        Hand the decision to ``update`` in place of the action. Any number may be open at once.
        """
        if traits_of(self).own_act:
            raise ValueError(
                f"{type(self).__name__} has its own act, which decide would leave out. Move that "
                "code into _decide, or play it through BOLD(env, of=...)."
            )
        self.act()
        round_number = Learner._rounds_played(self)
        return self._ledger_.hand_out(self._wait_(), round_number)

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        """Learn from a round. A value that is not finite is refused, and changes nothing.

        Args:
            action: The bits that were played, or a ``Decision`` from ``decide``.
            obs: The losses that the feedback shows. Under bandit feedback it is ``[total]``.
            reward: Minus the action's total loss.
        """
        game, ledger, guards = self.game, self._ledger_, self._guards_
        seen, paid, is_small = read_feedback(game, self._run_shape_, obs, reward)
        record: PendingRound | None = None  # it stays None if the open round is answered
        if isinstance(action, Decision):
            record, round_number = ledger.take_back(action)
            guards.check_lateness(self, Learner._rounds_played(self) - round_number - 1)
        else:
            bits = _bits_played(self, action)
            if game.delay and not (record := ledger.after_delay(self._wait_(bits))):
                guards.check_nothing_is_seen(self, seen)
                return
        # This is faster than Round(...).
        last = tuple.__new__(Round, (record.bits.copy() if record else bits, seen, paid))
        guards.check_feedback(self, last)
        last = without_costs(game, last) if game.delay or game.switch_cost else last
        guards.check_answer(self, last, is_small)
        self._answer_(last, record)

    def _wait_(self, bits: Any = None) -> PendingRound:
        """End the round without its feedback. ``bits`` were played, or else its own decision."""
        decision = self._ledger_.open_decision() or Decision(bits, self.probabilities)
        return self._ledger_.wait(bits, decision, self._state_to_keep())

    def _answer_(self, last: Round, record: PendingRound | None = None) -> None:
        """Learn from a round that has waited as ``record``, or else from the open one."""
        last = as_other_feedback(self.game, last) if self._converts_ else last
        if record:
            _, last.decision, last.kept_state = record
        else:
            last.decision = self._ledger_.open_decision() or _logged(self, last.bits)
            last.kept_state = self._state_to_keep()
        try:
            self._learn(last)
        except MemoryError as error:
            raise too_large(self) from error
        self._ledger_.answered(record)
        self.t += 1
        if self._tuned_to_range_:
            self._guards_.check_range(self, last.seen)

    # What a subclass writes, and what it may call.

    @abstractmethod
    def _start(self) -> None:
        """Set the state to that of no knowledge."""

    @property
    @abstractmethod
    def probabilities(self) -> Floats:
        """The probability that each bit is 1 now, before uniform exploration is mixed in."""

    def _decide(self) -> Decision:
        """This round's action. By default it is drawn from ``probabilities``."""
        return draw_from_marginals(self, steadily=keeps_random_numbers(self.game))

    def _explore_(self, decision: Decision) -> Decision:
        return decision

    @abstractmethod
    def _learn(self, last: Round) -> None:
        """Take in a round. It has learned from ``self.t`` rounds before."""

    def _state_to_keep(self) -> Any:
        """What ``_learn`` needs of the state as it is in this round. It is ``last.kept_state``."""

    def _rounds_played(self) -> int:
        """How many rounds came before this one. While feedback is late, it is ahead of ``t``."""
        return self.t + self._ledger_.rounds_waiting()

    def _kept_stream(self, sampler: Sampler, size: int | None = None) -> Draws:
        """A ``_stream`` that repeats its first numbers, if switches cost and feedback is full."""
        kind = KeptDraws if keeps_random_numbers(self.game) else Draws
        return kind(self.game, self._run_shape_, self._rngs_, sampler, size or self.game.n)

    # What benchmarks and outer agents ask of any agent.

    def _fit_env(self, env: Any) -> Any:
        require_own_spaces(self, env)
        return env

    def _take_seat_(self, is_linear: bool) -> None:
        self._guards_.base_watch = None
        if not is_linear:
            self._guards_.end_bound(self, "plays an objective, for which no bound is proven.")

    def _learn_as_adviser_(self, last: Round, probabilities: Floats) -> None:
        if traits_of(self).own_update:
            super()._learn_as_adviser_(last, probabilities)
        else:  # this spares the checks of a round that is checked already
            self._ledger_.open(Decision(last.bits, probabilities))
            self._answer_(last)

    def _converts_feedback_(self, usable: Sequence[str]) -> bool:
        """With k = 1 either partial feedback gives the other.

        A class that also takes full feedback is left out, as it may branch on ``game.feedback``.
        """
        self._converts_ = picks_one(self.game) and "full" not in (self.game.feedback, *usable)
        return self._converts_

    def _can_batch_(self) -> bool:
        return traits_of(self).batched

    def _played_with_(self) -> Floats | None:
        decision = self._ledger_.open_decision()
        return None if decision is None or traits_of(self).own_act else decision.probabilities


def draw_from_marginals(learner: Learner, steadily: bool) -> Decision:
    """From its probabilities. A steady draw moves less, but is not uniform if they are equal."""
    x, subsets = learner.probabilities, learner.game.subsets
    sample = subsets.sample_steadily if steadily else subsets.sample
    return Decision(sample(x, learner._draws_.for_a_round()), x)


def _bits_played(learner: Learner, action: Any) -> Bits:
    """The action that ``update`` was given, in an array of its own."""
    ledger, shape = learner._ledger_, (*learner._run_shape_, learner.game.n)
    if ledger.open_action_is(action, shape):
        return action.copy()
    bits = read_action(learner.game, action, learner._run_shape_)
    may_be_its_own = ledger.open_decision() is None and traits_of(learner).own_act
    if not (may_be_its_own or ledger.open_action_is(bits, shape)):
        learner._guards_.check_logged_round(learner)
    return bits


def _logged(learner: Learner, bits: Bits) -> Decision:
    """For a round from a log, or from a subclass's own ``act``, which may state nothing."""
    is_lazy = traits_of(learner).own_act
    return Decision(bits, (lambda: learner.probabilities) if is_lazy else learner.probabilities)
