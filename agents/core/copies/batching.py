"""Lets any agent play a batch of runs, through copies of it."""

import copy
from typing import Any, TypeVar

import numpy as np

from agents.core.rounds.decision import Round
from hypercube_env.arrays import Array, Floats
from hypercube_env.seeding import Seed, run_seeds

T = TypeVar("T")


def clone(agent: T, seed: Seed, shape: tuple[int, ...] = ()) -> T:
    """A new agent with the same options, for one run or for a batch of this ``shape``."""
    new: Any = copy.deepcopy(agent)
    new._run_shape_ = shape
    new.reset(seed)
    return new


class Clones:
    """Agents that play a batch as one: an agent per run, or one that plays them ``together``."""

    def __init__(self, agents: list[Any], together: bool = False) -> None:
        self.agents, self.together = agents, together

    @classmethod
    def of(cls, agent: Any, runs: int, seed: Seed) -> "Clones":
        """A clone per run. With no seed, theirs come from the agent's generator."""
        seeds = agent.rng.integers(2**63, size=runs).tolist() if seed is None else seed
        return cls([clone(agent, each) for each in run_seeds(seeds, runs)])

    @property
    def probabilities(self) -> Any:
        return self._joined([agent.probabilities for agent in self.agents])

    def act(self, obs: Array) -> Array:
        if self.together:
            return self.agents[0].act(obs)
        return np.array([agent.act(row) for agent, row in zip(self.agents, obs, strict=True)])

    def update(self, action: Array, obs: Array, reward: Any) -> None:
        if self.together:
            self.agents[0].update(action, obs, reward)
            return
        for run, agent in enumerate(self.agents):
            agent.update(action[run], obs[run], float(reward[run]))

    def close(self) -> None:
        for agent in self.agents:
            agent.close()

    def learn_as_advisers(self, last: Round, probabilities: Floats) -> None:
        """Hand each agent its own copy of a round that it advised with these probabilities."""
        for run, agent in enumerate(self.agents):
            at = ... if self.together else run
            own = Round(last.bits[at].copy(), last.seen[at].copy(), last.paid[at].copy())
            agent._learn_as_adviser_(own, probabilities[at].copy())

    def _played_with_(self) -> Floats | None:
        return self._joined([agent._played_with_() for agent in self.agents])

    def _joined(self, parts: list[Any]) -> Any:
        if self.together:
            return parts[0]
        return None if any(part is None for part in parts) else np.array(parts)
