"""A game in progress. The single and the vector environment are thin shells around this."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from gymnasium.error import ResetNeeded

from hypercube_env.adversaries import Adversary
from hypercube_env.adversaries.base import require_expectations
from hypercube_env.adversaries.loss_feed import Feed, loss_feed
from hypercube_env.adversaries.objective import Objective
from hypercube_env.adversaries.objective_feed import ObjectiveFeed
from hypercube_env.arrays import Array, Bits, Floats, keep_freed_memory
from hypercube_env.frictions import Frictions, has_frictions
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.options import one_of
from hypercube_env.rendering.recording import RENDER_MODES, Recording
from hypercube_env.rules import BLOCK_CELLS, observation_size, point_of, read_action

MAX_BATCH_CELLS = 2**28
LARGE_ROUND = 2**14


class GroundTruth(NamedTuple):
    """A round before any delay, cost or wrapper changed it. ``Feed`` explains the last three."""

    bits: Bits
    paid: Floats
    losses: Any
    expected: Any
    best: Any


class Referee(Upgradable):
    """Takes actions, asks the adversaries, and keeps the score, for a ``batch`` of runs."""

    def __init__(
        self, batch: tuple[int, ...], adversary: Adversary, game: Game, render_mode: str | None
    ) -> None:
        if render_mode is not None:
            one_of("render_mode", render_mode, RENDER_MODES)
        self.game = replace(game)  # which checks that it is playable
        most = MAX_BATCH_CELLS // max(self.game.n * (self.game.delay + 1), BLOCK_CELLS)
        if batch and batch[0] > most:
            delay = f" and delay={self.game.delay:,}" if self.game.delay else ""
            raise ValueError(
                f"num_envs={batch[0]:,} is over the limit of {most:,} for n={self.game.n:,}"
                f"{delay}. Play the runs in several batches, as compare does."
            )
        if math.prod(batch) * self.game.n >= LARGE_ROUND:
            keep_freed_memory()
        self.batch = batch
        self.render_mode = render_mode
        self.feed = _feed(adversary, self.game, batch)
        self.recording: Recording | None = None
        self.frictions: Frictions | None = None  # in a game with a delay or a cost per switch
        self.t: int | None = None

    @property
    def over(self) -> bool:
        return self.t == self.game.horizon

    def start(self, rngs: Sequence[np.random.Generator]) -> Array:
        """Begin a game, with one generator per run. Returns the first observation."""
        self.feed.reset(rngs)
        self.t = 0
        self.frictions = Frictions(self.game, self.batch) if has_frictions(self.game) else None
        if self.render_mode:
            self.recording = Recording(self.game, len(rngs))
        return np.zeros((*self.batch, observation_size(self.game)), np.float32)

    def play(self, action: Any) -> tuple[Array, Floats, dict[str, Any]]:
        """Play one round. Returns the observation, the reward and the info."""
        game = self.game
        t = self.require_a_round()
        bits = read_action(game, action, self.batch)
        observation, paid, regret = self.feed.settle(t, point_of(game, bits))
        self.t, self.last_bits, self.last_paid = t + 1, bits, paid
        if self.frictions:
            observation, reward = self.frictions.apply(bits, observation, paid)
            regret += game.switch_cost * self.frictions.switches
        else:
            reward = 0.0 - paid
        if self.recording:
            self.recording.add(self.feed.losses, bits, paid, regret)
        return observation, reward, self.info(regret)

    def require_a_round(self) -> int:
        """The number of the round that is to be played."""
        if self.t is None:
            raise ResetNeeded("The game has not begun: call reset() before step().")
        if self.t == self.game.horizon:
            raise ResetNeeded(f"The game ended at its horizon of {self.t} rounds: call reset().")
        return self.t

    def info(self, regret: Any) -> dict[str, Any]:
        if self.frictions and self.game.switch_cost:
            return {"regret": regret, "switches": self.frictions.switches.copy()}
        return {"regret": regret}

    @property
    def last_losses(self) -> Any:
        return self.feed.losses

    def adversary(self) -> Adversary:
        """That of the first run. All others are copies of it."""
        return self.feed.adversaries[0]

    def last_round(self) -> GroundTruth:
        feed = self.feed
        return GroundTruth(self.last_bits, self.last_paid, feed.losses, feed.expected, feed.best)

    def expect(self, wanted: bool) -> None:
        """Whether the games from the next one on should ask for the expected losses too."""
        if wanted:
            require_expectations(self.adversary())
        self.feed.expects = wanted

    def render(self, run: int) -> Any:
        if self.render_mode is None:
            return None
        if self.recording is None:
            raise ResetNeeded("There is nothing to draw yet: call reset() before render().")
        if self.render_mode == "ansi":
            return self.recording.text(run)
        from hypercube_env.rendering.drawing import draw_frame

        return draw_frame(self.recording, run)


class Refereed:
    """What the single and the vector environment have in common."""

    _referee: Referee

    @property
    def _plays_an_objective_(self) -> bool:
        return isinstance(self._referee.feed, ObjectiveFeed)


def referee_of(env: Any) -> Referee | None:
    """The referee behind an environment. Gymnasium's own vector environments have none."""
    core = getattr(env, "unwrapped", None)
    return core._referee if isinstance(core, Refereed) else None


def plays_an_objective(env: Any) -> bool:
    """For an environment of any kind. It is False for a ``Game``, which has no adversary."""
    core = getattr(env, "unwrapped", None)
    if isinstance(core, Refereed):
        return core._plays_an_objective_
    return hasattr(core, "get_attr") and env.unwrapped.get_attr("_plays_an_objective_")[0]


def _feed(adversary: Adversary, game: Game, batch: tuple[int, ...]) -> Feed:
    if isinstance(adversary, Objective):
        return ObjectiveFeed(adversary, game, batch)
    return loss_feed(adversary, game, batch)
