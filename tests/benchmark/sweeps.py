"""What the tests of stored sweeps share."""

from contextlib import contextmanager
from unittest import mock

import numpy as np

from agents.benchmark import compare
from agents.benchmark.sweep import tasks

TINY = {"n": 3, "horizon": 12, "seeds": 3}


def sweep(folder, *players, **options):
    """Begin or resume a tiny sweep. Without its report, as drawing takes far longer than play."""
    with mock.patch("agents.benchmark.report.write_report"):
        return compare(*players, **TINY | options, out=folder, resume=True)


@contextmanager
def games_played():
    """For each time through the loop: the agent's class, the game's n, and the seeds."""
    games, play = [], tasks.run_game

    def spy(env, agent, seed, *more, **options):
        games.append((type(agent).__name__, agent.game.n, np.atleast_1d(seed).tolist()))
        return play(env, agent, seed, *more, **options)

    with mock.patch.object(tasks, "run_game", spy):
        yield games


def files_in(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path: path.read_bytes() for path in files}


def regrets(results):
    """By run, whatever the order of the cells."""
    columns = ["agent", "adversary", "n", "horizon", "feedback", "seed", "regret"]
    return sorted(results.runs()[columns].itertuples(index=False, name=None))
