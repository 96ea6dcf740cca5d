"""How a ratio is measured: both sides in one run, in turns."""

import gc
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from agents.benchmark import compare, play

ID = "HypercubeOLO-v0"
PASSES = 5


class Work(NamedTuple):
    """``run`` does ``units`` of whatever is being compared: steps, rounds or items."""

    run: Callable[[], object]
    units: float = 1


def cpu_time(work: Work, clock: Callable[[], float] = time.process_time) -> float:
    gc.collect()
    started = clock()
    work.run()
    return (clock() - started) / work.units


def wall_time(work: Work) -> float:
    return cpu_time(work, time.perf_counter)


def peak_memory(work: Work) -> float:
    """The lesser of two peaks, as a run may be charged for a cache or a table of Python's."""
    peaks = []
    for _ in range(2):
        tracemalloc.start()
        work.run()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    return min(peaks)


class Ratio(NamedTuple):
    name: str
    top: Work
    bottom: Work
    least: float = 0
    most: float = np.inf
    cost: Callable[[Work], float] = cpu_time
    passes: int = PASSES
    seconds_per_pass: float = 2


def memory_ratio(name: str, top: Work, bottom: Work, most: float) -> Ratio:
    return Ratio(f"{name}: peak memory", top, bottom, most=most, cost=peak_memory, passes=1)


def tenfold(name: str, large: Work, small: Work) -> list[Ratio]:
    return [Ratio(f"{name}: time", large, small, most=15), memory_ratio(name, large, small, 15)]


def values(ratios: list[Ratio]) -> list[float]:
    """Each ratio's median over its turns, in which one side runs right after the other.

    Both sides of a turn meet the same load, which their least times need not have. Load can last
    for many seconds, so a ratio's turns are spread over several passes through the whole list.
    """
    turns: dict[str, list[float]] = {ratio.name: [] for ratio in ratios}
    for done in range(PASSES):
        print(f"Pass {done + 1} of {PASSES}", file=sys.stderr)
        for ratio in ratios:
            gc.freeze()  # or the libraries' own objects would make each collection slow
            end = time.monotonic() + ratio.seconds_per_pass
            while done < ratio.passes and time.monotonic() < end:
                turns[ratio.name].append(ratio.cost(ratio.top) / ratio.cost(ratio.bottom))
    return [statistics.median(each) for each in turns.values()]


def playing(
    agent: Any, rows: int, n: int, horizon: int, measure: str = "sampled", **more: Any
) -> Work:
    """A whole game, with its set-up. The unit is one round of one run."""
    game = {"n": n, "horizon": horizon, "adversary": "rademacher", **more}

    def run() -> None:
        env = gym.make_vec(ID, rows, **game) if rows > 1 else gym.make(ID, **game)
        play(env, agent(env), measure=measure)

    return Work(run, rows * horizon)


def comparing(agent: Any, adversary: Any = "stochastic") -> Work:
    return Work(lambda: compare(agent, adversary, n=16, horizon=1000, seeds=256))
