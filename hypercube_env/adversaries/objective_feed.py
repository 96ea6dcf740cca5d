"""Collects the totals of every run's objective, and holds them to the rules."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hypercube_env.adversaries.base import adversary_name
from hypercube_env.adversaries.loss_feed import Feed, Settled
from hypercube_env.adversaries.objective import (
    Objective,
    can_be_listed,
    in_each_run,
    means_of,
    total_of,
)
from hypercube_env.arrays import FLOAT32, Array, Bits, Floats
from hypercube_env.game import Game
from hypercube_env.registry import is_ours
from hypercube_env.rules import observation_reach, point_of, read_action
from hypercube_env.runs import RunGenerators, is_batched

# In scaled units, an action may seem better than the best one by this much, from rounding.
SLACK = 1e-6
# A user's best action is compared with about so many others, as a player may never meet a better
# one. That happens before a game, at its end, and once in so many rounds.
RIVALS, COMPARED_EVERY = 256, 128


class ObjectiveFeed(Feed):
    """One copy of an objective for each run, unless it is batched."""

    def __init__(self, objective: Objective, game: Game, batch: tuple[int, ...]) -> None:
        objective._check_game_(game)
        self.scale, self.is_one = float(objective.scale), is_batched(objective) or not batch
        super().__init__(objective, game, batch)

    def reset(self, rngs: Sequence[Any]) -> None:
        super().reset([RunGenerators(rngs)] if self.is_one and self.batch else rngs)
        if self.adversaries[0].scale != self.scale:
            raise ValueError(
                f"The objective {self.name!r} changed its scale in reset, but results have one "
                "scale for all runs. Set it in the body of the class or in its constructor."
            )
        self.best = np.reshape(list(map(checked_best, self.adversaries)), (*self.batch, -1))
        self.best_point, self.regret = point_of(self.game, self.best), np.zeros(self.batch)[()]

    def settle(self, t: int, point: Floats) -> Settled:
        # The first axis has 1 after it, so that code for a single action fails even when n is 2.
        pair = np.stack([point, self.best_point])[:, None]
        means = self._ask(lambda each, actions: means_of(each, t, actions), pair)
        paid = self._ask(lambda each, action: total_of(each, t, action), point.copy())[()]
        self._check_range(paid, t)
        if (excess := means[0, 0] - means[1, 0]).min() < -SLACK:
            run = excess.argmin()
            better, best = (each.reshape(-1, self.game.n)[run] for each in (point, self.best))
            raise not_the_best(self.name, best, better, t)
        if t == self.game.horizon - 1 or not (t + 1) % COMPARED_EVERY:
            self._compare_best(t)
        actions = [point] if self.is_one else point
        for objective, action in zip(self.adversaries, actions, strict=True):
            objective.observe(action)
        self.regret = self.regret + np.maximum(excess, 0.0)
        return np.asarray(paid + 0.0, FLOAT32)[..., None], paid, self.regret.copy()

    def _ask(self, question: Callable[[Objective, Floats], Floats], points: Floats) -> Floats:
        if self.is_one:
            return question(self.adversaries[0], points) / self.scale
        answers = [question(each, points[..., run, :]) for run, each in enumerate(self.adversaries)]
        return np.stack(answers, -1) / self.scale

    def _compare_best(self, t: int) -> None:
        if not is_ours(self.adversaries[0].expected_total):
            bests = [self.best] if self.is_one else self.best
            for objective, best in zip(self.adversaries, bests, strict=True):
                require_best(objective, best, t, RIVALS)

    def _check_range(self, totals: Floats, t: int) -> None:
        reach = observation_reach(self.game)
        if (largest := abs(totals).max()) > reach * (1 + 1e-8):
            raise ValueError(
                f"The objective {self.name!r} gave a total of size {largest * self.scale:g} in "
                f"round {t}. Divided by its scale of {self.scale:g}, a total must lie from "
                f"{-reach} to {reach}. Give its class a scale of at least the largest total over "
                f"{reach}."
            )

    def _copies(self) -> int:
        return 1 if self.is_one else math.prod(self.batch)


def checked_best(objective: Objective) -> Bits:
    """The bits of ``best_action``. A batched objective may give one action for all its runs."""
    game, runs, given = objective.game, objective._run_shape_, np.asarray(objective.best_action())
    try:
        best = read_action(game, np.tile(given, (*runs, 1)) if given.ndim == 1 else given, runs)
    except ValueError as error:
        name = adversary_name(objective)
        raise ValueError(f"best_action of {name!r} must return a legal action. {error}") from None
    if not is_ours(objective.best_action):
        require_best(objective, best, 0, RIVALS)
    return best


def require_best(objective: Objective, best: Bits, t: int, rivals: int) -> None:
    """Compare ``best`` with all subsets, or else with that many random ones and its neighbours."""
    game, bests = objective.game, best.reshape(-1, objective.game.n)
    others = _rivals(game, bests[0], rivals)
    least = means_of(objective, t, point_of(game, best))
    leads = (least - means_of(objective, t, in_each_run(objective, others))) / objective.scale
    if leads.max() > SLACK:
        rival, run = divmod(leads.argmax(), len(bests))
        raise not_the_best(adversary_name(objective), bests[run], others[rival], t)


def _rivals(game: Game, best: Bits, most: int) -> Array:
    subsets, rng = game.subsets, np.random.default_rng(0)
    if can_be_listed(game) and subsets.count <= most:
        return subsets.numbered(np.arange(subsets.count))
    count = min(RIVALS, max(2**20 // game.n, 1))
    distances = np.tile(1.0 - 2 * best, (min(count, game.n), 1))
    distances[np.arange(len(distances)), rng.permutation(game.n)[:count]] *= -np.inf
    return np.concatenate([subsets.best(distances), subsets.uniform(rng.random((count, game.n)))])


def not_the_best(name: str, best: Array, better: Array, t: int) -> ValueError:
    best_items, better_items = (np.flatnonzero(each > 0).tolist() for each in (best, better))
    return ValueError(
        f"In round {t} of the objective {name!r}, the items {better_items!s:.80} have a lower "
        f"expected total than its best subset {best_items!s:.80}. Correct best_action or "
        "expected_total. The best subset must be the same in every round."
    )
