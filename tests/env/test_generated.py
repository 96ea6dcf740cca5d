"""The family has every kind of game that it promises, and states their means."""

import numpy as np
import pytest

from agents import FTL, Uniform
from agents.benchmark import compare, play
from hypercube_env import check_adversary
from tests.helpers import losses_of, make, make_vec

ROUNDS = 600


@pytest.fixture(scope="module")
def games():
    envs = make_vec(256, n=4, horizon=ROUNDS, adversary="generated")
    return play(envs, Uniform(envs), trace=True).trace


def test_every_kind_of_game_comes_up(games):
    losses, means = games.losses, games.expected_losses
    size, noise = abs(losses).max((1, 2)), (losses - means).std(1)
    steps = np.diff(means, axis=1)
    moved, steady = steps.any(-1), np.ptp(means, axis=1).max(-1) == 0
    jumps = (moved.sum(1) > 0) & (moved.sum(1) < ROUNDS / 4)
    lag = np.maximum(noise, 1e-300)[:, None]
    skew = (((losses - means) / lag) ** 3).mean(1)
    kinds = {
        "weak evidence": steady & (abs(means[:, 0]).max(-1) < 0.05 * noise.min(-1)),
        "strong evidence": steady & (abs(means[:, 0]).min(-1) > noise.max(-1)),
        "a small scale": size < 0.01,
        "a large scale": size == 1,
        "unequal noise": (noise.min(-1) > 0) & (noise.max(-1) > 10 * noise.min(-1)),
        "a constant item": (np.ptp(losses, axis=1).min(-1) == 0) & (noise.max(-1) > 0),
        "rare losses": skew.max(-1) > 4,
        "rare gains": skew.min(-1) < -4,
        "an early change": jumps & (moved.argmax(1) < 0.05 * ROUNDS),
        "a late change": jumps & (moved.argmax(1) > 0.6 * ROUNDS),
        "drift": moved.all(1) & (abs(steps).max((1, 2)) < 0.02 * np.ptp(means, axis=1).max(-1)),
        "a cycle": ~steady & (means[:, 1:100] == means[:, 421:520]).all((1, 2)) & moved.all(1),
    }
    assert [kind for kind, found in kinds.items() if found.sum() < 3] == []


def test_some_cycles_defeat_follow_the_leader():
    envs = make_vec(256, n=4, horizon=ROUNDS, adversary="generated")
    run = play(envs, FTL(envs), measure="expected", trace=True)
    every_other_round = abs(run.trace.losses).sum((1, 2)) / 2
    assert (run.regret > 0.99 * every_other_round).sum() >= 2


@pytest.mark.parametrize("reacts", [False, True])
def test_the_stated_means_are_those_of_the_draws(reacts):
    envs = make_vec(256, n=2, horizon=ROUNDS, adversary=f"generated(reacts={reacts})")
    trace = play(envs, Uniform(envs), trace=True).trace
    errors = trace.losses - trace.expected_losses
    deviation = abs(trace.losses).max((1, 2))[:, None] * np.sqrt(ROUNDS)
    assert (abs(errors.sum(1)) < 4 * deviation).all()
    assert abs((errors.sum(1) / deviation).mean()) < 4 / np.sqrt(256)
    check_adversary("generated", {"reacts": reacts}, horizon=60)


@pytest.mark.parametrize(("reacts", "least", "most"), [(False, 0, 0), (True, 8, 24)])
def test_only_with_reacts_do_the_actions_matter(reacts, least, most):
    def losses(bit):
        envs = make_vec(64, n=2, adversary=f"generated(reacts={reacts})")
        envs.reset(seed=0)
        return np.array([envs.step(np.full((64, 2), bit))[0] for _ in range(100)])

    assert least <= (losses(0) != losses(1)).any((0, 2)).sum() <= most


def test_it_keeps_to_the_games_range():
    wide, narrow = (
        losses_of(make(horizon=50, adversary="generated", loss_range=ends), 3)
        for ends in [(-1, 1), (0, 0.5)]
    )
    np.testing.assert_allclose(narrow, (wide + 1) / 4, atol=1e-7)


def test_bounds_for_oblivious_adversaries_show_unless_it_reacts():
    adversaries = ["generated", "generated(reacts=True)"]
    summary = compare("polyexp", adversaries, horizon=9, seeds=2, measure="pseudo").summary()
    assert summary.bound.notna().tolist() == [True, False]
    with pytest.raises(ValueError, match="True or False"):
        make(adversary="generated(reacts='no')")


def test_a_mix_with_it_keeps_the_bounds_for_oblivious_adversaries():
    mixes = [
        ("mix", {"of": [each, "stochastic"]}) for each in ("generated", "generated(reacts=True)")
    ]
    bounds = compare("tsallis-inf", mixes, feedback="bandit", horizon=9, seeds=1).summary().bound
    assert bounds.notna().tolist() == [True, False]
