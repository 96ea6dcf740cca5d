"""Watches one game, and makes its result."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from agents.benchmark.calibration import CalibrationCheck
from agents.benchmark.measures import MEASURES, Meter
from agents.benchmark.steps import Env, Player, Step, Watcher, read_info
from agents.benchmark.trace import Trace
from agents.benchmark.tracer import Tracer
from agents.benchmark.wrapper_effects import ask_referee, wrapper_checks
from agents.core.agent import Agent
from agents.core.learner import Learner
from agents.core.traits import traits_of
from hypercube_env.arrays import Array, Floats
from hypercube_env.referee import Referee, plays_an_objective

CURVE_POINTS = 200


@dataclass(frozen=True, eq=False)
class Run:
    """What ``play`` returns: the result of one game, or of each row of a vector environment.

    Attributes:
        regret: The final regret. It is a float, or an array with one for each row.
        rounds: Up to 200 evenly spaced round counts. The last is the horizon.
        curve: The regret after each of ``rounds``, on the last axis.
        seconds: The time spent playing.
        measure: The name of the measure of regret, such as "sampled".
        trace: The ``Trace`` of every round, if ``play`` was given ``trace=True``. Otherwise None.
        switches: How many bits flipped, in a game with a cost per switch. Otherwise None.

    >>> import gymnasium as gym
    >>> from agents import PolyExp
    >>> from agents.benchmark import play
    >>> envs = gym.make_vec("HypercubeOLO-v0", 4, horizon=400)
    >>> run = play(envs, PolyExp(envs), seed=0)
    >>> run.regret.shape, run.curve.shape, run.rounds[:3].tolist()
    ((4,), (4, 200), [2, 4, 6])
    """

    regret: Any
    rounds: Array
    curve: Floats
    seconds: float
    measure: str = "sampled"
    trace: Trace | None = None
    switches: Any = None


class Scorekeeper:
    """Within its ``with`` block, the loop must show each round to all its ``watchers``."""

    def __init__(self, env: Env, agent: Agent, player: Player, measure: str, trace: bool) -> None:
        self.env, self.player, self.measure = env, player, measure
        self.cost, self.rounds = agent.game.switch_cost, kept_rounds(agent.game.horizon)
        is_referees = measure == "sampled" or plays_an_objective(env)  # which has only one measure
        self.meter = None if is_referees else Meter(env, player, measure)
        self.tracer = Tracer(env, player) if trace else None
        self.wants_means = MEASURES[measure].on_means or (self.tracer and self.tracer.wants_means)
        readers: list[Watcher] = [each.watch for each in (self.meter, self.tracer) if each]
        if readers and isinstance(agent, Learner) and traits_of(agent).own_sampler:
            readers += [] if self.cost else [CalibrationCheck(player, type(agent).__name__).watch]
        self.watchers = [*wrapper_checks(env, agent), *readers, self._watch]
        self.t, self.due, self.curve = 0, set(self.rounds.tolist()), list[Any]()

    def __enter__(self) -> Self:
        if self.wants_means:
            ask_referee(self.env, Referee.expect, True)
        return self

    def __exit__(self, *error: object) -> None:
        self.player.close()
        if self.wants_means:
            ask_referee(self.env, Referee.expect, False)

    def result(self, seconds: float) -> Run:
        trace = self.tracer.trace(self.measure) if self.tracer else None
        curve, switches = np.array(self.curve).T, self.switches if self.cost else None
        return Run(self.curve[-1], self.rounds, curve, seconds, self.measure, trace, switches)

    def _watch(self, action: object, step: Step) -> None:
        self.t += 1
        if self.t not in self.due:
            return
        *_, terminated, truncated, info = step
        ended = np.count_nonzero(terminated | truncated)
        if ended if self.t < self.rounds[-1] else not np.all(terminated):
            raise ValueError("A wrapper cut the game short. Set horizon= in its place.")
        self.switches = read_info(info, "switches") if self.cost else 0
        fees = self.cost * self.switches
        self.curve.append(self.meter.regret() + fees if self.meter else read_info(info, "regret"))


def kept_rounds(horizon: int) -> Array:
    points = min(horizon, CURVE_POINTS)
    return np.arange(1, points + 1) * horizon // points
