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
    """Reset both with ``seed``, whatever the agent was built with, and play one whole game.

    ``measure`` is "sampled", "expected", "pseudo" or "dynamic". With ``trace``, the result keeps
    every round. Neither changes what is played.

    >>> import gymnasium as gym
    >>> from agents import FTL
    >>> env = gym.make("HypercubeOLO-v0", n=1, horizon=9, adversary="anti-leader")
    >>> play(env, FTL(env), seed=0).regret >= 4
    True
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
