"""The two values of a learner's round: what it decided, and what it then saw."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.arrays import FLOAT64, Bits, Floats, all_finite, all_within, item_sums
from hypercube_env.game import Game
from hypercube_env.rules import observation_size, paid_for


class Decision:
    """An action, and the marginal probability with which each of its bits was drawn.

    A ``Learner`` returns one from ``_decide``. Exploration, the loss estimates and the measures of
    regret all read the probabilities from there. ``Learner.decide`` hands one out for live use.

    Args:
        bits: The action. It is kept as ``bits``.
        probabilities: For each item, the probability that its bit was 1. With None, the measures
            charge the agent for its action. Costly ones can be given as a function of no
            arguments, which is called when they are first read. That can be after ``_learn``, so
            the function must not use state that ``_learn`` changes.

    >>> Decision([True, False], lambda: np.array([0.9, 0.2])).probabilities
    array([0.9, 0.2])
    """

    def __init__(
        self, bits: ArrayLike, probabilities: Floats | Callable[[], Floats | None] | None = None
    ) -> None:
        self.bits: Any = bits
        if callable(probabilities):
            self._compute = probabilities
        else:
            self.probabilities = probabilities

    @functools.cached_property
    def probabilities(self) -> Floats | None:
        """The marginals that the bits were drawn with, or None if the agent stated none."""
        return self._compute()

    def __getstate__(self) -> dict[str, Any]:
        # The function may be a lambda, which cannot be pickled.
        return {"probabilities": self.probabilities, **vars(self), "_compute": None}


def is_lazy(decision: Decision) -> bool:
    return "probabilities" not in vars(decision)


class _Feedback(NamedTuple):
    bits: Bits
    seen: Floats
    paid: Floats


class Round(_Feedback):
    """One round as the player knows it. ``Learner._learn`` gets it as ``last``.

    It unpacks as ``bits, seen, paid``.

    Args:
        bits: The action.
        seen: The observation. Under bandit feedback it holds only the total loss.
        paid: The total loss, without any cost per switch. Its last axis has length 1, so that it
            broadcasts over the items.

    Attributes:
        decision: The ``Decision`` that the round was played with. The learner sets it.
        kept_state: What the learner's ``_state_to_keep`` returned in that round.

    >>> last = Round(np.array([1, 0]), np.array([0.5, -1.0]), np.array([0.5]))
    >>> last.paid * last.bits
    array([0.5, 0. ])
    """

    decision: Decision
    kept_state: Any

    @property
    def probabilities(self) -> Any:
        """The marginals that the round was played with, or None if the agent stated none."""
        return self.decision.probabilities

    def _replace(self, **fields: Any) -> Self:
        changed = super()._replace(**fields)
        vars(changed).update(vars(self))
        return changed


def read_feedback(
    game: Game, batch: tuple[int, ...], obs: Any, reward: Any
) -> tuple[Floats, Floats, bool]:
    """What was seen, what was paid, and whether losses within [-1, 1] could give both."""
    seen, shape = np.asarray(obs, FLOAT64), (*batch, observation_size(game))
    if type(reward) is float:  # as in a single run, for which this is faster
        paid, is_small = np.array([-reward]), -game.n <= reward <= game.n
    else:
        paid = -np.asarray(reward, FLOAT64)[..., None]
        is_small = all_within(paid, game.n)
    if seen.shape != shape or paid.shape[:-1] != batch:
        raise ValueError(
            f"Under {game.feedback} feedback, update takes an observation of shape {shape} and a "
            f"reward of shape {batch}, not {seen.shape} and {paid.shape[:-1]}."
            + (" Pass a total loss as [loss]." if not seen.shape and shape == (1,) else "")
        )
    is_small = is_small and all_within(seen, game.n if game.feedback == "bandit" else 1.0)
    if not (is_small or (all_finite(paid) and all_finite(seen))):
        raise ValueError("update got a value that is not finite, and learned nothing from it.")
    return seen, paid, is_small


def without_costs(game: Game, last: Round) -> Round:
    """With the total that the observation shows, as a reward may hold costs or other rounds."""
    return Round(last.bits, last.seen, paid_for(game, last.bits, last.seen)[..., None])


def as_other_feedback(game: Game, last: Round) -> Round:
    """Where at most one item is chosen, either kind of partial feedback gives the other."""
    if game.feedback == "bandit":
        return Round(last.bits, last.seen * last.bits + 0.0, last.paid)
    return Round(last.bits, item_sums(last.seen), last.paid)
