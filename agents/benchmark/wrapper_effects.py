"""Compares what an agent sees behind wrappers with the rounds as they truly were."""

from collections.abc import Callable
from typing import Any

import numpy as np

from agents.core.games.environment import wrapper_names
from hypercube_env.arrays import total
from hypercube_env.frictions import Frictions
from hypercube_env.game import batch_of, game_of
from hypercube_env.messages import listing, notify
from hypercube_env.referee import TrueRound, referee_of
from hypercube_env.rules import feedback_of, point_of

LEAK = (
    " DelayObservation leaves the reward on time, which leaks each round's total loss. For "
    "feedback that comes late, pass delay= to the environment."
)


def ask_referee(env: Any, method: str, *arguments: Any) -> Any:
    """Call a method of the referee. Gymnasium's own vector environments answer for each row."""
    if referee := referee_of(env):
        return getattr(referee, method)(*arguments)
    return env.unwrapped.call("ask_referee", method, *arguments)


def true_rounds(env: Any) -> Callable[[], TrueRound]:
    """A function that gives the last round."""
    if referee := referee_of(env):
        return referee.last_round
    return lambda: TrueRound(*map(np.array, zip(*ask_referee(env, "last_round"), strict=True)))


class WrapperCheck:
    """Warns once if wrappers that keep the spaces change the values. They may be meant to."""

    def __init__(self, env: Any) -> None:
        self.game, self.names, self.truth = game_of(env), wrapper_names(env), true_rounds(env)
        self.frictions, self.warned = Frictions(self.game, batch_of(env)), False

    def __call__(self, action: Any, obs: Any, reward: Any) -> None:
        if self.warned:
            return
        last = self.truth()
        costs = point_of(self.game, last.bits) * last.losses
        paid = total(costs)
        seen = feedback_of(self.game, last.losses, costs, paid)
        seen, earned = self.frictions.apply(last.bits, seen, paid)
        pairs = {
            "actions": (np.asarray(action) > 0, last.bits),
            "observations": (obs, seen),
            "rewards": (reward, earned),
        }
        if changed := [what for what, pair in pairs.items() if not np.allclose(*pair, 1e-6, 0)]:
            self.warned = True
            notify(
                f"Behind {listing(self.names)}, the agent's {' and '.join(changed)} differ from "
                "the game's own. Regret counts the true losses, and no proven bound applies."
                + (LEAK if "DelayObservation" in self.names else "")
            )
