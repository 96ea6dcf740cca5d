"""What release 0.2.0 pickled. Never write the file again: users keep its like."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest


def released(folder):
    """Plain containers, around pickles that are still bytes."""
    return pickle.loads(gzip.decompress((folder / "pickles/release_0_2.pkl.gz").read_bytes()))


RELEASED = released(Path(__file__).parent)


def play_on(pickled):
    """The regrets in the rest of a game that was stopped within round 6 of 12, and in the next."""
    env, agent, action = pickle.loads(pickled)
    regrets = []
    for t in range(5, 24):
        obs, reward, *_, info = env.step(action)
        agent.update(action, obs, reward)
        regrets.append(info["regret"])
        if t == 11:
            obs, _ = env.reset()
            agent.reset()
        action = agent.act(obs) if t < 23 else None
    return np.array(regrets).tolist()


def predict_on(pickled):
    env, agent, obs = pickle.loads(pickled)
    regrets = []
    for _ in range(18):
        obs, *_, info = env.step(agent.predict(obs)[0])
        regrets.append(info["regret"])
    return np.array(regrets).tolist()


@pytest.mark.parametrize("name", RELEASED["games"])
def test_a_game_goes_on_as_it_would_have(name):
    pickled, regrets = RELEASED["games"][name]
    np.testing.assert_allclose(play_on(pickled), regrets, atol=1e-12)


@pytest.mark.parametrize("name", RELEASED["predict"])
def test_predict_goes_on(name):
    pickled, regrets = RELEASED["predict"][name]
    np.testing.assert_allclose(predict_on(pickled), regrets, atol=1e-12)


def test_a_recording_still_renders():
    pickled, text = RELEASED["rendering"]
    assert pickle.loads(pickled).render() == text


def test_results_show_in_every_view():
    pickled, runs, latex = RELEASED["results"]
    results = pickle.loads(pickled)
    pd.testing.assert_frame_equal(results.runs(), pd.DataFrame(runs), check_dtype=False)
    assert results.to_latex() == latex
    assert results.skipped().k.tolist() == [2] * 6
    assert "2 of 4 items" in results._repr_html_()
    assert len(results.plot(k=2).axes) == 2


def test_a_card_of_the_suite_keeps_its_scores():
    pickled, scores = RELEASED["card"]
    assert pickle.loads(pickled).scores().score.tolist() == pytest.approx(scores)
