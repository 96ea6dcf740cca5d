"""What the search, the shield and bandit feedback off the cube cost."""

import functools
from collections.abc import Iterator

import networkx as nx
import numpy as np
from ratios import Ratio, Work, playing, tenfold

from agents import Exp2, PolyExp, Shield, Tracker
from agents.benchmark import attack, compare
from agents.benchmark.worst.search import Search
from hypercube_env import Game, Paths


def search() -> Iterator[Ratio]:
    generations, runs, seeds = 4, 512, 256
    for agent, feedback in [("polyexp", "full"), ("tracker", "semi-bandit")]:
        game = {"n": 2, "horizon": 250, "feedback": feedback}
        in_all = Search(Game(**game), generations, runs, 0).planned_runs() + runs + seeds
        searching = Work(lambda a=agent, g=game: attack(a, generations=generations, **g))
        comparing = Work(lambda a=agent, g=game, s=in_all: compare(a, seeds=s, **g))
        name = f"attack / compare on as many runs, {agent}, {feedback}"
        yield Ratio(name, searching, comparing, most=4)


def shield() -> Iterator[Ratio]:
    games = [
        ("full", None),
        ("semi-bandit", None),
        ("bandit", None),
        ("full", 4),
        ("semi-bandit", 4),
    ]
    for feedback, k in games:
        game = {"adversary": "stochastic", "feedback": feedback, "k": k}
        sides = (playing(agent, 256, 16, 500, **game) for agent in (Shield, Tracker))
        yield Ratio(f"shielded / bare Tracker, {feedback}, k={k}", *sides, most=3 if k else 1.5)
    sides = (playing(Shield, 1, n, 20, feedback="bandit") for n in (100_000, 10_000))
    yield from tenfold("Shield, bandit, n = 100,000 / 10,000", *sides)


def graph_with_cycles() -> Iterator[Ratio]:
    """The 5 x 5 nodes unroll into 1,398 arcs, and the grid has 1,404 edges."""
    two_way = Paths(nx.grid_2d_graph(5, 5), (0, 0), (4, 4))
    grid = Game(decision_set="grid(rows=26, columns=26)").subsets
    normal = np.random.default_rng(0).standard_normal
    sides = (Work(functools.partial(each.best, normal((256, each.n)))) for each in (two_way, grid))
    yield Ratio("the oracle with cycles / on a grid with as many arcs", *sides, most=2)


def comband() -> Iterator[Ratio]:
    for n, k in [(10, 3), (20, 6)]:
        game = {"k": k, "feedback": "bandit"}
        sides = (playing(agent, 4, n, 50, **game) for agent in (Exp2, PolyExp))
        yield Ratio(f"Exp2 / PolyExp, bandit, n={n}, k={k}", *sides)
    sides = (playing(PolyExp, 4, n, 50, k=k, feedback="bandit") for n, k in [(20, 6), (10, 3)])
    yield Ratio("PolyExp, bandit, n=20, k=6 / n=10, k=3", *sides)
