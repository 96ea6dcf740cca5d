"""One of several adversaries in each episode."""

import numpy as np
import pandas as pd
import pytest

from agents.benchmark import compare, load_results
from hypercube_env import Adversary, Game, Notice, ObliviousAdversary, check_adversary
from tests.helpers import TABLE, make, make_vec


class Flat(ObliviousAdversary):
    def __init__(self, level=0.25):
        self.level = level

    def losses(self, start, stop):
        return np.full((stop - start, self.game.n), self.level)

    def expected_losses(self, start, stop):
        return np.full(self.game.n, self.level)


def mix(*of, **options):
    return "mix", {"of": list(of), **options}


def built(spec, **game):
    return make(adversary=spec[0], adversary_kwargs=spec[1], **game)


def test_each_episode_draws_one_by_the_weights():
    options = {"of": [Flat, (Flat, {"level": -0.5}), "anti-leader"], "weights": [6, 3, 1]}
    envs = make_vec(2000, n=1, horizon=1, adversary="mix", adversary_kwargs=options)
    envs.reset(seed=0)
    first, _, second = (envs.step(np.ones((2000, 1)))[0][:, 0] for _ in range(3))
    shares = [(first == level).mean() for level in (0.25, -0.5, 0.5)]
    assert shares == pytest.approx([0.6, 0.3, 0.1], abs=0.03)
    assert (first == second).mean() == pytest.approx(0.36 + 0.09 + 0.01, abs=0.04)


def test_an_adaptive_member_sees_the_actions_and_all_state_their_means():
    spec = mix("reactive", Flat)
    runs = compare("uniform", spec, n=2, horizon=9, seeds=8, measure="dynamic").runs()
    assert set(runs.regret) == {9 * 0.25, 8.0}
    check_adversary(*mix("reactive", "switching", Flat), horizon=100)


def test_a_bound_under_partial_feedback_needs_all_members_oblivious():
    specs = {"oblivious": mix("steady", Flat), "adaptive": mix("steady", "reactive")}
    results = compare("polyexp", specs, n=2, horizon=9, seeds=1, feedback="bandit")
    assert results.summary().bound.notna().tolist() == [True, False]


def test_a_member_without_means_or_with_wrong_ones_is_named():
    class Mute(Adversary):
        def loss(self, t):
            return np.zeros(self.game.n)

    class Wrong(Flat):
        def expected_losses(self, start, stop):
            return -super().expected_losses(start, stop)

    with pytest.warns(Notice, match="'Mute' does not state its expected losses"):
        compare("ftl", {"a": mix("steady", Mute), "b": "steady"}, seeds=1, measure="pseudo")
    with pytest.raises(ValueError, match="misstates"):
        compare("ftl", mix("steady", Wrong, weights=[1, 0]), seeds=1, measure="pseudo")


def test_the_members_agree_on_one_game():
    long, short = (("replay", {"source": table}) for table in (TABLE, TABLE[:9]))
    assert built(mix("steady", long, short)).unwrapped.game == Game(5, 9)
    with pytest.raises(ValueError, match="5 items, but n=2"):
        built(mix(long, "stochastic(means=[0, 0])"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"of": "steady"}, "must be a list"),
        ({"of": []}, "must be a list"),
        ({"of": ["stedy"]}, "Did you mean 'steady'"),
        ({"weights": [1]}, "one number for each of the 5"),
        ({"of": ["steady"], "weights": [-1]}, "positive"),
        ({"of": ["steady"], "weights": [0]}, "sum of the weights"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        built(("mix", options))


FOUR, ALSO_FOUR, EIGHT = (
    ("replay", {"source": [row]}) for row in ([4.0, -2.0], [-2.0, 4.0], [8.0, -4.0])
)


@pytest.mark.parametrize(
    "spec",
    [
        mix(FOUR),
        mix(FOUR, ALSO_FOUR),
        mix(mix(FOUR), ALSO_FOUR),
        mix(FOUR, EIGHT, "steady", weights=[1, 0, 0]),
    ],
)
def test_tables_of_one_scale_report_it(spec):
    results = compare("uniform", {"mix": spec}, seeds=4, measure="expected")
    runs = results.runs()
    assert (set(runs.scale), set(runs.regret * runs.scale)) == ({4}, {3})


@pytest.mark.parametrize(("other", "named"), [(EIGHT, "table 8"), (Flat, "other adversaries 1")])
def test_scales_that_differ_draw_a_warning_that_is_stored(tmp_path, monkeypatch, other, named):
    monkeypatch.setattr("agents.benchmark.report.write_report", lambda board, folder: None)
    with pytest.warns(Notice, match=f"scales in the mix differ: table 4, {named}") as caught:
        compare("ftl", {"mix": mix(FOUR, other)}, seeds=2, out=tmp_path)
    stored = load_results(tmp_path)
    assert set(stored.runs().scale) == {1}
    assert stored.summary().warnings.tolist() == [str(each.message) for each in caught]


def test_tables_must_have_their_items_in_the_same_places():
    def mix(*names):
        tables = [pd.DataFrame([[0.5, -1], [0.25, -1]], columns=each) for each in names]
        of = [("replay", {"source": table}) for table in tables]
        return make(adversary="mix", adversary_kwargs={"of": of})

    assert mix(["ash", "oak"], ["ash", "elm"]).unwrapped.game.n == 2
    with pytest.raises(ValueError, match=r"'oak', 'ash' in different places.* with columns="):
        mix(["ash", "oak"], ["oak", "ash"])
    with pytest.warns(Notice, match="'ash' in different places"):
        mix(["ash", "oak"], ["elm", "ash"])
