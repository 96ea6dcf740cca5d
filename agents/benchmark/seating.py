"""All that is checked before a game, so that the loop has nothing to check."""

import functools
from collections.abc import Callable
from typing import TypeVar

from agents.benchmark.measures import MEASURES
from agents.benchmark.steps import Env, Player
from agents.core.agent import FOR_POLICIES, Agent
from agents.core.checks import check_agent_batch
from agents.core.copies.batching import Clones, clone
from agents.core.frozen.policy import with_single_rows
from agents.core.frozen.rows import MixedRowsError
from agents.core.learner import Learner
from agents.core.traits import traits_of
from hypercube_env.checks.outcome import passes
from hypercube_env.game import batch_of, game_of
from hypercube_env.options import one_of
from hypercube_env.referee import plays_an_objective
from hypercube_env.seeding import Seed

T = TypeVar("T")
Playing = Callable[[Env, Agent, Seed, str, bool], T]


def check_before_play(agent: Agent, measure: str) -> None:
    one_of("measure", measure, MEASURES)
    if not isinstance(agent, Agent):
        raise ValueError(
            f"play(env, agent) takes an Agent, such as PolyExp(env), not {agent!r:.60}. "
            + FOR_POLICIES
        )
    if isinstance(agent, Learner) and agent._run_shape_ and not traits_of(agent).is_built_in:
        passes(lambda: check_agent_batch(f"The agent {type(agent).__name__!r}", agent))


def seat(env: Env, agent: Agent, seed: Seed) -> tuple[Env, Player]:
    """The environment as the agent needs it, and the agent or its copies, ready for a new game."""
    if hasattr(env, "step_async") and not hasattr(env, "single_action_space"):
        raise ValueError("play takes Gymnasium's environments. For SB3's, use evaluate_policy.")
    if hasattr(env, "possible_agents"):
        raise ValueError("play takes Gymnasium's environments. Step PettingZoo's in your own loop.")
    if agent.game != game_of(env):
        raise ValueError(
            f"The agent was built for {agent.game}, but this is {game_of(env)}. Build it from env."
        )
    batch, is_linear = batch_of(env), not plays_an_objective(env)
    if batch != agent._run_shape_ and agent._can_batch_() and not isinstance(agent, Learner):
        agent = clone(agent, seed, batch)  # a frozen policy, which fits any number of runs
    env = agent._fit_env(env)
    if agent._run_shape_ == batch:
        agent.reset(seed)
        agent._take_seat_(is_linear)
        return env, agent
    if agent._run_shape_:
        raise ValueError(
            f"The agent was built for {agent._run_shape_[0]} rows, which this environment does not "
            "have. Build it from env."
        )
    agent.close()
    copies = Clones.of(agent, batch[0], seed)
    for each in copies.agents:
        each._take_seat_(is_linear)
    return env, copies


def reseated_if_rows_mix(play: Playing[T]) -> Playing[T]:
    """A batched policy may begin to mix its runs in any round. The game then starts again."""

    @functools.wraps(play)
    def safely(env: Env, agent: Agent, seed: Seed, measure: str, trace: bool) -> T:
        try:
            return play(env, agent, seed, measure, trace)
        except MixedRowsError as error:
            return play(env, with_single_rows(agent, error), seed, measure, trace)

    return safely
