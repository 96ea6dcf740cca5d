"""Our code against other ways to do the same."""

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gymnasium as gym
import networkx as nx
import numpy as np
import pandas as pd
from ratios import ID, Ratio, Work, playing, tenfold
from river import base, ensemble, optim

from agents import Exp2, PolyExp
from agents.core.maths.estimators import solve_binary
from hypercube_env import Game, read_table


def stepping(env: Any, actions: Any, steps: int) -> Work:
    single = not hasattr(env, "num_envs")

    def run() -> None:
        env.reset(seed=0)
        for t in range(steps):
            if env.step(actions[t % len(actions)])[2] is True and single:
                env.reset()

    return Work(run, steps)


def single_step() -> Iterator[Ratio]:
    bits = np.random.default_rng(0).integers(2, size=(100, 16))
    ours = stepping(gym.make(ID, n=16, adversary="rademacher"), list(bits.astype(np.float32)), 4000)
    cart = stepping(gym.make("CartPole-v1"), bits[:, 0].tolist(), 4000)
    yield Ratio("step through gym.make / CartPole-v1's", ours, cart, most=0.8)


def vector_step() -> Iterator[Ratio]:
    actions = list(np.random.default_rng(0).integers(2, size=(8, 256, 16), dtype=np.int8))
    sync, native = (
        stepping(
            gym.make_vec(ID, 256, mode, n=16, horizon=256, adversary="rademacher"), actions, 256
        )
        for mode in ("sync", "vector_entry_point")
    )
    yield Ratio("sync / native vector env, 256 rows", sync, native, least=25)


def plain_loop() -> Iterator[Ratio]:
    n, horizon = 16, 2000

    def run() -> float:
        rng, eta = np.random.default_rng(0), np.sqrt(np.log(2) / horizon)
        sums, paid = np.zeros(n), 0.0
        for _ in range(horizon):
            action = rng.random(n) < 1 / (1 + np.exp(eta * sums))
            losses = 2.0 * rng.integers(2, size=n) - 1.0
            paid += action @ losses
            sums += losses
        return paid - np.minimum(sums, 0).sum()

    plain = Work(run, horizon)
    sides = plain, playing(PolyExp, 256, n, horizon)
    yield Ratio("plain NumPy loop / play on 256 rows", *sides, least=35)
    for feedback, most in [("full", 1.3), ("semi-bandit", 1.8), ("bandit", 2.8)]:
        sides = playing(PolyExp, 1, n, horizon, feedback=feedback), plain
        yield Ratio(f"one run of play, {feedback} / plain NumPy loop", *sides, most=most)


def random_floor() -> Iterator[Ratio]:
    rng, out = np.random.default_rng(0), np.empty(2**16)
    bulk = Work(lambda: [rng.random(out=out) for _ in range(200)], 200 * out.size)
    ours = playing(PolyExp, 64, 64, 2000)
    sides = Work(ours.run, ours.units * 64), bulk
    name = "play, per item and round / one random float64"
    yield Ratio(name, *sides, most=10, seconds_per_pass=8)  # on some CPUs it lies near its target


class Vertex(base.Regressor):
    def __init__(self, point: Any) -> None:
        self.point = point

    def learn_one(self, x: Any, y: Any) -> None:
        pass

    def predict_one(self, x: Any) -> float:
        return float(self.point @ x["losses"])


class Linear(optim.losses.RegressionLoss):
    def __call__(self, y_true: Any, y_pred: Any) -> Any:
        return y_pred

    def gradient(self, y_true: Any, y_pred: Any) -> float:
        return 1.0


def river_weights() -> Iterator[Ratio]:
    vertices = [Vertex(np.array(bits, float)) for bits in np.ndindex(*[2] * 10)]
    rounds = 2.0 * np.random.default_rng(0).integers(2, size=(100, 10)) - 1

    def run() -> None:
        model = ensemble.EWARegressor(vertices, Linear(), 0.02)
        for losses in rounds:
            model.learn_one({"losses": losses}, 0.0)

    sides = Work(run, len(rounds)), playing(PolyExp, 256, 10, 2000)
    yield Ratio("river over 1,024 experts / batched PolyExp", *sides, least=1000)


def exp2() -> Iterator[Ratio]:
    sides = playing(Exp2, 1, 20, 20), playing(PolyExp, 1, 20, 2000)
    yield Ratio("Exp2 / PolyExp at n = 20", *sides, least=100)


def bandit_estimate() -> Iterator[Ratio]:
    rng, n, gamma = np.random.default_rng(0), 2000, 1e-3
    x, point = rng.random(n), rng.integers(2, size=n).astype(float)
    moment = (1 - gamma) * (np.outer(x, x) + np.diag(x * (1 - x))) + gamma / 4 * (1 + np.eye(n))
    dense = Work(lambda: np.linalg.solve(moment, point))
    ours = Work(lambda: [solve_binary(x, gamma, point) for _ in range(500)], 500)
    yield Ratio("dense solve / our bandit estimate, n = 2,000", dense, ours, least=1000)


def tables() -> Iterator[Ratio]:
    values = np.random.default_rng(0).normal(0, 0.1, (100_000, 100)).round(6)
    frame = pd.DataFrame(values, pd.date_range("2000", periods=len(values), freq="h", name="date"))
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    large, small = Path(folder, "large.csv"), Path(folder, "small.csv")
    frame.add_prefix("item").to_csv(large)
    frame.add_prefix("item")[:10_000].to_csv(small)
    ours, plain = Work(lambda: read_table(large)), Work(lambda: pd.read_csv(large))
    name = "read_table / pandas.read_csv, 100,000 x 100"
    yield Ratio(name, ours, plain, most=3, seconds_per_pass=6)  # one turn takes about two
    yield from tenfold("read_table, ten times the rows", ours, Work(lambda: read_table(small)))


def shortest_paths() -> Iterator[Ratio]:
    graph = nx.DiGraph()
    for i, j in np.ndindex(11, 11):
        graph.add_edges_from(((i, j), end) for end in [(i, j + 1), (i + 1, j)] if max(end) <= 10)
    grid = Game(decision_set="grid(rows=10, columns=10)").subsets
    losses = np.random.default_rng(0).random((256, grid.n))
    for edge, of_runs in zip(graph.edges, losses.T.tolist(), strict=True):
        graph.edges[edge].update(enumerate(of_runs))  # each run's weight is ready under its number
    theirs = Work(lambda: [nx.dijkstra_path(graph, (0, 0), (10, 10), run) for run in range(256)])
    ours = Work(lambda: [grid.best(losses) for _ in range(40)], 40)
    yield Ratio("networkx's Dijkstra / our oracle, 256 grids of 10 x 10", theirs, ours, least=30)
