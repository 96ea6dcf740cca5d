"""Tuner for someone who has options and outcomes, and has never heard of bits and losses."""

import math
import numbers
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from agents.core.tuning.contrasts import contrasts
from agents.tuner import Tuner
from hypercube_env.arrays import Array
from hypercube_env.game import game_from
from hypercube_env.messages import counted, listing, notify
from hypercube_env.options import one_of
from hypercube_env.subsets.options import OptionSpace

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SIGNS = {"minimize": 1, "maximize": -1}
# Positive outcomes that span more than this factor are better told as logarithms.
WIDEST_SPAN = 100


@dataclass(frozen=True)
class Trial:
    """Comes from ``Experiment.ask``. ``params`` has a value for each option."""

    number: int
    params: dict[str, Any]
    _id: uuid.UUID = field(default_factory=uuid.uuid4, repr=False)


class Experiment:
    """Finds the best values of a few options from noisy outcomes, and loses little on the way.

    Any number of trials may be open, and a trial may stay untold. It can be pickled at any time.

    Args:
        options: A list of values for each option's name. A plain list of names means on or off.
        direction: "minimize" or "maximize".
        seed: Seeds its choice of trials.
        explore: The share of the trials that try poor values too. For narrow intervals, take 0.5.
        memory: The number of trials over which it forgets. By default it never does.
        interactions: Whether it models pairs of options, as for ``Tuner``.

    >>> experiment = Experiment({"inline": [False, True], "threads": [1, 2, 4]}, "minimize", seed=0)
    >>> for _ in range(20):
    ...     trial = experiment.ask()
    ...     experiment.tell(trial, 60 / trial.params["threads"] - 5 * trial.params["inline"])
    >>> experiment.best()
    {'inline': True, 'threads': 4}
    """

    def __init__(
        self,
        options: Mapping[str, Iterable[Any]] | Sequence[str],
        direction: Literal["minimize", "maximize"],
        seed: int | None = None,
        explore: float = 0.0,
        memory: int | None = None,
        interactions: bool | None = None,
    ) -> None:
        self.direction = one_of("direction", direction, SIGNS)
        self._space = space = OptionSpace(_checked(options))
        game = game_from({"n": space.n, "decision_set": space.decision_set, "feedback": "bandit"})
        self._tuner = Tuner(game, seed, explore, memory, interactions)
        self._is_open: dict[uuid.UUID, bool] = {}
        self._counts = [np.zeros(size, int) for size in space.sizes]  # of each value's trials
        self._extremes: list[float] = []  # the two lowest outcomes and the two highest
        self._has_advised = False

    def ask(self) -> Trial:
        """The next trial to run. Hand it to ``tell`` with its outcome, at any later time."""
        trial = Trial(
            len(self._is_open), self._space.named(self._space.choice_of(self._tuner.act()))
        )
        self._is_open[trial._id] = True
        return trial

    def tell(self, trial: Trial | Mapping[str, Any], outcome: float) -> None:
        """Take in the outcome of a trial, or of a dict of values that you had measured before.

        It raises a ``ValueError``, and changes nothing, for an unknown option or value, for a trial
        that was told before, and for an outcome that is no finite number.
        """
        if isinstance(trial, Trial):
            self._require_open(trial)
        choice = self._choice(trial.params if isinstance(trial, Trial) else trial)
        if not (isinstance(outcome, numbers.Real | np.bool_) and math.isfinite(outcome)):
            raise ValueError(
                f"The outcome must be a finite number, not {outcome!r:.60}. Nothing was changed. "
                "If the options made the trial fail, tell a poor outcome. Otherwise run it again, "
                "or leave it untold."
            )
        total = SIGNS[self.direction] * float(outcome)
        self._tuner.update(self._space.bits_of(choice), [total], -total)
        for counts, at in zip(self._counts, choice, strict=True):
            counts[at] += 1
        if isinstance(trial, Trial):
            self._is_open[trial._id] = False
        self._watch_span(float(outcome))

    def best(self) -> dict[str, Any]:
        """The values that it would ship now. Each of them has been tried."""
        return self._space.named(self._best_choice())

    def effects(self) -> "pd.DataFrame":
        """How the outcome would change if one option had another value than in ``best()``.

        The columns are ``option``, ``value``, ``effect``, ``ci_low``, ``ci_high`` and ``trials``.
        The intervals are 95% ones under Tuner's model, widened for the way in which it picks
        trials. They are NaN for a value that was never tried, and until there are enough trials
        to tell the noise. An outcome that was taken for a timeout counts as no try.
        """
        import pandas as pd

        space, best = self._space, self._best_choice()
        changes = [(at, to) for at, size in enumerate(space.sizes) for to in range(size)]
        changes = [(at, to) for at, to in changes if to != best[at]]
        others = np.array([np.where(np.arange(len(best)) == at, to, best) for at, to in changes])
        found = contrasts(
            self._tuner._model, space.bits_of(others)[None], space.bits_of(best)[None]
        )
        trials, names = np.array([self._counts[at][to] for at, to in changes]), list(space.values)
        effect, half = np.concatenate(found)
        effect = SIGNS[self.direction] * effect + 0.0
        values = pd.Series([space.values[names[at]][to] for at, to in changes], dtype=object)
        rows = {"option": [names[at] for at, _ in changes], "value": values, "effect": effect}
        ends = {"ci_low": effect - half, "ci_high": effect + half}
        return pd.DataFrame(rows | ends | {"trials": trials})

    def plot(self) -> "Figure":
        """A picture of ``effects()``."""
        from agents.benchmark.report.effects_plot import effects_figure

        return effects_figure(self.effects(), self.best(), self.direction, self._tuner.t)

    def __repr__(self) -> str:
        told, still_open = counted(self._tuner.t, "outcome"), sum(self._is_open.values())
        options = listing(self._space.values)
        return f"Experiment({self.direction} over {options}; {told}, {still_open:,} open)"

    def _best_choice(self) -> Array:
        if not self._tuner.t:
            raise ValueError("The experiment has no outcome yet. Call ask and tell first.")
        return self._space.choice_of(self._tuner.recommend())

    def _require_open(self, trial: Trial) -> None:
        if not self._is_open.get(trial._id):
            fault = "was told already" if trial._id in self._is_open else "is not this experiment's"
            raise ValueError(
                f"Trial {trial.number} {fault}. Nothing was changed. To add a measurement of its "
                "values, call tell(trial.params, outcome)."
            )

    def _choice(self, params: Mapping[str, Any]) -> Array:
        options = self._space.values
        if not isinstance(params, Mapping):
            raise ValueError(f"tell takes a trial or a dict of values, not {params!r:.60}.")
        for name in params:
            one_of("option", name, options)
        for name, values in options.items():
            if name not in params:
                raise ValueError(f"The option {name!r} has no value. Give one for every option.")
            if params[name] not in values:
                raise ValueError(
                    f"The option {name!r} has no value {params[name]!r}. Its values are "
                    f"{listing(map(repr, values), 20)}."
                )
        return np.array([values.index(params[name]) for name, values in options.items()])

    def _watch_span(self, outcome: float) -> None:
        """It goes by the second lowest and the second highest, so one timeout does not count."""
        outcomes = sorted([*self._extremes, outcome])
        self._extremes = outcomes if len(outcomes) <= 4 else outcomes[:2] + outcomes[-2:]
        if self._has_advised or len(outcomes) < 4 or outcomes[0] <= 0:
            return
        if outcomes[-2] > WIDEST_SPAN * outcomes[1]:
            self._has_advised = True
            notify(
                f"The outcomes span a factor of {outcomes[-1] / outcomes[0]:,.0f}, so the largest "
                "hide the differences among the rest. Start again, and tell their logarithms."
            )


def _checked(options: Mapping[str, Iterable[Any]] | Sequence[str]) -> dict[str, list[Any]]:
    if isinstance(options, str | set) or not isinstance(options, Iterable) or not len(options):
        raise ValueError(
            'options is a dict such as {"threads": [1, 2, 4]}, or a list of names of switches. '
            f"Got {options!r:.60}."
        )
    given = options if isinstance(options, Mapping) else dict.fromkeys(options, (False, True))
    if len(given) < len(options) or not all(isinstance(name, str) for name in given):
        raise ValueError(f"Each option needs a name of its own, as text. Got {list(options)}.")
    return {name: _values(name, each) for name, each in given.items()}


def _values(name: str, given: Iterable[Any]) -> list[Any]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | set | Mapping)
    values = (
        [each.item() if isinstance(each, np.generic) else each for each in given] if is_list else []
    )
    if len(values) < 2 or any(values.index(each) != at for at, each in enumerate(values)):
        raise ValueError(
            f"The option {name!r} needs a list of at least two values that all differ, not "
            f"{given!r:.60}. For a range of numbers, list a few of them."
        )
    if isinstance(given, tuple) and len(values) == 2 and float in map(type, values):
        notify(
            f"The option {name!r} takes only the two values {given}, and none between them. For a "
            "range, list a few of its values. To mean these two, write them as a list."
        )
    return values
