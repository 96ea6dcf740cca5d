"""An agent as the adviser of another: it states its chances and learns, but never plays."""

import numpy as np

from agents.core.agent import Agent, clone, clones
from agents.core.learner import Learner, Round, chances_now, teach
from hypercube_env.arrays import Floats
from hypercube_env.runs import is_batched


class Member:
    """Fresh copies of ``agent`` for a batch of this ``shape``: one for all runs, if it can."""

    def __init__(self, agent: Agent, seeds: list[int], shape: tuple[int, ...]) -> None:
        self.together = not shape or (isinstance(agent, Learner) and is_batched(agent))
        if self.together:
            self.agents = [clone(agent, seeds if shape else seeds[0], shape)]
        else:
            self.agents = clones(agent, len(seeds), seeds)

    def advice(self) -> Floats:
        """NaN if it does not know its chances."""
        if self.together:
            return chances_now(self.agents[0])
        return np.array([chances_now(agent) for agent in self.agents], float).reshape(
            len(self.agents), -1
        )

    def learn(self, last: Round) -> None:
        for row, agent in enumerate(self.agents):
            teach(agent, last if self.together else Round(*(part[row] for part in last)))
