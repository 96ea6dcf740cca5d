"""Plays many copies of an agent on each of many sequences, in one game of the usual loop."""

from typing import NamedTuple

import numpy as np

from agents.benchmark.loop import run_game
from agents.benchmark.steps import Env
from agents.benchmark.sweep.tasks import one_thread
from agents.benchmark.wrapper_effects import ask_referee
from agents.core.agent import Agent
from agents.core.bases.inner import copies_for
from agents.core.frozen.modules import one_torch_thread
from agents.core.frozen.seed_blocks import IN_ONE_BLOCK
from agents.core.maths.estimators import as_played
from hypercube_env.adversaries import Adversary
from hypercube_env.arrays import Array, Floats
from hypercube_env.messages import collected_warnings
from hypercube_env.referee import Referee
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


def play_trial(prototype: Agent, trial: Trial) -> Outcome:
    """Its warnings are dropped. Those that matter come up again when the result is measured."""
    envs = envs_for(prototype.game, _Pusher, trial.runs)
    seeds = list(range(trial.first_seed, trial.first_seed + trial.runs))
    with collected_warnings(), one_thread(), one_torch_thread(), IN_ONE_BLOCK.raised():
        copies, pusher = _Copies(envs, prototype), ask_referee(envs, Referee.adversary)
        pusher.aim(trial, copies)
        regrets = run_game(envs, copies, seeds, "expected", False).regret.reshape(-1, trial.copies)
    # A single copy both steers and scores. That is right if all copies would play alike.
    first_scorer = 0 if trial.thresholds is None else trial.copies // 2
    outcome = Outcome(regrets[:, first_scorer:], pusher.losses, pusher.choices)
    # The pusher is part of a cycle, which would keep them until the collector's next pass.
    del pusher.trial, pusher.losses, pusher.choices
    return outcome


class _Copies(Agent):
    """All copies as one agent, which shows how likely each is to choose each item."""

    supports = ("k", "decision_set", "delay")

    def __init__(self, envs: Env, prototype: Agent) -> None:
        self.prototype = prototype
        super().__init__(envs)

    def reset(self, seed: Seed = None) -> None:
        if isinstance(seed, list):  # the constructor gives none, and the loop one for each run
            self.copies = copies_for(self.prototype, seed, self._run_shape_)

    def act(self, obs: Array) -> Array:
        self.actions, self.marginals = self.copies.act(obs), self.copies._played_with_()
        return self.actions

    def update(self, action: Array, obs: Array, reward: Floats) -> None:
        self.copies.update(action, obs, reward)

    def close(self) -> None:
        self.copies.close()

    def choices(self) -> Array:
        if self.marginals is None:
            return read_action(self.game, self.actions, self._run_shape_)
        return as_played(self.marginals)

    def _played_with_(self) -> Floats | None:
        return self.marginals

    def _can_batch_(self) -> bool:
        return True


class _Pusher(Adversary):
    """Plays a trial's sequences. It fills in their pushes from what the watched copies chose."""

    batched = True

    def aim(self, trial: Trial, copies: _Copies) -> None:
        self.trial, self.copies = trial, copies
        self.losses, self.choices = trial.losses.copy(), np.empty_like(trial.losses)
        self.watched = trial.copies if trial.thresholds is None else max(trial.copies // 2, 1)

    def loss(self, t: int) -> Floats:
        x = self.copies.choices().reshape(-1, self.trial.copies, self.game.n)
        self.choices[:, t], losses = x[:, : self.watched].mean(1), self.losses[:, t]
        if self.trial.thresholds is not None:
            lead, (low, high) = (
                self.choices[:, t] - self.trial.thresholds[:, t],
                self.game.loss_range,
            )
            losses[lead > TIED], losses[lead < -TIED] = high, low
        return losses.repeat(self.trial.copies, 0)
