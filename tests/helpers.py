import itertools
import subprocess
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

from agents.core.specs.registry import AGENTS
from hypercube_env import Objective
from hypercube_env.adversaries import ADVERSARIES

ID = "HypercubeOLO-v0"
ROOT = Path(__file__).parent.parent
MODES = [
    ("binary", "full"),
    ("binary", "bandit"),
    ("binary", "semi-bandit"),
    ("signed", "full"),
    ("signed", "bandit"),
]
LEARNERS = {
    name: kind for name in AGENTS.built_in if isinstance(kind := AGENTS.resolve(name)[0], type)
}
PLAYABLE = [
    (name, domain, feedback)
    for name, kind in LEARNERS.items()
    for domain, feedback in MODES
    if feedback in kind.feedbacks
]
TABLE = np.random.default_rng(0).uniform(-1, 1, (60, 5))
NEEDED = {"replay": {"source": TABLE}, "piecewise": {"means": TABLE[:2]}}
ADVERSARY_OPTIONS = {
    name: {"adversary": name, "adversary_kwargs": NEEDED.get(name)}
    for name in ADVERSARIES.built_in
    if not issubclass(ADVERSARIES.load(name), Objective)
}

leaves_its_bound = pytest.mark.filterwarnings("ignore:.*Its regret_bound is None")
fed_a_log = pytest.mark.filterwarnings("ignore:.*a round that it did not play")


def make(**options):
    return gym.make(ID, **options)


def make_vec(rows, mode=None, **options):
    return gym.make_vec(ID, rows, mode, **options)


def replay(source, **options):
    return make(adversary="replay", adversary_kwargs={"source": source, **options})


def losses_of(env, seed=0):
    """All of one episode's losses, under full feedback, while nothing is chosen."""
    env.reset(seed=seed)
    game = env.unwrapped.game
    return np.array([env.step(np.zeros(game.n))[0] for _ in range(game.horizon)])


def vertices(n):
    return np.array(list(itertools.product([0, 1], repeat=n)))


def feed(agent, losses):
    """Feed rounds of full feedback. Returns the probabilities that met each."""
    met = []
    for loss in np.asarray(losses, float):
        met.append(agent.probabilities)
        agent.update(np.zeros(loss.shape), loss, np.zeros(loss.shape[:-1]))
    return np.array(met)


def regret_per_item(agent, losses):
    """Exact expected regret on the binary cube."""
    return (feed(agent, losses) * losses).sum(0) - np.minimum(losses.sum(0), 0)


def python(*arguments, cwd=None):
    """Run a new interpreter, which must succeed. Returns what it printed."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
