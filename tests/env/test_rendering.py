import gymnasium as gym
import numpy as np
import pytest

from hypercube_env.rendering import drawing
from tests.helpers import make, make_vec


def played(env, action, rounds=3, seed=0):
    env.reset(seed=seed)
    for _ in range(rounds):
        env.step(action)
    return env.render()


def test_text():
    env = make(n=2, horizon=9, adversary="anti-leader", render_mode="ansi")
    assert [line.split() for line in played(env, [1, 0]).splitlines()] == [
        ["round", "3", "of", "9,", "regret", "0.50"],
        ["item", "0", "1"],
        ["loss", "+1.00", "+1.00"],
        ["chosen", "1", "0"],
        ["total", "+0.5", "+0.5"],
    ]


def test_a_frame_shows_losses_as_colours_and_choices_as_dots():
    env = make(n=2, adversary=lambda game, t, last, rng: [1, -1], render_mode="rgb_array")
    frame = played(env, [0, 1])
    half = (drawing.GRID_BOTTOM - drawing.GRID_TOP) // 2
    first, second = (
        {tuple(pixel) for pixel in frame[top : top + half - 2, drawing.LEFT + 6]}
        for top in (drawing.GRID_TOP, drawing.GRID_TOP + half)
    )
    assert first == {tuple(drawing.LOSS)}
    assert second == {tuple(drawing.GAIN), (26, 26, 26)}


@pytest.mark.parametrize("n", [1, 4, 1000])
@pytest.mark.parametrize("rounds", [0, 50])
def test_frames_keep_one_size_and_a_row_draws_as_its_single_game(n, rounds):
    single = played(make(n=n, render_mode="rgb_array"), np.ones(n), rounds, seed=1)
    rows = played(make_vec(2, n=n, render_mode="rgb_array"), np.ones((2, n)), rounds)
    assert (single.shape, single.dtype) == ((528, 720, 3), np.uint8)
    np.testing.assert_array_equal(rows[1], single)


@pytest.mark.filterwarnings("ignore:.*Overwriting existing videos")
def test_record_video(tmp_path):
    pytest.importorskip("moviepy")
    env = gym.wrappers.RecordVideo(make(n=4, horizon=5, render_mode="rgb_array"), str(tmp_path))
    played(env, np.ones(4), rounds=5)
    env.close()
    (video,) = tmp_path.glob("*.mp4")
    assert video.stat().st_size > 5000
