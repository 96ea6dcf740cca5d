"""What uniform play guarantees. A bound that is no lower says nothing."""

import numpy as np

from hypercube_env.frictions import keeps_random_numbers
from hypercube_env.game import Game
from hypercube_env.rules import edge_length


def uniform_bound(game: Game) -> float:
    """The most expected regret that uniform play can have. Constant losses reach it.

    If item i is chosen with probability p_i, a round's regret against the subset X is the sum of
    (p_i - X_i) l_i. That is largest with the lowest loss on the items of X, and the highest on the
    others. It is then linear in X, so the set's oracle finds the worst X.

    Where the p_i are unknown, it is a bound that holds for any play.

    >>> uniform_bound(Game(n=16, horizon=5000)), uniform_bound(Game(n=4, k=1, horizon=100))
    (40000.0, 150.0)
    """
    subsets, (low, high) = game.subsets, game.loss_range
    if subsets.share is None:
        return bound_of_any_play(game, subsets.diameter)
    p = np.broadcast_to(subsets.share, game.n)
    inside, outside = (p - 1) * low, p * high
    each_round = outside.sum() - subsets.best_loss(outside - inside)
    return _total(game, each_round, flips=2 * (p * (1 - p)).sum())


def bound_of_any_play(game: Game, diameter: int) -> float:
    """For a set in which two subsets differ in at most so many items."""
    return _total(game, diameter * max(map(abs, game.loss_range)), flips=diameter)


def _total(game: Game, each_round: float, flips: float) -> float:
    costs = 0 if keeps_random_numbers(game) else game.switch_cost * flips * (game.horizon - 1)
    return float(edge_length(game) * each_round * game.horizon + costs)
