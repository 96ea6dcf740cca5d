"""Compares what an agent sees behind wrappers with the rounds as they truly were."""

from collections.abc import Callable
from typing import Any

import numpy as np

from agents.benchmark.steps import Env, Step, Watcher
from agents.core.agent import Agent, env_info
from agents.core.games.environment import has_own_spaces, wrapper_names
from hypercube_env.arrays import Array
from hypercube_env.frictions import Frictions
from hypercube_env.game import batch_of, game_of
from hypercube_env.messages import listing, notify
from hypercube_env.referee import GroundTruth, Referee, referee_of
from hypercube_env.rules import feedback_of

LEAK = (
    " DelayObservation leaves the reward on time, which leaks each round's total loss. For "
    "feedback that comes late, pass delay= to the environment."
)


def ask_referee(env: Any, method: Callable[..., Any], *arguments: object) -> Any:
    """Call a method of ``Referee``. Gymnasium's own vector environments answer for each row."""
    if referee := referee_of(env):
        return method(referee, *arguments)
    return env.unwrapped.call("ask_referee", method, *arguments)


def ground_truth(env: Env) -> Callable[[], GroundTruth]:
    """A function that gives the last round."""
    if referee := referee_of(env):
        return referee.last_round
    return lambda: GroundTruth(
        *map(np.array, zip(*ask_referee(env, Referee.last_round), strict=True))
    )


def wrapper_checks(env: Env, agent: Agent) -> list[Watcher]:
    if not has_own_spaces(env, agent.game):
        return []
    if not (info := env_info(agent)).own_spaces:
        notify(f"The agent was built behind {listing(info.wrappers)}, and now plays without.")
    return [WrapperCheck(env).watch] if wrapper_names(env) and not agent._brings_wrappers else []


class WrapperCheck:
    """Warns once if wrappers that keep the spaces change the values. They may be meant to."""

    def __init__(self, env: Env) -> None:
        self.game, self.names, self.truth = game_of(env), wrapper_names(env), ground_truth(env)
        self.frictions, self.warned = Frictions(self.game, batch_of(env)), False

    def watch(self, action: Array, step: Step) -> None:
        if self.warned:
            return
        last, (obs, reward, *_) = self.truth(), step
        costs = last.losses * last.bits if self.game.feedback == "semi-bandit" else last.losses
        seen = feedback_of(self.game, last.losses, costs, last.paid)
        seen, earned = self.frictions.apply(last.bits, seen, last.paid)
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
