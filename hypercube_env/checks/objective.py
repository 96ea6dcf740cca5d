"""Tests an objective's best subset and its means, at a few rounds."""

import numpy as np

from hypercube_env.adversaries.base import adversary_name
from hypercube_env.adversaries.objective import Objective, means_of, total_of
from hypercube_env.adversaries.objective_feed import require_best
from hypercube_env.arrays import Floats
from hypercube_env.checks.outcome import AuditError
from hypercube_env.env import env_for
from hypercube_env.game import Game
from hypercube_env.rules import point_of

RIVALS = 2**16
ACTIONS = 4


def errors_of(objective: Objective, game: Game, draws: int) -> Floats:
    """Totals minus their means, in a column for each of a few rounds and actions.

    They are divided by the largest, as an objective's noise may have any size. On the
    way it checks the best subset in those rounds.
    """
    env = env_for(game, objective)
    env.reset(seed=0)
    env.action_space.seed(0)
    playing, best = env._referee.feed.adversaries[0], env._referee.feed.best
    totals, means = [], []
    for t in np.unique(np.linspace(0, game.horizon - 1, 4).astype(int)).tolist():
        require_best(playing, best, t, RIVALS)
        for bits in [best, *(env.action_space.sample() for _ in range(ACTIONS - 1))]:
            means.append(_steady_mean(playing, t, point_of(game, bits)))
            totals.append([total_of(playing, t, point_of(game, bits)) for _ in range(draws)])
    errors = np.transpose(totals) - means
    # Totals that never differ may be those of an event that is too rare to have shown.
    errors *= np.ptp(totals) > 0 and abs(errors) > 1e-6 * np.abs(means)
    return errors / np.maximum(abs(errors).max(), 1e-300)


def _steady_mean(objective: Objective, t: int, point: Floats) -> Floats:
    alone = means_of(objective, t, point)
    among_others = means_of(objective, t, np.stack([point, point]))
    if not np.allclose(among_others, alone, 1e-6, 0):
        raise AuditError(
            f"The objective {adversary_name(objective)!r} gives one action several expected "
            "totals in one round. expected_total must draw no random number, change no state, "
            "and sum only over the last axis. Put the noise into total."
        )
    return alone
