"""Proven bounds on regret, and the learning rates that they are proven for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from agents.core.agent import env_info
from agents.core.games.supports import covers_costs
from agents.core.maths.moments import uniform_moments
from hypercube_env.frictions import has_frictions
from hypercube_env.game import Game
from hypercube_env.rules import edge_length, feedback_kind

LN2 = math.log(2)


class proven:
    """Makes ``regret_bound`` from a method that gives the bound on the binary cube, or None.

    A subclass reads None, unless it states a bound of its own. So does an agent in a game with a
    delay, one in a game with a cost per switch that it does not list in ``supports``, and one
    that was built on an objective. So does one whose play has left the ``conditions``.
    """

    covers_delay = False

    def __init__(self, bound: Callable[[Any], float | None]) -> None:
        self.bound = bound

    def __set_name__(self, owner: type, name: str) -> None:
        self.owner = owner

    def __get__(self, agent: Any, kind: type | None = None) -> float | None:
        applies = agent is not None and kind is self.owner and covers_costs(agent)
        applies = applies and env_info(agent).is_linear and not agent._guards_.breach
        bound = (
            self.bound(agent) if applies and (self.covers_delay or not agent.game.delay) else None
        )
        return None if bound is None else edge_length(agent.game) * bound


class proven_with_delay(proven):
    """For a method that takes the game's delay into account."""

    covers_delay = True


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
    """The paper's. It has none for semi-bandit feedback, and docs/shield.md proves that one."""
    n, rounds = game.n, game.horizon
    if game.feedback == "full":
        stretched = rounds * stretch(game)
        return Theorem(math.sqrt(LN2 / stretched), 2 * n * math.sqrt(stretched * LN2))
    if feedback_kind(game) == "bandit":
        bound = None if has_frictions(game) else 6 * n**2 * math.sqrt(rounds * LN2)
        return Theorem(math.sqrt(LN2 / (9 * n**2 * rounds)), bound)
    bound = None if has_frictions(game) else 3.25 * n * math.sqrt(rounds * LN2)
    return Theorem(math.sqrt(LN2 / rounds) / 2, bound)


def stretch(game: Game) -> float:
    """By what factor frictions raise the term eta T of a bound, as a loss moves x by eta / 4."""
    return 1 + (game.delay + game.switch_cost) / 4


def weights_theorem(game: Game) -> Theorem:
    """For exponential weights, which are FTRL with entropy only on the whole cube."""
    if game.subsets.independent:
        return theorem(game)
    log_count, m = game.subsets.log_count, game.subsets.diameter / 2
    if game.feedback != "full":
        return _comband(game) if is_comband(game) else _semi_bandit_weights(game)
    stretched = _stretched_off_the_cube(game)
    bound = None if game.switch_cost else m * math.sqrt(2 * stretched * log_count)
    return Theorem(math.sqrt(2 * log_count / stretched) / m, bound)


def _semi_bandit_weights(game: Game) -> Theorem:
    log_count, s, n = game.subsets.log_count, game.subsets.largest, game.n
    bound = (2 + s / (4 * n)) * math.sqrt(2 * s * n * game.horizon * log_count)
    eta = math.sqrt(log_count / (2 * s * n * game.horizon))
    return Theorem(eta, None if has_frictions(game) else bound)


def is_comband(game: Game) -> bool:
    """Whether an estimate of the losses needs the second moments of a draw from the set."""
    return feedback_kind(game) == "bandit" and not game.subsets.independent


def needed_gamma(game: Game, eta: float) -> float:
    """The exploration with which eta times no subset's estimated loss is above 1."""
    if is_comband(game):
        return eta * game.subsets.largest**2 / uniform_moments(game.subsets).least_eigenvalue
    return 4 * game.n**2 * edge_length(game) * eta if feedback_kind(game) == "bandit" else 0.0


def _comband(game: Game) -> Theorem:
    """On the cube, these formulas give the paper's. docs/decision-sets.md has the proof."""
    moments, s, log_count = (
        uniform_moments(game.subsets),
        game.subsets.largest,
        game.subsets.log_count,
    )
    cost = game.horizon * (s**2 * moments.rank + 2 * s**3 / moments.least_eigenvalue)
    is_proven = moments.is_exact and not has_frictions(game)
    return Theorem(
        math.sqrt(log_count / cost), 2 * math.sqrt(cost * log_count) if is_proven else None
    )


def _entropy_with_k(game: Game) -> Theorem:
    share, m, rounds = game.subsets.share, game.subsets.diameter / 2, game.horizon
    entropy = -share * math.log(share) - (1 - share) * math.log1p(-share)
    if game.feedback != "full":
        return Theorem(math.sqrt(entropy / (2 * rounds)), None)
    eta = math.log1p(math.sqrt(2 * game.n * entropy / (m * _stretched_off_the_cube(game))))
    bound = (game.n * entropy + m * rounds * (math.expm1(eta) - eta)) / eta
    return Theorem(eta, None if has_frictions(game) else bound)


def _stretched_off_the_cube(game: Game) -> float:
    """The horizon to tune for. Each round of delay costs twice as much as Hoeffding's term."""
    return game.horizon * (1 + 2 * (game.delay + game.switch_cost))
