"""Our ``make_vec_env`` equals SB3's, step for step."""

import numpy as np
import pytest
from stable_baselines3 import PPO
from stable_baselines3.common import env_util
from stable_baselines3.common.evaluation import evaluate_policy
from stable_baselines3.common.vec_env import VecNormalize, VecVideoRecorder

from agents import PolyExp
from agents.benchmark import play
from agents.sb3 import SB3Agent, make_vec_env
from agents.sb3.vec_env import JoinedVecEnv
from hypercube_env.referee import referee_of
from tests.helpers import ID, make, make_vec

GAME = {"n": 3, "horizon": 5, "adversary": "mix"}
READY = "HypercubeOLO-MultiDiscrete-v0"


def both(env_id, **game):
    monitor = {"info_keywords": ("regret",)}
    theirs = env_util.make_vec_env(env_id, 3, 7, env_kwargs=GAME | game, monitor_kwargs=monitor)
    return make_vec_env(env_id, 3, 7, env_kwargs=GAME, **game), theirs


@pytest.mark.parametrize(
    ("env_id", "k"),
    [
        ("hypercube_env:HypercubeOLO-v0", None),
        ("HypercubeOLO-Bandit-Discrete-v0", 2),
        ("HypercubeOLO-SemiBandit-MultiDiscrete-v0", None),
        ("HypercubeOLO-Continuous-v0", 1),
    ],
)
def test_every_step_is_the_same_over_several_games(env_id, k):
    ours, theirs = both(env_id, k=k, render_mode="rgb_array")
    assert (ours.observation_space, ours.action_space) == (
        theirs.observation_space,
        theirs.action_space,
    )
    ours.action_space.seed(0)
    np.testing.assert_equal(ours.reset(), theirs.reset())
    for t in range(17):
        if t == 3:  # a seed waits for the next reset that the user calls
            assert ours.seed(9) == theirs.seed(9)
        actions = np.array([ours.action_space.sample() for _ in range(3)]).round()
        steps = ours.step(actions), theirs.step(actions)
        for info in (info for step in steps for info in step[3] if "episode" in info):
            assert info["episode"].pop("t") >= 0
        np.testing.assert_equal(*steps)
        assert [part.dtype for part in steps[0][:3]] == [part.dtype for part in steps[1][:3]]
    np.testing.assert_equal(ours.get_images(), theirs.get_images())
    np.testing.assert_equal(ours.reset(), theirs.reset())
    assert ours.reset_infos == theirs.reset_infos


def test_a_model_trains_and_is_scored_alike_on_both():
    found = []
    for envs in both(READY):
        envs = VecNormalize(envs)
        model = PPO("MlpPolicy", envs, n_steps=8, batch_size=8, seed=0, device="cpu").learn(48)
        agent = SB3Agent.from_model(model, envs, deterministic=True)
        found.append([model.policy.parameters_to_vector(), evaluate_policy(model, envs, 3)])
        found[-1].append(play(make(**GAME), agent).regret)
    np.testing.assert_equal(*found)


@pytest.mark.parametrize("env_id", ["HypercubeOLO-v0", READY, "HypercubeOLO-Continuous-v0"])
def test_the_seed_also_seeds_the_action_space(env_id):
    np.testing.assert_equal(*([e.action_space.sample() for _ in range(9)] for e in both(env_id)))


def test_a_video_has_the_frames_of_sb3s_with_no_render_mode_given(tmp_path):
    pytest.importorskip("moviepy")
    videos = []
    for envs in both(READY):
        recorder = VecVideoRecorder(envs, str(tmp_path), lambda step: step == 0)
        recorder.reset()
        for _ in range(6):
            recorder.step(np.ones((3, 3)))
        videos.append(list(recorder.recorded_frames))
        del recorder.recorded_frames[1:]  # encoding is slow
        recorder.close()
    assert len(videos[0]) == 7
    np.testing.assert_equal(*videos)


def test_nothing_is_recorded_until_a_picture_is_asked_for():
    ours, theirs = both(READY)
    for envs in (ours, theirs):
        envs.reset()
        for _ in range(3):
            envs.step(np.zeros((3, 3)))
    assert referee_of(ours.envs).recording is None
    for late, whole in zip(ours.get_images(), theirs.get_images(), strict=True):
        np.testing.assert_equal(late[:55], whole[:55])  # the round and the regret
    for envs in (ours, theirs):
        for _ in range(3):
            envs.step(np.zeros((3, 3)))
    np.testing.assert_equal(ours.render(), theirs.render())
    assert make_vec_env(READY, render_mode=None).render_mode is None


def test_it_renders_text():
    ours, theirs = both(READY, render_mode="ansi")
    for envs in (ours, theirs):
        envs.reset()
        envs.step(np.ones((3, 3)))
    assert ours.render() == "\n\n".join(theirs.env_method("render"))
    assert ours.env_method("render", indices=[2]) == theirs.env_method("render", indices=[2])


def test_misuse_is_named():
    with pytest.raises(ValueError, match="Unknown id 'CartPole-v1'"):
        make_vec_env("CartPole-v1")
    with pytest.raises(ValueError, match=r"wrapper_class.*stable_baselines3's make_vec_env"):
        make_vec_env(READY, wrapper_class=print)
    envs = make_vec_env(READY, 2)
    assert not envs.has_attr("action_masks")
    with pytest.raises(NotImplementedError, match="no single environments"):
        envs.set_attr("n", 3)


def test_joined_batches_are_seeded_and_read_row_by_row():
    joined = JoinedVecEnv([make_vec_env(READY, 2, n=3, horizon=horizon) for horizon in (5, 7)])
    assert joined.seed(4) == [4, 5, 6, 7]
    alone = [make_vec_env(READY, 2, seed, n=3, horizon=h) for seed, h in [(4, 5), (6, 7)]]
    for envs in (joined, *alone):
        envs.reset()
    for _ in range(9):
        expected = np.concatenate([envs.step(np.ones((2, 3)))[0] for envs in alone])
        np.testing.assert_array_equal(joined.step(np.ones((4, 3)))[0], expected)
    assert [game.horizon for game in joined.get_attr("game", [1, 2])] == [5, 7]


@pytest.mark.parametrize(("feedback", "rows"), [("full", 2), ("bandit", 1)])
def test_a_delayed_learner_scores_alike_whatever_it_was_built_on(feedback, rows):
    game = {"n": 4, "horizon": 20, "delay": 3, "feedback": feedback}

    def score(home):
        return evaluate_policy(PolyExp(home, 0), make_vec_env(ID, rows, 0, **game), 6)

    right = score(env_util.make_vec_env(ID, rows, env_kwargs=game))
    assert score(make_vec_env(ID, rows, **game)) == right
    if feedback == "full":  # a total is often 0, which looks like the start of a game
        assert score(make_vec(rows, **game)) == right


@pytest.mark.parametrize(("of_model", "first"), [(None, 10**9), (0, 0), (10**9, 10**9)])
def test_a_models_seed_replaces_that_of_the_games_as_the_manual_warns(of_model, first):
    envs = make_vec_env(READY, 2, 10**9, **GAME)
    PPO("MlpPolicy", envs, seed=of_model, device="cpu")
    envs.reset()
    assert envs.get_attr("np_random_seed")[0] == first
