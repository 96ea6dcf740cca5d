"""Objectives that users write: their regret, their feedback, and their mistakes."""

import pickle

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

from agents import UnplayableError
from hypercube_env import Objective, check_adversary, register_adversary
from hypercube_env.wrappers import ContinuousActions, History
from tests.helpers import make, make_vec, vertices


class Lookup(Objective):
    """Any function of four bits, on a base that moves, with noise."""

    scale = 3

    def __init__(self, seed=0):
        self.values = np.random.default_rng(seed).uniform(-4, 4, 16)

    def expected_total(self, t, actions):
        return self.values[(actions > 0) @ [8, 4, 2, 1]] + 5 + np.sin(t)

    def total(self, t, action):
        return self.expected_total(t, action) + self.rng.uniform(-1, 1)


class Batched(Lookup):
    batched = True

    def total(self, t, action):
        return self.expected_total(t, action) + self._uniform(1)[..., 0] - 0.5


def variant(parent=Lookup, **members):
    return type("Variant", (parent,), members)


SETS = [
    ({}, lambda bits: True),
    ({"domain": "signed"}, lambda bits: True),
    ({"k": 2}, lambda bits: bits.sum() == 2),
    ({"decision_set": "groups(sizes=[2, 2])"}, lambda bits: bits[:2].sum() == bits[2:].sum() == 1),
    ({"decision_set": "at-most(k=1)"}, lambda bits: bits.sum() <= 1),
]
BUILT_IN = ["landscape(drift=2)", "two-armed(sigma=0.1)", "mix(of=['landscape', 'landscape'])"]


@given(st.integers(0, 999), st.sampled_from(SETS), st.integers(0, 3), st.sampled_from([0, 0.25]))
def test_regret_is_a_brute_force_sum(seed, a_set, delay, cost):
    (fields, is_legal), values = a_set, Lookup(seed).values / 3
    env = make(n=4, horizon=9, adversary=Lookup(seed), delay=delay, switch_cost=cost, **fields)
    legal = [number for number, bits in enumerate(vertices(4)) if is_legal(bits)]
    played = np.random.default_rng(seed).choice(legal, 9)
    env.reset(seed=seed)
    steps = [env.step(bits) for bits in vertices(4)[played]]
    fees = cost * abs(np.diff(vertices(4)[played], axis=0)).sum()
    regret = (values[played] - values[legal].min()).sum() + fees
    assert steps[-1][4]["regret"] == pytest.approx(regret, abs=1e-12)
    seen = np.array([step[0][0] for step in steps])
    means = values[played] + (5 + np.sin(np.arange(9))) / 3
    assert not seen[:delay].any()
    assert abs(seen[delay:] - means[: 9 - delay]).max() <= 1 / 3 + 1e-6


def test_the_reward_is_minus_the_total_that_is_seen():
    env = make(n=4, adversary=Lookup)
    env.reset(seed=0)
    obs, reward, *_ = env.step([1, 0, 0, 1])
    assert obs.tolist() == [np.float32(-reward)]


@pytest.mark.parametrize("adversary", [Lookup, Batched, *BUILT_IN])
@pytest.mark.parametrize("fields", [{}, {"k": 2, "delay": 2, "switch_cost": 0.5}])
def test_the_native_vector_environment_equals_the_sync_one(adversary, fields):
    both = [
        make_vec(3, mode, n=4, horizon=6, adversary=adversary, **fields) for mode in (None, "sync")
    ]
    for envs in both:
        envs.reset(seed=5)
    both[0].action_space.seed(0)
    for _ in range(15):
        action = both[0].action_space.sample()
        native, sync = (envs.step(action) for envs in both)
        np.testing.assert_equal(native, sync)


@pytest.mark.parametrize("adversary", [Lookup, Batched, *BUILT_IN])
def test_it_passes_our_check_and_gymnasiums(adversary):
    check_adversary(adversary, n=4, horizon=30)
    check_env(make(n=4, adversary=adversary).unwrapped, skip_render_check=True)


def test_it_is_registered_wrapped_and_pickled_like_any_adversary():
    register_adversary("landscape")(Lookup)  # a user's own name wins
    env = ContinuousActions(History(make(n=4, adversary="landscape(seed=3)")))
    env.reset(seed=0), env.step(np.ones(4))
    twin = pickle.loads(pickle.dumps(env))
    np.testing.assert_equal(env.step(np.ones(4)), twin.step(np.ones(4)))
    values = Lookup(3).values
    assert twin.step(np.ones(4))[4]["regret"] == pytest.approx(values[15] - values.min())


def test_render_shows_the_choices_and_the_totals():
    steady = variant(total=Objective.total)
    text, picture = (
        make(n=4, adversary=steady, render_mode=mode) for mode in ("ansi", "rgb_array")
    )
    for env in (text, picture):
        env.reset(seed=0)
        reward = env.step([1, 0, 0, 1])[1]
    chosen, total = text.render().split("\n")[2:]
    assert (chosen.split()[1:], total.split()) == (list("1001"), ["total", f"{-reward:+.4f}"])
    assert (picture.render()[100, 92] == [86, 170, 233]).all()


@pytest.mark.parametrize("feedback", ["full", "semi-bandit"])
def test_other_feedback_is_refused(feedback):
    with pytest.raises(UnplayableError, match=f"cannot give {feedback} feedback"):
        make(n=4, adversary=Lookup, feedback=feedback)


def test_a_set_too_large_to_list_needs_best_action():
    wide = variant(Objective, expected_total=lambda self, t, actions: actions.sum(-1) / 2)
    with pytest.raises(UnplayableError, match=r"Give its class a method best_action\(\)"):
        make(n=21, adversary=wide)
    env = make(n=500, adversary=variant(wide, best_action=lambda self: np.zeros(500)))
    env.reset(seed=0)
    assert env.step(np.ones(500))[4]["regret"] == 250
    almost = variant(wide, best_action=lambda self: np.arange(200) == 7)
    with pytest.raises(ValueError, match=r"items \[\] have a lower .* best subset \[7\]"):
        make(n=200, adversary=almost).reset()


def set_scale(self, game, rng):
    Objective.reset(self, game, rng)
    self.scale = 9


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"total": lambda self, t, action: np.nan}, "total .* returned nan in round 0.*finite"),
        ({"total": lambda self, t, action: None}, "returned None .* one number"),
        ({"total": lambda self, t, action: action}, r"returned the shape \(4,\).* one number"),
        ({"total": lambda self, t, action: 13}, "size 13 .* from -4 to 4. Give its class a scale"),
        ({"expected_total": lambda self, t, actions: actions.sum()}, r"actions\[..., i\]"),
        ({"expected_total": lambda self, t, actions: actions[0]}, r"actions\[..., i\]"),
        ({"best_action": lambda self: [1, 1, 1, 1]}, "Correct best_action"),
        ({"best_action": lambda self: 3}, "best_action .* must return a legal action"),
        ({"expected_total": lambda self, t, x: (0.5 - t) * x[..., 0]}, "same in every round"),
        ({"scale": 0}, "scale of 'Variant' must be a positive number"),
        ({"reset": set_scale}, "changed its scale in reset"),
    ],
)
def test_a_mistake_is_named_within_two_rounds(members, cause):
    def two_rounds():
        env = make(n=4, adversary=variant(**members))
        env.reset(seed=0), env.step(np.ones(4)), env.step(np.ones(4))

    with pytest.raises(ValueError, match=cause):
        two_rounds()


def restless(self, t, actions):
    return actions[..., 0] + 1e-7 * self.rng.random()


def tiny_bias(self, t, action):
    return self.expected_total(t, action) + 1e-3 * self.rng.uniform(-0.5, 1)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"total": tiny_bias}, "mean is not its expected_total"),
        ({"expected_total": restless}, "draw no random"),
        ({"expected_total": lambda self, t, x: (28.5 - t) * x[..., 0] / 9}, "In round 29"),
    ],
)
def test_the_check_finds_what_play_may_not(members, cause):
    with pytest.raises(ValueError, match=cause):
        check_adversary(variant(**members), n=4, horizon=30)


def test_the_check_accepts_an_event_that_is_too_rare_to_show():
    rare = variant(
        expected_total=lambda self, t, actions: 1e-6 * (1 + actions[..., 0]),
        total=lambda self, t, action: float(self.rng.random() < self.expected_total(t, action)),
    )
    check_adversary(rare, n=4, horizon=30)


def test_a_mix_takes_only_objectives_or_none():
    with pytest.raises(ValueError, match="only objectives, or none"):
        make(adversary="mix(of=['landscape', 'steady'])")
    env = make(n=4, adversary="mix", adversary_kwargs={"of": [Lookup]})
    env.reset(seed=0)
    values = Lookup().values / 3
    assert env.step(np.ones(4))[4]["regret"] == pytest.approx(values[15] - values.min())


@pytest.mark.parametrize("parent", [Lookup, Batched])
@pytest.mark.parametrize(("start", "end", "found"), [(50, 150, 127), (180, 200, 199)])
def test_a_new_best_subset_is_found_even_if_it_is_never_played(parent, start, end, found):
    def flips(self, t, actions):
        return actions[..., 0] * (-1.0 if start <= t < end else 1.0)

    envs = make_vec(2, n=4, horizon=200, adversary=variant(parent, expected_total=flips))
    envs.reset(seed=0)
    for _ in range(found):
        envs.step(np.zeros((2, 4)))
    with pytest.raises(ValueError, match=f"In round {found} .* same in every round"):
        envs.step(np.zeros((2, 4)))
