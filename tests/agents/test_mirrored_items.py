"""With k, no agent favours an item for its position."""

import numpy as np
import pytest

from agents import Policy
from agents.benchmark import compare
from hypercube_env.wrappers import ContinuousActions
from tests.helpers import LEARNERS

MEANS = [-0.5, -0.5, 0.5, 0.5, 0.5, 0.5]
MIRRORED = {
    "first": ("stochastic", {"means": MEANS}),
    "last": ("stochastic", {"means": MEANS[::-1]}),
}
GAMES = [
    (name, feedback)
    for name, kind in LEARNERS.items()
    for feedback in kind.feedbacks
    if vars(kind).get("exactly_k") and (feedback != "bandit" or not hasattr(kind, "_step"))
]


def assert_alike(agent, seeds, horizon, **game):
    """An agent that gave ties to the first items would differ by 2 in each round with a tie."""
    results = compare(agent, MIRRORED, horizon=horizon, seeds=seeds, measure="pseudo", **game)
    first, last = results.runs().regret.to_numpy().reshape(2, -1)
    error = np.sqrt((first.var() + last.var()) / seeds)
    assert abs(first.mean() - last.mean()) <= 4 * error + 1e-9
    assert error < 0.25 * max(horizon / 6, 1)


@pytest.mark.parametrize(("name", "feedback"), GAMES)
def test_a_learner_does_as_well_with_the_best_items_first_as_last(name, feedback):
    needs_one = name in ("tsallis-inf", "bold", "blocks") or (name, feedback) == (
        "shield",
        "bandit",
    )
    assert_alike(name, 256, 6, k=1 if needs_one else 2, feedback=feedback)


def test_a_policy_whose_scores_tie_favours_no_item():
    assert_alike(lambda env: Policy(env, np.ones_like, wrappers=[ContinuousActions]), 8, 60, k=2)


@pytest.mark.parametrize("name", ["ppo", "a2c", "sac", "td3"])
def test_a_model_whose_scores_are_clipped_favours_no_item(name):
    sb3 = pytest.importorskip("agents.sb3")

    def saturated(env):
        model = sb3.SB3Agent(env, name, pretrain=1, policy_kwargs={"net_arch": []}, **small).model
        for label, weights in model.policy.named_parameters():
            weights.data.fill_(50.0 * (label.endswith("bias") and "log_std" not in label))
        return sb3.SB3Agent.from_model(model, env)

    small = {"n_steps": 4} if name in ("ppo", "a2c") else {}
    assert_alike(saturated, 8, 60, k=2)
