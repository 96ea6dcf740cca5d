"""The third kind of adversary, which answers an action with one number."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.adversaries.base import Adversary, adversary_name
from hypercube_env.arrays import Array, Bits, Floats
from hypercube_env.game import Game, UnplayableError
from hypercube_env.options import positive
from hypercube_env.rules import point_of

MAX_SUBSETS = 2**20
# An objective is asked about so many numbers at a time, while its set is listed.
LISTED_CELLS = 2**20


class Objective(Adversary):
    """Answers an action with a total, which may have a base, and in which items may interact.

    Write ``expected_total``, and for noise also ``total``. The feedback is bandit feedback. Regret
    is the sum of the action's expected totals, minus that of the best subset. That subset must be
    the same in every round. Actions are points of the domain: 0 and 1, or -1 and +1.

    With ``batched = True`` in the class's own body, one object plays all runs of a batch. The last
    axis but one of ``actions`` is then that of the runs.

    Attributes:
        scale: Totals are divided by this, and must then lie from -n to n. Set it in the body of
            the class or in its constructor.

    >>> import gymnasium as gym
    >>> class Build(Objective):
    ...     scale = 100
    ...     def expected_total(self, t, actions):
    ...         return 90 - actions @ [20, 10] + 15 * actions[..., 0] * actions[..., 1]
    >>> env = gym.make("HypercubeOLO-v0", n=2, adversary=Build)
    >>> _ = env.reset(seed=0)
    >>> _, reward, _, _, info = env.step([1, 1])
    >>> reward, round(float(info["regret"]), 9)
    (-0.75, 0.05)
    """

    scale: float = 1.0
    _feedback_ = "bandit"

    @abstractmethod
    def expected_total(self, t: int, actions: Floats) -> ArrayLike:
        """The mean total of each action in round ``t``: from the shape (..., n) to (...).

        It must draw no random number, and change no state.
        """

    def total(self, t: int, action: Floats) -> ArrayLike:
        """One measurement of the action that is played in round ``t``. By default, its mean."""
        return self.expected_total(t, action)

    def best_action(self) -> ArrayLike:
        """A legal action with the least expected total. It is called after each ``reset``.

        By default it is found by listing the subsets, of which there may be 2^20. A game stops with
        an error once it meets a better action.
        """
        return best_of(self.game, listed_means(self))

    def loss(self, t: int) -> ArrayLike:
        """Raises a ``TypeError``, because an objective has no loss for each item."""
        raise TypeError("An objective has no loss for each item. Call total(t, action).")

    expected_loss = loss  # so every measure accepts it, and none calls this

    def _check_game_(self, game: Game) -> None:
        """Refuse a game that it cannot play, before anything is played."""
        positive(f"The scale of {adversary_name(self)!r}", self.scale)
        if game.feedback != "bandit":
            raise UnplayableError(
                f"The objective {adversary_name(self)!r} has only a total, so it cannot give "
                f"{game.feedback} feedback. Leave the feedback out, or make it bandit."
            )
        if type(self).best_action is Objective.best_action:
            require_a_list(
                self, game, "Give its class a method best_action(), or take fewer items."
            )

    def _facts_(self, games: Sequence[Game]) -> dict[str, Any] | None:
        """What results store of it."""
        name = adversary_name(self)
        facts = {"name": name, "scale": float(self.scale), "sha256": "", "warnings": []}
        return facts | {"description": f"the objective {name}"} if self.scale != 1 else None


def can_be_listed(game: Game) -> bool:
    return not game.subsets.lacks("numbers") and game.subsets.count <= MAX_SUBSETS


def require_a_list(objective: Objective, game: Game, cure: str) -> None:
    if not can_be_listed(game):
        raise UnplayableError(
            f"The best subset of {adversary_name(objective)!r} is found in a list of up to "
            f"{MAX_SUBSETS:,} subsets, and there is no such list of {game.subsets}. {cure}"
        )


def listed_means(objective: Objective, t: int = 0) -> Iterator[Floats]:
    """The means of all subsets in the order of their numbers, a few at a time."""
    game, count = objective.game, int(objective.game.subsets.count)
    step = max(LISTED_CELLS // (game.n * len(objective._rngs_)), 1)
    for start in range(0, count, step):
        bits = game.subsets.numbered(np.arange(start, min(start + step, count)))
        yield means_of(objective, t, in_each_run(objective, bits))


def best_of(game: Game, listed: Iterator[Floats]) -> Bits:
    least, number, start = np.array(np.inf), np.array(0), 0
    for means in listed:
        number = np.where(means.min(0) < least, start + means.argmin(0), number)
        least, start = np.minimum(least, means.min(0)), start + len(means)
    return game.subsets.numbered(number)


def in_each_run(objective: Objective, bits: Array) -> Floats:
    """From a list of subsets to their points, with the axis of runs that a batch has."""
    points, runs = point_of(objective.game, bits), objective._run_shape_
    return points[:, None].repeat(runs[0], axis=1) if runs else points


def means_of(objective: Objective, t: int, points: Floats) -> Floats:
    """``expected_total``, held to the rules."""
    try:
        means = objective.expected_total(t, points)
    except (ValueError, IndexError, TypeError) as error:
        error.add_note(f"expected_total got actions of the shape {points.shape}. {_ALL_AT_ONCE}")
        raise
    return _checked(objective, "expected_total", t, means, points.shape[:-1])


def total_of(objective: Objective, t: int, point: Floats) -> Floats:
    """``total``, held to the rules."""
    return _checked(objective, "total", t, objective.total(t, point), point.shape[:-1])


def _checked(
    objective: Objective, method: str, t: int, answer: ArrayLike, shape: tuple[int, ...]
) -> Floats:
    totals = np.asarray(answer)
    if totals.dtype.kind not in "biuf" or totals.shape != shape:
        found = f"the shape {totals.shape}" if totals.dtype.kind in "biuf" else f"{answer!r:.40}"
        cure = f"numbers of the shape {shape}. {_ALL_AT_ONCE}" if shape else "one number."
    elif not np.isfinite(totals).all():
        found = str(totals[~np.isfinite(totals)].flat[0])
        cure = "finite numbers. Give a trial that fails a large total instead."
    else:
        return totals.astype(np.float64)
    raise ValueError(
        f"{method} of the objective {adversary_name(objective)!r} returned {found} in round {t}. "
        f"It must return {cure}"
    )


_ALL_AT_ONCE = (
    "It gets many actions at once, with the items on the last axis. So write actions[..., i], "
    "actions @ effects and sum(axis=-1). If it is written for another number of items, pass n=."
)
