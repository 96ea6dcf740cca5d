"""The one place where an agent meets an environment."""

import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode

from agents.benchmark.calibration import CalibrationCheck
from agents.benchmark.measures import MEASURES, Meter
from agents.benchmark.trace import Trace, Tracer
from agents.benchmark.wrapper_effects import WrapperCheck, ask_referee
from agents.core.agent import FOR_POLICIES, Agent, env_info
from agents.core.checks import check_agent_batch
from agents.core.copies.batching import Clones, clone
from agents.core.frozen.policy import with_single_rows
from agents.core.frozen.rows import MixedRowsError
from agents.core.games.environment import autoreset_mode, has_own_spaces, wrapper_names
from agents.core.learner import Learner
from hypercube_env.arrays import Array, Floats
from hypercube_env.checks.outcome import passes
from hypercube_env.game import batch_of, game_of
from hypercube_env.messages import listing, notify
from hypercube_env.options import one_of
from hypercube_env.registry import is_ours
from hypercube_env.runs import definer
from hypercube_env.seeding import Seed

CURVE_POINTS = 200


@dataclass(frozen=True, eq=False)
class Run:
    """One game, or one for each row of a vector environment.

    Attributes:
        regret: At the end: a float, or one for each row.
        rounds: Up to 200 evenly spaced round counts. The last is the horizon.
        curve: The regret after each of ``rounds``, on the last axis.
        seconds: The time spent playing.
        measure: Which regret it is.
        trace: Every round, if that was asked for.
        switches: How many bits flipped, in a game with a cost per switch. Otherwise None.
    """

    regret: Any
    rounds: Array
    curve: Floats
    seconds: float
    measure: str = "sampled"
    trace: Trace | None = None
    switches: Any = None


def play(
    env: Any, agent: Agent, seed: Seed = 0, measure: str = "sampled", trace: bool = False
) -> Run:
    """Reset both with ``seed``, whatever the agent was built with, and play one whole game.

    ``measure`` is "sampled", "expected", "pseudo" or "dynamic". With ``trace``, the result keeps
    every round. Neither changes what is played.

    >>> import gymnasium as gym
    >>> from agents import FTL
    >>> env = gym.make("HypercubeOLO-v0", n=1, horizon=9, adversary="anti-leader")
    >>> play(env, FTL(env), seed=0).regret >= 4
    True
    """
    one_of("measure", measure, MEASURES)
    if isinstance(agent, Learner) and agent._run_shape_ and not is_ours(agent):
        passes(lambda: check_agent_batch(f"The agent {type(agent).__name__!r}", agent))
    return run_game(env, agent, seed, measure, trace)


def run_game(env: Any, agent: Agent, seed: Seed, measure: str, trace: bool = False) -> Run:
    """The loop itself, for a caller that has checked the agent's batches."""
    try:
        return _run_game(env, agent, seed, measure, trace)
    except MixedRowsError as error:
        return _run_game(env, with_single_rows(agent, error), seed, measure, trace)


def _run_game(env: Any, agent: Agent, seed: Seed, measure: str, trace: bool) -> Run:
    env, player = _bind(env, agent, seed)
    step, watchers = _stepper(env), _watchers(env, agent)
    cost = agent.game.switch_cost
    meter = None if measure == "sampled" else Meter(env, player, measure)
    tracer = Tracer(env, player) if trace else None
    watchers += filter(None, [meter, tracer])
    own_sampler = isinstance(agent, Learner) and not is_ours(definer(agent, "_decide"))
    if (meter or tracer) and own_sampler and not cost:
        watchers.append(CalibrationCheck(player, type(agent).__name__))
    on_means = MEASURES[measure].on_means or (tracer and tracer.wants_means)
    rounds = kept_rounds(agent.game.horizon)
    curve = []
    try:
        if on_means:
            ask_referee(env, "expect", True)
        obs, info = env.reset(seed=seed)
        started = time.perf_counter()
        for start, stop in itertools.pairwise([0, *rounds.tolist()]):
            for _ in range(start, stop):
                action = player.act(obs)
                obs, reward, terminated, truncated, info = step(action)
                for watch in watchers:
                    watch(action, obs, reward)
                player.update(action, obs, reward)
            ended = np.count_nonzero(terminated | truncated)
            if ended if stop < rounds[-1] else not np.all(terminated):
                raise ValueError("A wrapper cut the game short. Set horizon= in its place.")
            switches = _read(info, "switches") if cost else 0
            curve.append(meter.regret() + cost * switches if meter else _read(info, "regret"))
        seconds = time.perf_counter() - started
    finally:
        player.close()
        if on_means:
            ask_referee(env, "expect", False)
    kept = tracer.trace(measure) if tracer else None
    return Run(
        curve[-1], rounds, np.array(curve).T, seconds, measure, kept, switches if cost else None
    )


def kept_rounds(horizon: int) -> Array:
    points = min(horizon, CURVE_POINTS)
    return np.arange(1, points + 1) * horizon // points


def _bind(env: Any, agent: Agent, seed: Seed) -> tuple[Any, Agent | Clones]:
    """Check that the agent fits the environment, and reset it."""
    if not isinstance(agent, Agent):
        raise ValueError(
            f"play(env, agent) takes an Agent, such as PolyExp(env), not {agent!r:.60}. "
            + FOR_POLICIES
        )
    if hasattr(env, "step_async") and not hasattr(env, "single_action_space"):
        raise ValueError("play takes Gymnasium's environments. For SB3's, use evaluate_policy.")
    if agent.game != game_of(env):
        raise ValueError(
            f"The agent was built for {agent.game}, but this is {game_of(env)}. Build it from env."
        )
    batch = batch_of(env)
    if batch != agent._run_shape_ and agent._can_batch_() and not isinstance(agent, Learner):
        agent = clone(agent, seed, batch)  # a frozen policy, which fits any number of runs
    env = agent._fit_env(env)
    if agent._run_shape_ == batch:
        agent.reset(seed)
        return env, agent
    if agent._run_shape_:
        raise ValueError(
            f"The agent was built for {agent._run_shape_[0]} rows, which this environment does not "
            "have. Build it from env."
        )
    agent.close()
    return env, Clones.of(agent, batch[0], seed)


def _watchers(env: Any, agent: Agent) -> list[Callable[[Any, Any, Any], None]]:
    info, wrappers = env_info(agent), wrapper_names(env)
    if not has_own_spaces(env, agent.game):
        return []
    if not info.own_spaces:
        notify(f"The agent was built behind {listing(info.wrappers)}, and now plays without.")
    return [WrapperCheck(env)] if wrappers and not agent._brings_wrappers else []


def _stepper(env: Any) -> Callable[[Any], Any]:
    if autoreset_mode(env) is not AutoresetMode.SAME_STEP:
        return env.step

    def step(action: Any) -> Any:
        """Gives the last round's observation in place of the next game's first."""
        obs, *outcome, info = env.step(action)
        rows = [info] if isinstance(info, dict) else info
        if "final_obs" in rows[0]:
            obs = np.vstack(
                [np.vstack(row["final_obs"]).reshape(-1, *obs.shape[1:]) for row in rows]
            )
        return obs, *outcome, info

    return step


def _read(info: Any, key: str) -> Any:
    """A Python number, or an array with one for each row."""
    if isinstance(info, list):  # from DictInfoToList
        return np.array([_read(row, key) for row in info])
    value = np.asarray(info.get("final_info", info)[key])
    return value if value.ndim else value.item()
