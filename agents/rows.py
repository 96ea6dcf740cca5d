"""Lets an agent that was written for one run play several, by giving each row a copy."""

import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hypercube_env.arrays import Array, Bits
from hypercube_env.game import observation_size, paid_for, read_action
from hypercube_env.seeding import Seed, row_seeds

if TYPE_CHECKING:
    from agents.base import Agent


def twin(agent: "Agent", seed: int | None) -> "Agent":
    """A new player of one run, with the agent's options."""
    clone = copy.deepcopy(agent)
    clone._run_shape = ()
    clone.reset(seed)
    return clone


class Rows:
    """One twin for each row of a vector environment, played as if they were one batched agent."""

    def __init__(self, agent: "Agent", rows: int, seed: Seed) -> None:
        seeds = agent.rng.integers(2**63, size=rows).tolist() if seed is None else seed
        self.agents = [twin(agent, each) for each in row_seeds(seeds, rows)]

    def act(self, obs: Array) -> Array:
        return np.array([agent.act(row) for agent, row in zip(self.agents, obs, strict=True)])

    def update(self, action: Array, obs: Array, reward: Array) -> None:
        for row, agent in enumerate(self.agents):
            agent.update(action[row], obs[row], float(reward[row]))

    def close(self) -> None:
        for agent in self.agents:
            agent.close()


@dataclass
class Seat:
    """One row's game under ``predict``, which is told neither the rewards nor the last round."""

    agent: "Agent"
    played: Bits | None = None
    rounds: int = 0

    def next_action(self, obs: Array, starts: bool) -> Bits:
        game = self.agent.game
        if starts or self.rounds == game.horizon:
            self.agent.reset()
            self.rounds = 0
        elif self.played is not None:
            self.agent.update(self.played, obs, -float(paid_for(game, self.played, obs)))
        self.played = read_action(game, self.agent.act(obs), ())
        self.rounds += 1
        return self.played.copy()


class Predictor:
    """The games that ``Agent.predict`` has in progress. Rows may start theirs at any time."""

    def __init__(self) -> None:
        self.seats: list[Seat] = []

    def predict(self, agent: "Agent", obs: Array, episode_start: Any) -> Array:
        size = observation_size(agent.game)
        if obs.ndim not in (1, 2) or obs.shape[-1] != size:
            raise ValueError(
                f"predict takes the game's own observations, of shape ({size},) or (rows, {size}), "
                f"not {obs.shape}. Remove any wrapper that changes them."
            )
        rows = np.atleast_2d(obs)
        starts = np.broadcast_to(False if episode_start is None else episode_start, len(rows))
        if len(self.seats) != len(rows):
            self._seat(agent, starts)
        turns = zip(self.seats, rows, starts, strict=True)
        actions = np.array([seat.next_action(row, bool(start)) for seat, row, start in turns])
        return actions if obs.ndim == 2 else actions[0]

    def _seat(self, agent: "Agent", starts: Array) -> None:
        if self.seats and not starts.all():
            raise ValueError(
                f"predict was playing {len(self.seats)} rows, and now got {len(starts)}. "
                "Call reset first, or set episode_start."
            )
        if len(starts) == 1 and not agent._run_shape:
            self.seats = [Seat(agent)]
        else:
            agent.reset()
            self.seats = [Seat(each) for each in Rows(agent, len(starts), None).agents]
