"""One of several adversaries in each episode, so that a policy trains on more than one kind."""

import hashlib
import itertools
from collections.abc import Iterable, Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from hypercube_env.adversaries import is_pair, make_adversary
from hypercube_env.adversaries.base import Adversary, ObliviousAdversary, components, game_against
from hypercube_env.adversaries.measured import Measured
from hypercube_env.adversaries.objective import Objective, means_of, total_of
from hypercube_env.adversaries.objective_feed import checked_best
from hypercube_env.adversaries.replay import Replay
from hypercube_env.arrays import Floats
from hypercube_env.game import Fields, Game
from hypercube_env.messages import listing, notify
from hypercube_env.options import positive

DEFAULT = ("stochastic", "steady", "corrupted", "switching", "drifting")


class Mix(Adversary):
    """Draws one of several adversaries for each episode.

    ``of`` lists them as ``gym.make`` takes them, or as pairs of that and its options. They are
    drawn in proportion to ``weights``, or else equally often.
    """

    def __init__(self, of: Sequence[Any] = DEFAULT, weights: Sequence[float] | None = None) -> None:
        if not isinstance(of, list | tuple) or not of or is_pair(of):
            raise ValueError(f'of must be a list such as ["stochastic", "switching"], not {of!r}.')
        if weights is not None and np.shape(weights) != (len(of),):
            raise ValueError(f"weights needs one number for each of the {len(of)} adversaries.")
        self._parts_ = [make_adversary(*(each if is_pair(each) else [each])) for each in of]
        given = [1] * len(of) if weights is None else weights
        shares = [weight and positive("A weight other than 0", weight) for weight in given]
        self.weights = np.divide(shares, positive("The sum of the weights", sum(shares)))
        _check_names(self._parts_)
        if len(kinds := {isinstance(each, Objective) for each in self._parts_}) > 1:
            raise ValueError(
                "A mix takes only objectives, or none, as their regrets are counted in other ways."
            )
        if type(self) is Mix and kinds == {True}:
            self.__class__ = ObjectiveMix
        if type(self) is Mix and all(isinstance(each, ObliviousAdversary) for each in self._parts_):
            self.__class__ = ObliviousMix  # which is far faster, and keeps the agents' bounds

    def reset(self, game: Game, rng: np.random.Generator) -> None:
        super().reset(game, rng)
        self.current: Any = self._parts_[rng.choice(len(self._parts_), p=self.weights)]
        Adversary.reset(self.current, game, rng)  # in case an override forgets to
        self.current.reset(game, rng)

    def loss(self, t: int) -> ArrayLike:
        return self.current.loss(t)

    def expected_loss(self, t: int) -> ArrayLike:
        if isinstance(self.current, ObliviousAdversary):
            return np.atleast_2d(self.expected_losses(t, t + 1))[0]
        return self.current.expected_loss(t)

    def expected_losses(self, start: int, stop: int) -> Any:
        return self.current.expected_losses(start, stop)

    def observe(self, action: Floats) -> None:
        self.current.observe(action)

    def _game_fields(self, asked: Fields) -> Fields:
        """All must play one game: with one n, the shortest horizon, and all of their ranges."""
        wanted = [part._game_fields(asked) for part in self._parts_]
        fields = {
            name: min(sizes)
            for name in ("n", "horizon")
            if (sizes := [each[name] for each in wanted if name in each])
        }
        if sets := [each["decision_set"] for each in wanted if each.get("decision_set")]:
            fields["decision_set"] = sets[0]
        for part in self._parts_:
            game_against(part, {**asked, **fields})  # which raises if they cannot agree
        ranges = [each.get("loss_range", Game.loss_range) for each in wanted]
        return {"loss_range": asked.get("loss_range", (np.min(ranges), np.max(ranges))), **fields}


class ObliviousMix(Mix, ObliviousAdversary):
    """What a ``Mix`` becomes if none of its adversaries sees the actions."""

    def losses(self, start: int, stop: int) -> ArrayLike:
        return self.current.losses(start, stop)

    expected_losses = Mix.expected_losses


class ObjectiveMix(Mix, Objective):
    """What a ``Mix`` of objectives becomes. Each keeps its own scale."""

    def expected_total(self, t: int, actions: Floats) -> ArrayLike:
        return means_of(self.current, t, actions) / self.current.scale

    def total(self, t: int, action: Floats) -> ArrayLike:
        return total_of(self.current, t, action) / self.current.scale

    def best_action(self) -> ArrayLike:
        return checked_best(self.current)

    def _check_game_(self, game: Game) -> None:
        for part in self._parts_:
            cast(Objective, part)._check_game_(game)


def table_facts(adversary: Adversary, games: Sequence[Game]) -> dict[str, Any] | None:
    """What results store of the tables or the objectives that are played, alone or in a mix."""
    drawn = _drawn(adversary)
    tables = [each.facts(games) for each in drawn if isinstance(each, Replay)]
    tables += filter(None, (each._facts_(games) for each in drawn if isinstance(each, Objective)))
    if not tables or len(drawn) == 1:
        return tables[0] if tables else None
    names = [each["name"] for each in tables] + ["other adversaries"] * (len(tables) < len(drawn))
    scales = [each["scale"] for each in tables] + [1.0] * (len(tables) < len(drawn))
    warned = [f"{each['name']}: {text}" for each in tables for text in each["warnings"]]
    if differ := len(set(scales)) > 1:
        each_scale = listing(f"{name} {size:g}" for name, size in zip(names, scales, strict=True))
        warned.append(
            f"The scales in the mix differ: {each_scale}. Results show a scale of 1, and regret is "
            "not in the units of any table. For one unit, mix only tables, with the same scale=."
        )
        notify(warned[-1])
    facts: dict[str, Any] = {
        "name": f"a mix of {listing(names)}",
        "scale": 1.0 if differ else scales[0],
        "sha256": hashlib.sha256("".join(each["sha256"] for each in tables).encode()).hexdigest(),
        "warnings": warned,
        "games": {},  # the best subset changes with the draw
    }
    if isinstance(adversary, Objective):
        return facts | {"description": facts["name"]}

    def either(values: Iterable[str | None]) -> str:
        return " or ".join(dict.fromkeys(filter(None, values)))

    return facts | {
        "kind": either(each["kind"] for each in tables),
        "rounds": min(each["rounds"] for each in tables),
        "items": tables[0]["items"],
        "first_items": list(map(either, zip(*(t["first_items"] for t in tables), strict=True))),
        "dates": either(each["dates"] for each in tables) or None,
    }


def _check_names(parts: Sequence[Adversary]) -> None:
    """Tables meet by position, so an item with a name must have one position in all of them."""
    tables = [names for part in parts for each in components(part) if (names := item_names(each))]
    for first, other in itertools.combinations(tables, 2):
        places = {name: at for at, name in enumerate(first)}
        if moved := [name for at, name in enumerate(other) if places.get(name, at) != at]:
            fault = f"The tables of a mix have {listing(map(repr, moved))} in different places."
            if set(first) == set(other):
                raise ValueError(
                    f"{fault} Give each table its columns in one order, with columns=."
                )
            notify(f"{fault} An agent knows an item only by its place.")


def item_names(adversary: Adversary) -> list[str] | None:
    """Those of a table."""
    if isinstance(adversary, Measured):
        return list(adversary.table.space.items)
    return list(adversary.table.items) if isinstance(adversary, Replay) else None


def _drawn(adversary: Adversary) -> list[Adversary]:
    """The adversaries that an episode may be played against."""
    if not isinstance(adversary, Mix):
        return [adversary]
    parts = zip(adversary._parts_, adversary.weights, strict=True)
    return [each for part, weight in parts if weight for each in _drawn(part)]
