"""Plays many copies of an agent on each of many sequences, in one game of the usual loop."""

from typing import Any, NamedTuple

import numpy as np

from agents.benchmark.loop import run_game
from agents.benchmark.sweep.tasks import one_thread
from agents.core.agent import Agent
from agents.core.bases.inner import copies_for
from agents.core.frozen.modules import one_torch_thread
from agents.core.frozen.seed_blocks import IN_ONE_BLOCK
from agents.core.maths.estimators import as_played
from hypercube_env.adversaries.outside import Outside
from hypercube_env.arrays import Array, Floats
from hypercube_env.messages import collected_warnings
from hypercube_env.rules import read_action
from hypercube_env.seeding import Seed
from hypercube_env.vector import envs_for

# A probability this near to a threshold is on neither side of it.
TIED = 1e-9


class Trial(NamedTuple):
    """Sequences of the shape (candidates, T, n), each for ``copies`` runs with consecutive seeds.

    Where ``thresholds`` has a number, the loss is a push against the first half of the copies. Only
    the others then score, because for them it is a fixed sequence like any other.
    """

    losses: Floats
    thresholds: Floats | None
    copies: int
    first_seed: int

    @property
    def runs(self) -> int:
        return len(self.losses) * self.copies

    def parts(self, runs: int) -> list["Trial"]:
        """The same trial in parts of about so many runs. No result depends on the cuts."""
        step = max(runs // self.copies, 1)
        return [
            Trial(
                self.losses[at : at + step],
                None if self.thresholds is None else self.thresholds[at : at + step],
                self.copies,
                self.first_seed + at * self.copies,
            )
            for at in range(0, len(self.losses), step)
        ]


class Outcome(NamedTuple):
    regrets: Floats  # for each candidate and each copy that scored
    losses: Floats  # with the pushes filled in
    choices: Floats  # how likely the copies were to choose each item in each round


def play_trial(model: Agent, trial: Trial) -> Outcome:
    """Its warnings are dropped. Those that matter come up again when the result is measured."""
    envs = envs_for(model.game, Outside, trial.runs)
    seeds = list(range(trial.first_seed, trial.first_seed + trial.runs))
    with collected_warnings(), one_thread(), one_torch_thread(), IN_ONE_BLOCK.raised():
        team = _Team(envs, model, trial)
        regrets = run_game(envs, team, seeds, "expected").regret.reshape(-1, trial.copies)
    # A single copy both steers and scores. That is right if all copies would play alike.
    first_scorer = 0 if trial.thresholds is None else trial.copies // 2
    return Outcome(regrets[:, first_scorer:], team.losses, team.choices)


class _Team(Agent):
    """All copies as one agent. It sees their actions first, so it also supplies the losses."""

    supports = ("k", "decision_set", "delay")

    def __init__(self, envs: Any, model: Agent, trial: Trial) -> None:
        self.model, self.trial, self.outside = model, trial, envs._referee.adversary()
        self.losses, self.choices = trial.losses.copy(), np.empty_like(trial.losses)
        self.watched = trial.copies if trial.thresholds is None else max(trial.copies // 2, 1)
        super().__init__(envs)

    def reset(self, seed: Seed = None) -> None:
        if isinstance(seed, list):  # the constructor gives none, and the loop one for each run
            self.copies, self.t = copies_for(self.model, seed, self._run_shape_), 0

    def act(self, obs: Array) -> Array:
        actions = self.copies.act(obs)
        self.stated = stated = self.copies._played_with_()
        x = (
            read_action(self.game, actions, self._run_shape_)
            if stated is None
            else as_played(stated)
        )
        choices = x.reshape(-1, self.trial.copies, self.game.n)[:, : self.watched].mean(1)
        self.choices[:, self.t], losses = choices, self.losses[:, self.t]
        if self.trial.thresholds is not None:
            lead, (low, high) = choices - self.trial.thresholds[:, self.t], self.game.loss_range
            losses[lead > TIED], losses[lead < -TIED] = high, low
        self.outside.supply(losses.repeat(self.trial.copies, 0))
        self.t += 1
        return actions

    def update(self, action: Any, obs: Any, reward: Any) -> None:
        self.copies.update(action, obs, reward)

    def close(self) -> None:
        self.copies.close()

    def _played_with_(self) -> Floats | None:
        return self.stated

    def _can_batch_(self) -> bool:
        return True
