"""Short runs of Tracker as release 0.4.0 played them. A change of any constant shows in one.

Never write the file again. If a correction changes a run, say so here.
"""

import json
import zlib
from pathlib import Path

import numpy as np
import pytest

from agents import Tracker
from agents.benchmark import play
from tests.helpers import make_vec

FILE = Path(__file__).parent / "tracker_0_4.json"


def fingerprint(game):
    """A checksum of all actions, and what the model then predicts, summed over the runs."""
    envs = make_vec(8, n=4, **game)
    agent = Tracker(envs)
    actions = play(envs, agent, trace=True).trace.actions
    mean, deviation = agent._loss_model.predict()
    predicted = np.nan_to_num([mean, deviation], neginf=-9).sum(1)
    return zlib.crc32(actions.tobytes()), predicted.tolist()


@pytest.mark.parametrize("pin", json.loads(FILE.read_text()), ids=lambda pin: str(pin["game"]))
def test_it_plays_as_it_did(pin):
    actions, predicted = fingerprint(pin["game"])
    assert actions == pin["actions"]
    np.testing.assert_allclose(predicted, pin["predicted"], rtol=1e-7, atol=1e-10)
