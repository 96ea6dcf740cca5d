"""What the agents share that play through another agent."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.core.agent import Agent
from agents.core.bases.unwrapped import with_its_wrappers
from agents.core.copies.batching import Clones, clone
from agents.core.learner import Learner
from agents.core.rounds.decision import Decision, Round
from agents.core.rounds.late import PendingRound
from agents.core.specs.labels import AgentSpec, WithOptions
from agents.core.specs.registry import make_recipe
from agents.core.traits import traits_of
from hypercube_env.adversaries import AdversarySpec
from hypercube_env.arrays import Array
from hypercube_env.env import env_for
from hypercube_env.game import EnvOrGame, Game, game_of
from hypercube_env.referee import referee_of
from hypercube_env.rules import observation_size, read_action
from hypercube_env.seeding import Seed, run_seeds


def plain_prototype(
    spec: WithOptions[AgentSpec], game: Game, adversary: AdversarySpec = "stochastic"
) -> Agent:
    """An agent on the game's own spaces, with any wrappers inside. Only copies of it ever play."""
    env = env_for(game, adversary)
    return with_its_wrappers(make_recipe(spec).build(env, 0), env)


def prototype_for(spec: WithOptions[AgentSpec], env: EnvOrGame) -> Agent:
    """Such an agent for the game of ``env``. One that pretrains does so against its adversary."""
    prototype, referee = plain_prototype(spec, game_of(env)), referee_of(env)
    if prototype._build_once and referee:
        return plain_prototype(spec, prototype.game, referee.adversary())
    return prototype


def inner_prototype(spec: WithOptions[AgentSpec], game: Game, **fields: Any) -> Agent:
    """An agent for ``game`` with these fields changed."""
    return plain_prototype(spec, dataclasses.replace(game, **fields))


def copies_for(prototype: Agent, seeds: list[int], shape: tuple[int, ...]) -> Clones:
    """Copies of the prototype that together play a batch of this ``shape``, or a single run."""
    if not shape:
        return Clones([clone(prototype, seeds[0])], together=True)
    if prototype._can_batch_():
        return Clones([clone(prototype, seeds, shape)], together=True)
    return Clones.of(prototype, len(seeds), seeds)


def copies_inside(prototype: Agent, seeds: list[int], shape: tuple[int, ...]) -> Clones:
    """``copies_for``, to play within another agent."""
    copies = copies_for(prototype, seeds, shape)
    for each in copies.agents:
        if isinstance(each, Learner):
            each._guards_.is_inside, each._guards_.base_watch = True, None
    return copies


def share_breach(outer: Learner, copies: Clones) -> None:
    """For an agent whose bound rests on that of these copies."""
    for each in copies.agents:
        if isinstance(each, Learner) and (why := each._guards_.breach):
            outer._guards_.end_bound(outer, f"has a copy of {type(each).__name__} that {why}")


class Outer(Learner):
    """Plays through copies of ``_prototype``. The first has this agent's seed, plus an offset."""

    # These are the default agent's. An instance has those of its prototype.
    feedbacks: Sequence[str] = ("bandit", "semi-bandit")
    _prototype: Agent
    _first_seed_offset = 0

    def __init__(self, env: EnvOrGame, seed: Seed, prototype: Agent) -> None:
        self._prototype = prototype
        self._on_policy = isinstance(prototype, Learner) and prototype._on_policy
        self._assumes_no_base_ |= isinstance(prototype, Learner) and prototype._assumes_no_base_
        self.feedbacks, self._copies = (prototype.game.feedback,), list[InnerAgent]()
        super().__init__(env, seed)

    def reset(self, seed: Seed = None) -> None:
        self.close()
        self._seeds, self._copies = run_seeds(seed, *self._run_shape_ or (1,)), list[InnerAgent]()
        super().reset(seed)

    def close(self) -> None:
        for each in self._copies:
            each.clones.close()

    def _options_(self) -> dict[str, object]:
        return {"of": self._prototype, **super()._options_()}

    def _new_copy(self) -> "InnerAgent":
        offset = self._first_seed_offset
        seeds = [
            int(rng.integers(2**63)) if seed is None or self._copies else seed + offset
            for seed, rng in zip(self._seeds, self._rngs, strict=True)
        ]
        self._copies.append(InnerAgent(self._prototype, seeds, self._run_shape_))
        return self._copies[-1]


class InnerAgent:
    """One copy of a prototype, for a run or a batch. It keeps the observation for ``act``."""

    def __init__(self, prototype: Agent, seeds: list[int], shape: tuple[int, ...]) -> None:
        self.game, self.shape = prototype.game, shape
        self.clones = copies_inside(prototype, seeds, shape)
        self.obs = np.zeros((*shape, observation_size(self.game)), np.float32)

    def propose(self) -> Array:
        return read_action(self.game, self.clones.act(self.obs.copy()), self.shape) > 0

    def decide(self) -> Decision:
        return Decision(self.propose(), self.clones._played_with_())

    def learn(self, last: Round) -> None:
        self.obs = last.seen.astype(np.float32)
        self.clones.update(last.bits, last.seen, -last.paid[..., 0][()])

    # An agent that ``can_wait`` may decide again before it learns.

    def hold(self) -> PendingRound:
        (agent,) = self.clones.agents
        if agent._ledger_.open_decision() is None:  # the round comes from a log
            self.decide()
        return agent._wait_()

    def answer(self, record: PendingRound, last: Round) -> None:
        self.clones.agents[0]._answer_(last, record)


def can_wait(prototype: Agent) -> bool:
    """Whether one copy of it can play a batch with many rounds open."""
    traits = traits_of(prototype)
    is_plain = isinstance(prototype, Learner) and not (traits.own_act or traits.own_update)
    return is_plain and traits.batched and "delay" in traits.supports


def is_vectorised(agent: Agent) -> bool:
    """Whether a batch costs it less than the runs one by one, given any agent inside it."""
    return agent._can_batch_() and (not isinstance(agent, Outer) or is_vectorised(agent._prototype))
