"""What release 0.3.0 pickled and played. Never write the file again: users keep its like."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pytest

from agents import Tracker
from agents.benchmark import play
from tests.agents.core.test_release_0_2 import play_on, predict_on
from tests.helpers import make_vec

FILE = Path(__file__).parent / "pickles/release_0_3.pkl.gz"
RELEASED = pickle.loads(gzip.decompress(FILE.read_bytes()))


def was_corrected(name, feedback, k):
    """Tracker could lose for good in these games, so its numbers there have changed."""
    return name == "tracker" and (feedback == "full" or k is not None)


@pytest.mark.parametrize("game", RELEASED["games"], ids=str)
def test_a_game_goes_on_as_it_would_have(game):
    pickled, regrets = RELEASED["games"][game]
    now = play_on(pickled)
    kept = 1 if was_corrected(*game[:3]) else len(regrets)  # the first action is in the pickle
    np.testing.assert_allclose(now[:kept], regrets[:kept], atol=1e-12)
    assert np.isfinite(now).all()


@pytest.mark.parametrize("name", RELEASED["predict"])
def test_predict_goes_on(name):
    pickled, regrets = RELEASED["predict"][name]
    np.testing.assert_allclose(predict_on(pickled), regrets, atol=1e-12)


@pytest.mark.parametrize("name", RELEASED["wrapped"])
def test_wrappers_go_on(name):
    pickled, observations = RELEASED["wrapped"][name]
    env = pickle.loads(pickled)
    tied = np.zeros(env.action_space.shape)
    np.testing.assert_allclose([env.step(tied)[0] for _ in range(5)], observations, atol=1e-7)


def test_results_open():
    pickled, regrets, latex = RELEASED["results"]
    results = pickle.loads(pickled)
    assert (results.runs().regret.tolist(), results.to_latex()) == (regrets, latex)


@pytest.mark.parametrize(
    "game", [each for each in RELEASED["tracker"] if ("feedback", "full") not in each], ids=str
)
def test_tracker_keeps_its_numbers_on_the_cube_under_partial_feedback(game):
    envs = make_vec(4, **dict(game))
    assert play(envs, Tracker(envs)).regret.tolist() == RELEASED["tracker"][game]
