"""Ask and tell, the mistakes that people make there, and whether the intervals can be trusted."""

import io
import pickle

import numpy as np
import pytest

from agents import Experiment
from agents.core.tuning.contrasts import contrasts
from hypercube_env import Notice
from tests.agents.test_tuner import tune, tuner_for

OPTIONS = {"inline": [False, True], "threads": [4, 1, 2], "pool": ["none", None]}


def seconds(params):
    return 60 / params["threads"] - 5 * params["inline"] + 2 * (params["pool"] is None)


def run(experiment, outcome_of, trials):
    for _ in range(trials):
        trial = experiment.ask()
        experiment.tell(trial, outcome_of(trial.params))
    return experiment


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_effects_are_in_the_users_units_and_sign(direction, sign):
    experiment = Experiment(OPTIONS, direction, seed=0, explore=0.5)
    run(experiment, lambda params: 100 + sign * seconds(params), 80)
    assert experiment.best() == {"inline": True, "threads": 4, "pool": "none"}
    effects = experiment.effects()
    assert list(effects) == ["option", "value", "effect", "ci_low", "ci_high", "trials"]
    assert effects.value.tolist() == [False, 1, 2, None]
    truth = sign * np.array([5, 45, 15, 2])
    np.testing.assert_allclose(effects.effect, truth, atol=0.3)
    assert ((effects.ci_low < truth) & (truth < effects.ci_high)).all()


def test_it_solves_an_error_rate_and_a_conversion_rate():
    rng, names = np.random.default_rng(0), list("abcdef")
    lifts = dict(zip(names, [0.02, -0.02, 0.03, -0.03, 0.02, -0.02], strict=True))

    def rate(params):
        return rng.binomial(2000, 0.2 + sum(lifts[name] for name in names if params[name])) / 2000

    for direction, sign in [("minimize", -1), ("maximize", 1)]:
        best = run(Experiment(names, direction, seed=0), rate, 100).best()
        assert best == {name: sign * lifts[name] > 0 for name in names}


def test_a_pickle_keeps_its_open_trials_and_goes_on_alike():
    experiment = run(Experiment(OPTIONS, "minimize", seed=0), seconds, 5)
    trials = [experiment.ask() for _ in range(3)]
    twin, its_trials = pickle.loads(pickle.dumps((experiment, trials)))
    for each, told in [(experiment, trials), (twin, its_trials)]:
        each.tell(told[2], 30), each.tell(told[0], 20)
        run(each, seconds, 9)
    assert twin.effects().equals(experiment.effects())
    assert repr(twin) == "Experiment(minimize over inline, threads, pool; 16 outcomes, 1 open)"


PARAMS = {"inline": True, "threads": 2, "pool": None}


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda told, open_: (told, 1.0), r"Trial 0 was told already.*tell\(trial.params"),
        (lambda told, open_: (open_, np.nan), "finite number, not nan.*tell a poor outcome"),
        (lambda told, open_: (open_, None), "finite number, not None"),
        (lambda told, open_: (open_, "3.5"), "finite number, not '3.5'"),
        (lambda *_: (PARAMS | {"thread": 2}, 1), "Unknown option 'thread'. Did you mean 'threads'"),
        (lambda *_: (PARAMS | {"threads": 3}, 1), "no value 3. Its values are 4, 1, 2"),
        (lambda *_: ({"inline": True}, 1), "'threads' has no value. Give one for every option"),
        (lambda *_: (Experiment(OPTIONS, "minimize").ask(), 1), "is not this experiment's"),
        (lambda told, open_: (1.0, open_), "takes a trial or a dict"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(mistake, cause):
    experiment = Experiment(OPTIONS, "minimize", seed=0)
    told, open_ = experiment.ask(), experiment.ask()
    experiment.tell(told, 1.0)
    before = pickle.dumps(experiment)
    with pytest.raises(ValueError, match=cause):
        experiment.tell(*mistake(told, open_))
    assert pickle.dumps(experiment) == before


@pytest.mark.parametrize(
    "options",
    ["abc", [], {"a", "b"}, ["a", "a"], {"a": [1]}, {"a": "xy"}, {"a": 5}, {"a": [1, 1.0]}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match="option"):
        Experiment(options, "minimize")


def test_what_the_trials_cannot_tell_is_nan():
    rng, logged = np.random.default_rng(0), Experiment(["a", "b"], "maximize")
    with pytest.raises(ValueError, match="no outcome yet"):
        logged.best()
    for t in range(40):
        logged.tell({"a": t % 2, "b": True}, t % 2 + rng.normal(0, 0.1))
        assert logged.effects().ci_low.isna().tolist() == [t < 4, True]
    assert logged.best() == {"a": True, "b": True}
    assert logged.effects().trials.tolist() == [20, 0]
    constant = run(Experiment(["a", "b"], "minimize", seed=0), lambda params: 7.0, 30)
    assert constant.effects().ci_high.isna().all()


def test_a_value_whose_only_outcome_may_be_a_timeout_has_no_effect_to_show():
    rng, logged = np.random.default_rng(0), Experiment({"a": [0, 1, 2]}, "minimize")
    for t in range(30):
        logged.tell({"a": 2 if t == 20 else t % 2}, 500 if t == 20 else t % 2 + rng.normal(0, 0.1))
    assert logged.effects().effect.isna().tolist() == [False, True]


def test_outcomes_over_many_orders_of_magnitude_draw_advice_but_a_timeout_does_not():
    def product(params):
        return 4.5 ** sum(params.values())

    with pytest.warns(Notice, match="tell their logarithms") as warned:
        run(Experiment(list("abcdefg"), "minimize", seed=0), product, 40)
    assert len(warned) == 1
    outcomes = iter([1, 2, 1e6, *range(1, 20)])
    run(Experiment(["a"], "minimize", seed=0), lambda params: next(outcomes), 20)


@pytest.mark.parametrize("explore", [0, 0.5])
@pytest.mark.parametrize(("trials", "drift"), [(10, 0), (20, 0), (50, 2), (200, 2)])
def test_the_intervals_cover_no_effect_and_a_lone_large_one(trials, drift, explore):
    rng, agent = np.random.default_rng(0), tuner_for(150, 6, explore=explore)
    phases = rng.uniform(0, 2 * np.pi, 150)

    def totals(t, bits):
        return (
            20 * bits[:, 0] + rng.normal(size=150) + drift * np.sin(phases + 4 * np.pi * t / trials)
        )

    tune(agent, totals, trials)
    best = agent.recommend()
    effects, halves = contrasts(agent._model, abs(best[:, None] - np.eye(6)), best)
    misses = abs(effects - [20, 0, 0, 0, 0, 0]) > halves
    assert misses[:, 1:].mean() <= 0.06
    assert misses[:, 0].mean() <= 0.15
    assert trials == 10 or not explore or (halves[:, 0] < 20).mean() > 0.9


def test_the_picture_has_a_row_for_each_effect_and_keeps_text_as_text():
    experiment = Experiment({"$a$": ["x", "$y^$", "z"]}, "minimize", seed=0)
    (axes,) = (figure := run(experiment, lambda params: len(params["$a$"]), 12).plot()).axes
    figure.savefig(io.BytesIO())
    assert axes.get_yticklabels()[0].get_text().startswith(r"\$a\$ = \$y^\$")
    assert len(axes.get_yticks()) == 2


def test_a_pair_that_looks_like_a_range_draws_a_warning():
    with pytest.warns(Notice, match="only the two values"):
        Experiment({"rate": (0.001, 0.1)}, "minimize")
    Experiment({"rate": [0.001, 0.1], "on": (0, 1)}, "minimize")
