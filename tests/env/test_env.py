import pickle

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hypercube_env import Game, Notice
from hypercube_env.game import DEFAULTS, GameFields
from hypercube_env.rules import is_observation_space
from tests.helpers import ADVERSARY_OPTIONS, ID, MODES, losses_of, make, make_vec, python, vertices


@pytest.mark.parametrize("adversary", ADVERSARY_OPTIONS)
@pytest.mark.parametrize(("domain", "feedback"), MODES)
def test_gymnasiums_checker_passes_without_a_warning(adversary, domain, feedback):
    check_env(
        make(
            n=5, horizon=20, domain=domain, feedback=feedback, **ADVERSARY_OPTIONS[adversary]
        ).unwrapped
    )


@given(st.data(), st.sampled_from(MODES), st.integers(1, 5), st.integers(1, 8))
def test_every_round_agrees_with_enumeration(data, mode, n, horizon):
    domain, feedback = mode
    losses = data.draw(arrays(float, (horizon, n), elements=st.floats(-1, 1)))
    bits = data.draw(arrays(int, (horizon, n), elements=st.integers(0, 1)))
    points, corners = (2 * x - 1 if domain == "signed" else x for x in (bits, vertices(n)))
    env = make(
        domain=domain, feedback=feedback, adversary="replay", adversary_kwargs={"source": losses}
    )
    obs, info = env.reset(seed=0)
    assert not obs.any()
    assert info == {"regret": 0.0}
    paid = (points * losses).sum(1)
    for t in range(horizon):
        obs, reward, terminated, truncated, info = env.step(bits[t])
        seen = {"full": losses[t], "bandit": [paid[t]], "semi-bandit": losses[t] * bits[t]}
        best = (corners @ losses[: t + 1].sum(0)).min()
        np.testing.assert_allclose(obs, seen[feedback], atol=1e-6)
        assert obs in env.observation_space
        assert reward == pytest.approx(-paid[t], abs=1e-12)
        assert info["regret"] == pytest.approx(paid[: t + 1].sum() - best, abs=1e-12)
        assert (type(reward), type(info["regret"])) == (float, np.float64)
        assert terminated is (t == horizon - 1)
        assert truncated is False


@pytest.mark.parametrize("feedback", ["full", "bandit"])
def test_the_games_own_space_is_distinguished_from_others_as_gymnasium_does(feedback):
    env = make(n=3, feedback=feedback)
    own, box = env.observation_space, gym.spaces.Box
    last = np.eye(*own.shape, dtype=np.float32)[-1]
    others = [
        box(own.low + down * last, own.high + up * last)
        for down in (0, 1e-6, -0.5, 0.5)
        for up in (0, 1e-6, -0.5, 0.5)
    ]
    others += [
        box(own.low.astype(float), own.high.astype(float), dtype=float),
        box(own.low[None], own.high[None]),
    ]
    for space in [*others, gym.spaces.Dict(seen=own)]:
        assert is_observation_space(env.unwrapped.game, space) is (space == own)


def test_defaults_and_spec():
    env = make()
    assert env.unwrapped.game == Game(8, 1000, "binary", "full")
    assert env.spec.max_episode_steps is None
    assert gym.make(gym.envs.registration.EnvSpec.from_json(env.spec.to_json())).spec.id == ID


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint8, np.int64, np.float32, np.float64])
def test_rewards_do_not_overflow_in_any_dtype(dtype):
    env = make(n=1000, adversary=lambda game, t, last, rng: np.ones(game.n, np.int8))
    env.reset(seed=0)
    assert env.step(np.ones(1000, dtype))[1] == -1000


def test_signed_takes_bits_and_signs_alike():
    env = make(n=3, domain="signed", adversary=lambda game, t, last, rng: [1, 0.5, 0.25])
    env.reset(seed=0)
    assert env.step([1, 0, 1])[1] == env.step([1, -1, 1])[1] == env.step([1, -0.0, 1])[1] == -0.75


@pytest.mark.parametrize(
    ("domain", "action", "cause"),
    [
        ("binary", [1, -1, 0], "holds 0 and 1"),
        ("binary", [1, 2, 0], "holds 0 and 1"),
        ("binary", [1, 0.5, 0], "0.5"),
        ("binary", [1, np.nan, 0], "nan"),
        ("signed", [1, -1, 0], "never a mix"),
        ("binary", [1, 0], r"shape \(3,\)"),
        ("binary", [[1, 0, 1]], r"shape \(3,\)"),
        ("binary", [1, [0], 1], "ragged"),
        ("binary", None, "shape"),
        ("binary", ["1", "0", "1"], "real numbers"),
    ],
)
@pytest.mark.parametrize("adversary", ["stochastic", "reactive"])
def test_a_refused_action_changes_nothing(domain, action, cause, adversary):
    env, clone = (make(n=3, domain=domain, adversary=adversary) for _ in range(2))
    for each in (env, clone):
        each.reset(seed=1)
        each.step([1, 1, 0])
    with pytest.raises(ValueError, match=cause):
        env.step(action)
    np.testing.assert_equal(env.step([0, 1, 1]), clone.step([0, 1, 1]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n": 0}, "n must be an integer"),
        ({"n": 2.5}, "n must be an integer"),
        ({"n": True}, "n must be an integer"),
        ({"n": 10**12}, "over the limit of 10,000,000"),
        ({"horizon": "10"}, "horizon must be"),
        ({"domain": "sign"}, "Did you mean 'signed'"),
        ({"feedback": "bandits"}, "Did you mean 'bandit'"),
        ({"feedback": "semi-bandit", "domain": "signed"}, "needs the binary domain"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        make(**options)


def test_numpy_integers_serve_as_sizes_and_seeds():
    env = make(n=np.int64(3), horizon=np.int32(5))
    assert type(env.unwrapped.game.n) is int
    np.testing.assert_array_equal(losses_of(env, np.int64(4)), losses_of(env, 4))


def test_a_step_outside_a_game_is_an_error():
    env = make(n=1, horizon=2).unwrapped
    with pytest.raises(ResetNeeded, match="not begun"):
        env.step([0])
    losses_of(env)
    with pytest.raises(ResetNeeded, match="horizon of 2"):
        env.step([0])


@pytest.mark.parametrize("feedback", ["bandit", "semi-bandit"])
def test_unchosen_items_leave_no_trace_in_the_sign_of_zero(feedback):
    env = make(n=3, feedback=feedback, adversary="stochastic(means=[-1, -1, -1])")
    env.reset(seed=0)
    observation, reward, *_ = env.step(np.zeros(3))
    assert not np.signbit([*observation, reward]).any()


@pytest.mark.parametrize("adversary", ADVERSARY_OPTIONS)
def test_a_caller_cannot_change_the_game_through_its_arrays(adversary):
    env, clone = (make(n=5, horizon=9, **ADVERSARY_OPTIONS[adversary]) for _ in range(2))
    env.reset(seed=0)[0][:] = 9
    clone.reset(seed=0)
    for _ in range(9):
        action = np.ones(5)
        step = env.step(action)
        np.testing.assert_equal(step, clone.step(np.ones(5)))
        action[:], step[0][:], step[4]["regret"] = 0, 9, 9


@pytest.mark.parametrize("adversary", ADVERSARY_OPTIONS)
def test_a_pickle_goes_on_as_the_original_does(adversary):
    env = make(n=5, horizon=6, **ADVERSARY_OPTIONS[adversary])
    env.reset(seed=0)
    env.step([1, 0, 1, 1, 0])
    copy = pickle.loads(pickle.dumps(env))
    for _ in range(5):
        np.testing.assert_equal(env.step([0, 1, 1, 0, 0]), copy.step([0, 1, 1, 0, 0]))
    np.testing.assert_array_equal(losses_of(env, None), losses_of(copy, None))


def test_state_does_not_grow_with_the_rounds():
    env = make(n=64, horizon=10**9, render_mode="rgb_array")
    env.reset(seed=0)
    sizes = []
    for _ in range(2):
        for _ in range(640):
            env.step(np.ones(64))
        sizes.append(len(pickle.dumps(env)))
    assert sizes[1] - sizes[0] < 50


def test_imports_are_light_and_the_game_needs_no_agents():
    python(
        "-c",
        f"""
import sys, gymnasium as gym
sys.modules["agents"] = None
gym.make("hypercube_env:{ID}").reset()
heavy = {{"torch", "pandas", "matplotlib", "PIL"}}
assert not (heavy | {{"scipy"}}) & set(sys.modules)
del sys.modules["agents"]
import agents
assert "agents.benchmark" not in sys.modules
import agents.benchmark
assert not heavy & set(sys.modules)
""",
    )


def test_every_way_to_ask_for_a_game_hands_on_each_field():
    fields = {"n": 5, "horizon": 7, "feedback": "bandit", "k": 2, "loss_range": (-1.0, 0.5)}
    fields |= {"delay": 3, "switch_cost": 0.25}
    for asked in (fields, {"domain": "signed"}, {"decision_set": "at-most(k=2)"}):
        assert make(**asked).unwrapped.game == make_vec(2, **asked).unwrapped.game == Game(**asked)
    assert list(GameFields.__annotations__) == list(DEFAULTS)


@pytest.mark.parametrize("build", [make, lambda: make_vec(2), lambda: make_vec(2, "sync")])
def test_options_of_a_reset_draw_a_warning(build):
    with pytest.warns(Notice, match="reset ignores the options 'adversary'"):
        build().reset(options={"adversary": "switching"})


def test_what_is_written_into_one_environments_metadata_stays_there():
    make().unwrapped.metadata["autoreset_mode"] = (
        "NextStep"  # as Gymnasium 1.1's SyncVectorEnv does
    )
    assert "autoreset_mode" not in make().metadata
