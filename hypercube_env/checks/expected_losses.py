"""Tests an adversary's expected losses against the losses that it draws."""

import functools

import numpy as np

from hypercube_env.adversaries import Adversary
from hypercube_env.adversaries.base import adversary_name, components, require_expectations
from hypercube_env.adversaries.objective import Objective
from hypercube_env.arrays import Floats
from hypercube_env.checks.objective import errors_of
from hypercube_env.checks.outcome import AuditError, passes
from hypercube_env.env import env_for
from hypercube_env.game import Game, UnplayableError
from hypercube_env.referee import Referee
from hypercube_env.registry import is_ours

GAMES = 4
AUDITED_ROUNDS, AUDITED_CELLS = 250, 2**18
# An empirical Bernstein bound allows so many standard deviations, plus so many largest steps.
DEVIATIONS, STEPS = 5.5, 8


def audit_expectations(adversary: Adversary, game: Game) -> None:
    """A short check of each adversary in play that is a user's."""
    rounds = min(AUDITED_ROUNDS, AUDITED_CELLS // game.n + 1)
    for each in components(adversary):
        if not is_ours(each):
            passes(functools.partial(check_expectations, each, game, rounds))


def check_expectations(adversary: Adversary, game: Game, rounds: int) -> None:
    """True means leave errors that average 0, also when they are weighted by the past."""
    try:
        require_expectations(adversary)
    except UnplayableError:
        return
    who = f"The adversary {adversary_name(adversary)!r}"
    if isinstance(adversary, Objective):
        if is_biased(errors_of(adversary, game, rounds)):
            raise AuditError(
                f"{who} draws totals whose mean is not its expected_total. State the mean of "
                "total, with its base and after any clipping."
            )
        return
    games = np.array([_draw(adversary, game, rounds, seed, True) for seed in range(GAMES)])
    losses, means = games[:, :, 0], games[:, :, 1]
    if not np.array_equal(losses[0], _draw(adversary, game, rounds, 0, False)[:, 0]):
        raise AuditError(
            f"{who} draws other losses once it is asked for their means. Stating them must change "
            "no state, and draw no random number."
        )
    errors = losses - means
    earlier = np.pad(errors[:, :-1], [(0, 0), (1, 0), (0, 0)])
    weights = {
        "are lower or higher on average": np.ones_like(errors),
        "lie nearer to 0 or farther from it": np.sign(means),
        "stay off for a whole game": np.sign(earlier.cumsum(1)),
        "depend on the round before": np.sign(earlier),
    }
    for symptom, weight in weights.items():
        if is_biased((weight * errors).reshape(-1, game.n)):
            raise AuditError(
                f"{who} misstates its expected losses: its draws {symptom}. State each loss's "
                "mean after any clipping, given the past and all that was drawn in reset."
            )


def is_biased(errors: Floats) -> bool:
    """Whether an item's errors, or those of all items together, clearly do not average 0."""
    steps = np.column_stack([errors, errors.mean(1)])
    return is_far_from_zero(steps.sum(0), (steps**2).sum(0))


def is_far_from_zero(sums: Floats, squares: Floats) -> bool:
    """Whether a sum of errors is too large for steps with a mean of 0 and these summed squares."""
    return bool(np.any(abs(sums) > DEVIATIONS * np.sqrt(squares) + 2 * STEPS))


def _draw(adversary: Adversary, game: Game, rounds: int, seed: int, expect: bool) -> Floats:
    """For each round its losses, and their means if they are asked for."""
    env, drawn = env_for(game, adversary), []
    env.ask_referee(Referee.expect, expect)
    env.reset(seed=seed)
    env.action_space.seed(seed)
    for _ in range(min(rounds, game.horizon)):
        env.step(env.action_space.sample())
        last = env.ask_referee(Referee.last_round)
        drawn.append(np.array([last.losses, last.expected][: 1 + expect]))
    return np.array(drawn)
