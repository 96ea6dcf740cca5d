"""How time and memory grow with a game, and shrink with workers."""

import functools
from collections.abc import Iterator

from ratios import Ratio, Work, memory_ratio, playing, tenfold, wall_time

from agents import FTRL, Blend, PolyExp, Tracker
from agents.benchmark import compare


def million_items() -> Iterator[Ratio]:
    for feedback, agent in [("full", PolyExp), ("bandit", functools.partial(PolyExp, gamma=0.1))]:
        sides = (playing(agent, 1, n, 30, feedback=feedback) for n in (10**6, 10**5))
        yield from tenfold(f"n = 1,000,000 / n = 100,000, {feedback}", *sides)


def blend_items() -> Iterator[Ratio]:
    sides = (playing(Blend, 1, n, 30) for n in (10**5, 10**4))
    yield from tenfold("Blend, n = 100,000 / n = 10,000", *sides)


def tracker_items() -> Iterator[Ratio]:
    for feedback in ("full", "bandit"):
        sides = (playing(Tracker, 1, n, 30, feedback=feedback) for n in (10**5, 10**4))
        yield from tenfold(f"Tracker, n = 100,000 / n = 10,000, {feedback}", *sides)


def exactly_k() -> Iterator[Ratio]:
    for agent, measure in [(PolyExp, "expected"), (FTRL, "sampled")]:
        sides = (playing(agent, 1, n, 5, measure, k=100) for n in (10**4, 10**3))
        yield from tenfold(f"{agent.__name__}, k = 100, n = 10,000 / n = 1,000", *sides)


def grid_edges() -> Iterator[Ratio]:
    def work(m: int) -> Work:
        grid = f"grid(rows={m}, columns={m})"
        return playing(PolyExp, 16, 2 * m * (m + 1), 20, "expected", decision_set=grid)

    yield from tenfold("PolyExp on a grid, 19,800 / 1,984 edges", work(99), work(31))


def long_games() -> Iterator[Ratio]:
    long, short = (
        Work(lambda horizon=horizon: compare("polyexp", "rademacher", horizon=horizon))
        for horizon in (50_000, 5_000)
    )
    yield memory_ratio("compare, ten times the horizon", long, short, most=1.2)


def delayed_games() -> Iterator[Ratio]:
    base = playing(PolyExp, 64, 64, 2000, delay=100)
    longer, later = (
        playing(PolyExp, 64, 64, 20_000, delay=100),
        playing(PolyExp, 64, 64, 2000, delay=1000),
    )
    yield memory_ratio("delay=100, ten times the horizon", longer, base, most=1.2)
    yield memory_ratio("ten times the delay", later, base, most=15)


def two_workers() -> Iterator[Ratio]:
    agents = ["polyexp", "omd", "ftrl", "adahedge", "fixed-share", "ftl"]
    grid = {"n": [8, 16, 32], "horizon": 40_000, "domain": ["binary", "signed"]}
    one, two = (
        Work(lambda workers=workers: compare(agents, "rademacher", workers=workers, **grid))
        for workers in (1, 2)
    )
    yield Ratio("one worker / two, on the clock", one, two, least=1.6, cost=wall_time, passes=2)
