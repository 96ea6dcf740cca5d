"""Agents that earlier releases pickled. Never write the files again: users keep their like."""

from pathlib import Path

import pytest

from tests.agents.core import test_release_0_1, test_release_0_2


@pytest.mark.parametrize(
    ("release", "name"),
    [
        *((test_release_0_1, name) for name in ("pretrained", "wrapped")),
        *((test_release_0_2, name) for name in ("pretrained", "normalised", "wrapped")),
    ],
)
def test_a_game_goes_on_as_it_would_have(release, name):
    pickled, regrets = release.released(Path(__file__).parent)[name]
    assert release.play_on(pickled) == regrets
