"""The one place where an agent meets an environment."""

import time
from collections.abc import Sequence

from agents.benchmark.measures import MeasureName
from agents.benchmark.scorekeeper import Run, Scorekeeper
from agents.benchmark.seating import check_before_play, reseated_if_rows_mix, seat
from agents.benchmark.steps import Env, Player, Watcher, stepper
from agents.core.agent import Agent
from hypercube_env.game import game_of
from hypercube_env.seeding import Seed


def play(
    env: Env, agent: Agent, seed: Seed = 0, measure: MeasureName = "sampled", trace: bool = False
) -> Run:
    """Play one whole game, and measure the agent's regret.

    This is the loop that every agent goes through. It never shows ``info`` to the agent.

    Args:
        env: A Gymnasium environment. A vector environment plays one game in each row.
        agent: An ``Agent`` that was built for the game of ``env``.
        seed: Resets both the environment and the agent, whatever seed the agent was built with.
        measure: Which regret: "sampled", "expected", "pseudo" or "dynamic". It does not change
            what is played.
        trace: Whether to keep every round in a ``Trace``. That does not change the play either.

    Returns:
        A ``Run``, with the final regret and its curve.

    >>> import gymnasium as gym
    >>> from agents import FTL
    >>> env = gym.make("HypercubeOLO-v0", n=1, horizon=9, adversary="anti-leader")
    >>> play(env, FTL(env), seed=0).regret
    4.0
    """
    check_before_play(agent, measure)
    return run_game(env, agent, seed, measure, trace)


@reseated_if_rows_mix
def run_game(env: Env, agent: Agent, seed: Seed, measure: str, trace: bool) -> Run:
    """``play``, for a caller that has checked the agent."""
    env, player = seat(env, agent, seed)
    with Scorekeeper(env, agent, player, measure, trace) as keeper:
        return keeper.result(play_rounds(env, player, seed, keeper.watchers))


def play_rounds(env: Env, player: Player, seed: Seed, watchers: Sequence[Watcher]) -> float:
    """The loop. Watchers see each round before the player learns from it. Returns the seconds."""
    take_step = stepper(env)
    obs = env.reset(seed=seed)[0]  # type: ignore[arg-type]
    started = time.perf_counter()
    for _ in range(game_of(env).horizon):
        action = player.act(obs)
        obs, reward, _, _, _ = step = take_step(action)
        for watch in watchers:
            watch(action, step)
        player.update(action, obs, reward)
    return time.perf_counter() - started
