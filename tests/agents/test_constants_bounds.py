"""Each rate and bound, against its formula in the docs. All games have T = 900, so sqrt(T) = 30."""

from math import exp, log, sqrt

import numpy as np
import pytest

from agents import BOLD, FTRL, Blend, Exp2, PolyExp, Shield, TsallisINF
from agents.core.maths.estimators import calibration_errors, solve_binary, solve_signed
from agents.core.maths.moments import solve_weights
from hypercube_env import Game
from tests.helpers import fed_a_log, vertices

T, LN2 = 900, log(2)
ROOT = 30 * sqrt(LN2)
SEMI, BANDIT, SIGNED = {"feedback": "semi-bandit"}, {"feedback": "bandit"}, {"domain": "signed"}
# It has C = 35 subsets of s = 4 items. With m = 3, two of them differ in at most D = 6.
SET, LN_C = {"n": 7, "k": 4}, log(35)
H = 4 / 7 * log(7 / 4) + 3 / 7 * log(7 / 3)
SET_SEMI_BOUND = (2 + 4 / 28) * sqrt(2 * 4 * 7 * T * LN_C)
# Uniform play has an item with the probability 4/7, and a pair with 2/7. So d = 7, lambda = 2/7.
K = 16 * 7 + 2 * 64 / (2 / 7)


def game_with(fields):
    return Game(**{"n": 3, "horizon": T, **fields})


@pytest.mark.parametrize(
    ("kind", "fields", "eta", "bound"),
    [
        (PolyExp, {}, ROOT / T, 6 * ROOT),
        (PolyExp, SIGNED, ROOT / T / 2, 12 * ROOT),
        (PolyExp, {"delay": 3, "switch_cost": 2}, ROOT / T / 1.5, 9 * ROOT),
        (PolyExp, SEMI, ROOT / T / 2, 3 * 3.25 * ROOT),
        (PolyExp, BANDIT, ROOT / T / 9, 54 * ROOT),
        (Exp2, {}, ROOT / T / sqrt(3), 6 * ROOT * sqrt(3)),
        (PolyExp, SET, sqrt(8 * LN_C / T) / 6, 6 * sqrt(T * LN_C / 2)),
        (PolyExp, SET | {"delay": 4}, sqrt(8 * LN_C / T) / 18, 18 * sqrt(T * LN_C / 2)),
        (PolyExp, SET | {"delay": 1, "switch_cost": 3}, sqrt(8 * LN_C / T) / 18, None),
        (PolyExp, SET | SEMI, sqrt(LN_C / (2 * 4 * 7 * T)), SET_SEMI_BOUND),
        (PolyExp, SET | BANDIT, sqrt(LN_C / (K * T)), 2 * sqrt(K * T * LN_C)),
        (FTRL, SET | SEMI, sqrt(H / (2 * T)), None),
        (FTRL, SET | {"delay": 4}, log(1 + sqrt(2 * 7 * H / (3 * 9 * T))), None),
    ],
)
def test_the_rate_and_its_bound(kind, fields, eta, bound):
    agent = kind(game_with(fields))
    assert (agent.eta, agent.regret_bound) == pytest.approx((eta, bound))


def test_the_bound_for_entropy_with_k():
    eta = log(1 + sqrt(2 * 7 * H / (3 * T)))
    bound = (7 * H + 3 * T * (exp(eta) - 1 - eta)) / eta
    assert FTRL(game_with(SET)).regret_bound == pytest.approx(bound)


@pytest.mark.parametrize(
    ("fields", "per_eta"), [(BANDIT, 36), (BANDIT | SIGNED, 72), (SET | BANDIT, 56), (SEMI, 0)]
)
def test_the_exploration(fields, per_eta):
    assert PolyExp(game_with(fields), eta=0.001).gamma == pytest.approx(per_eta * 0.001)


@pytest.mark.parametrize(
    ("fields", "bound"),
    [
        ({}, 3 * (2 * ROOT + 4)),
        (SEMI, 3 * (4 * 30 + 3.25 * ROOT)),
        (BANDIT, 54 * ROOT),
        (BANDIT | SIGNED, 108 * ROOT),
        (SET, 6 * (0.75 * sqrt(T * LN_C) - 2.2 + 2 + sqrt(1 + T * LN_C))),
        (SET | {"horizon": 9}, 6 * (sqrt(9 * LN_C) / 2 + 2 + sqrt(1 + 9 * LN_C))),
        (SET | SEMI, 4 * sqrt(4 * 7 * T) + 2 * 4 + SET_SEMI_BOUND),
    ],
)
def test_the_shields_bound(fields, bound):
    assert Shield(game_with(fields), of="uniform").regret_bound == pytest.approx(bound)


@pytest.mark.parametrize(
    ("fields", "widths"), [(SEMI, 6), (BANDIT, 18), (SEMI | {"loss_range": (-0.5, 0.25)}, 2.25)]
)
def test_the_bound_of_tsallis_inf(fields, widths):
    two_arms = 2 * sqrt(2 * T) + 28 * log(T) + 16
    assert TsallisINF(game_with(fields)).regret_bound == pytest.approx(widths * two_arms)


@pytest.mark.parametrize(("fields", "width"), [({}, 1), (SIGNED, 2)])
def test_blend_adds_its_gap_to_the_bound_of_adahedge(fields, width):
    member, gap = ROOT + 4 / 3 * LN2 + 2, sqrt(T * log(9) / 4) + 2 / 3 * log(9) + 1
    bound = 3 * width * (member + (1 + log(28 / 7) / log(9)) * gap)
    assert Blend(game_with(fields)).regret_bound == pytest.approx(bound)


@pytest.mark.parametrize(("fields", "width"), [({}, 1), (SIGNED, 2)])
def test_bold_has_the_bound_of_each_copy_on_its_longest_share(fields, width):
    agent = BOLD(game_with(fields | {"delay": 6}), of="polyexp")
    assert agent.regret_bound == pytest.approx(7 * width * 6 * sqrt(129 * LN2))


@pytest.mark.parametrize("signed", [False, True])
def test_the_bandit_estimate_inverts_the_second_moments_of_the_cube(signed):
    x, bits = np.array([0.2, 0.7, 0.9]), vertices(3)
    chances = 0.7 * np.where(bits, x, 1 - x).prod(1) + 0.3 / 8
    points, solve = (2.0 * bits - 1, solve_signed) if signed else (1.0 * bits, solve_binary)
    assert (points.T * chances) @ points @ solve(x, 0.3, points[5]) == pytest.approx(points[5])


def test_comband_takes_the_pseudo_inverse_of_the_second_moments():
    subsets = Game(decision_set="groups(sizes=[2, 3])").subsets
    losses, points = np.array([0.5, -1, 0, 2, -0.25]), subsets.members()
    weights = np.exp(-points @ losses)
    moments = (points.T * (0.7 * weights / weights.sum() + 0.3 / 6)) @ points
    expected = np.linalg.pinv(moments, 1e-9) @ points[1]
    assert solve_weights(subsets, losses, 0.3, points[1]) == pytest.approx(expected, abs=1e-12)


@fed_a_log
@pytest.mark.parametrize("fields", [{}, SIGNED, {"k": 2}])
def test_exp2_estimates_as_polyexp_does(fields):
    both = [kind(game_with(BANDIT | fields), eta=0.2, gamma=0.3) for kind in (Exp2, PolyExp)]
    for agent in both:
        agent.update([1, 0, 1], [0.5], -0.5)
        agent.update([1, 1, 0], [-0.75], 0.75)
    assert both[0].probabilities == pytest.approx(both[1].probabilities)


def test_a_calibration_error_is_that_of_the_likelier_bit():
    errors = calibration_errors(np.array([0, 1, 1, 0]), np.array([0.48, 0.48, 0.52, 1.5]))
    assert errors == pytest.approx([1 - 0.52, -0.52, 1 - 0.52, -1])
