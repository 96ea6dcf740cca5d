"""Proven bounds on regret, and the learning rates that they are proven for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from hypercube_env.game import Game, edge_length, feedback_kind

LN2 = math.log(2)


class proven:
    """Makes ``regret_bound`` from a method that gives the bound on the binary cube, or None.

    A subclass reads None, unless it states a bound of its own.
    """

    def __init__(self, bound: Callable[[Any], float | None]) -> None:
        self.bound = bound

    def __set_name__(self, owner: type, name: str) -> None:
        self.owner = owner

    def __get__(self, agent: Any, kind: type | None = None) -> float | None:
        bound = self.bound(agent) if type(agent) is self.owner else None
        return None if bound is None else edge_length(agent.game) * bound


class Theorem(NamedTuple):
    """A learning rate for the binary cube, and the regret that is proven for it."""

    eta: float
    bound: float | None


def theorem(game: Game) -> Theorem:
    """For FTRL and OMD with each item's entropy."""
    if game.decision_set is not None:
        return Theorem(weights_theorem(game).eta, None)
    return cube_theorem(game) if game.subsets.independent else _entropy_with_k(game)


def cube_theorem(game: Game) -> Theorem:
    """The paper's."""
    n, rounds = game.n, game.horizon
    if game.feedback == "full":
        return Theorem(math.sqrt(LN2 / rounds), 2 * n * math.sqrt(rounds * LN2))
    if feedback_kind(game) == "bandit":
        return Theorem(math.sqrt(LN2 / (9 * n**2 * rounds)), 6 * n**2 * math.sqrt(rounds * LN2))
    return Theorem(math.sqrt(LN2 / rounds) / 2, None)


def weights_theorem(game: Game) -> Theorem:
    """For exponential weights, which are FTRL with entropy only on the whole cube."""
    if game.subsets.independent:
        return theorem(game)
    log_count, m, rounds = game.subsets.log_count, game.subsets.diameter / 2, game.horizon
    if game.feedback == "full":
        return Theorem(math.sqrt(2 * log_count / rounds) / m, m * math.sqrt(2 * rounds * log_count))
    return Theorem(math.sqrt(log_count / (2 * game.subsets.largest * game.n * rounds)), None)


def _entropy_with_k(game: Game) -> Theorem:
    share, m, rounds = game.subsets.share, game.subsets.diameter / 2, game.horizon
    entropy = -share * math.log(share) - (1 - share) * math.log1p(-share)
    if game.feedback != "full":
        return Theorem(math.sqrt(entropy / (2 * rounds)), None)
    eta = math.log1p(math.sqrt(2 * game.n * entropy / (m * rounds)))
    return Theorem(eta, (game.n * entropy + m * rounds * (math.expm1(eta) - eta)) / eta)
