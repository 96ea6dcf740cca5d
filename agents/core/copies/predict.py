"""Plays an online learner through Stable-Baselines3's ``predict``, which gives no rewards."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from agents.core.copies.batching import Clones
from hypercube_env.arrays import Array, Bits
from hypercube_env.frictions import DelayLine, count_ones, has_frictions
from hypercube_env.game import Game
from hypercube_env.legacy.pickles import Upgradable
from hypercube_env.messages import notify
from hypercube_env.rules import observation_reach, observation_size, paid_for, read_action


class Rewards:
    """Works out what one row paid in each step, where the observation does not show it alone."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.reset()

    def reset(self) -> None:
        self.actions: DelayLine[Bits] = DelayLine(self.game.delay)
        self.last: Bits | None = None

    def paid(self, bits: Bits, obs: Array) -> Any:
        answered, before, self.last = self.actions.push(bits), self.last, bits
        fee = 0 if before is None else self.game.switch_cost * count_ones(bits ^ before)
        return fee + (0 if answered is None else paid_for(self.game, answered, obs))


class Predictor(Upgradable):
    """The games that ``Agent.predict`` has in progress. Each row may start anew at any time."""

    rounds: Array

    def __init__(self, reset_takes_a_step: bool) -> None:
        self.reset_takes_a_step, self.warned = reset_takes_a_step, False
        self.clones: Clones | None = None
        self.played: Bits | None = None
        self.rewards: Sequence[Rewards] = ()  # one for each row, in a game with a delay or a cost
        self.ended: Sequence[int] = ()  # the rows whose game ended at the call before
        self.saw_the_end = False  # whether any of those then saw its last losses
        self.saw_zeros = False  # whether the feedback of a round was ever 0 in all rows

    def predict(
        self, game: Game, clones_for: Callable[[int], Clones], obs: Array, episode_start: Any
    ) -> Array:
        """``clones_for`` is called with the number of rows whenever that changes."""
        size = observation_size(game)
        if obs.ndim not in (1, 2) or obs.shape[-1] != size:
            raise ValueError(
                f"predict takes the game's own observations, of shape ({size},) or (rows, {size}), "
                f"not {obs.shape}. Remove any wrapper that changes them."
            )
        rows = np.atleast_2d(obs)
        starts = np.zeros(len(rows), bool) | np.asarray(episode_start, bool)
        if not self.clones or len(self.rounds) != len(rows):
            if self.clones and not starts.all():
                raise ValueError(
                    f"predict was playing {len(self.rounds)} rows, and now got {len(rows)}. "
                    "Call reset first, or set episode_start."
                )
            self.clones, self.rounds = clones_for(len(rows)), np.zeros(len(rows), int)
            self.played, self.ended = None, ()
            self.rewards = [Rewards(game) for _ in rows] if has_frictions(game) else ()
        self._check_values(game, rows)
        if game.delay and not rows.any():
            self._weigh_zeros(game, starts)
        starts = starts | self._after_idle_step(game, rows) | (self.rounds == game.horizon)
        for at, (agent, row) in enumerate(zip(self.clones.agents, rows, strict=True)):
            if starts[at]:
                agent.reset()
                if self.rewards:
                    self.rewards[at].reset()
            elif self.played is not None:
                bits = self.played[at]
                paid = (
                    self.rewards[at].paid(bits, row) if self.rewards else paid_for(game, bits, row)
                )
                agent.update(bits, row, -float(paid))
        self.played = read_action(game, self.clones.act(rows), (len(rows),))
        self.rounds = np.where(starts, 1, self.rounds + 1)
        return self.played.reshape(*obs.shape[:-1], -1).copy()

    def _weigh_zeros(self, game: Game, starts: Array) -> None:
        """Under a delay a game begins with several zeros, so the next call shows no idle step.

        Zeros at the end of a game are then taken for SB3's reset, unless feedback can be all zeros.
        """
        if np.all((game.delay < self.rounds) & (self.rounds < game.horizon)):
            self.saw_zeros = True
        elif np.all(starts & (self.rounds == game.horizon)) and not self.saw_zeros:
            self.reset_takes_a_step = False

    def _after_idle_step(self, game: Game, rows: Array) -> Array:
        """The rows whose game begins only now.

        After a game, SB3 shows the zeros of the next one. Gymnasium's vector environments first
        show the last round, ignore the answer, and show the zeros one call later.
        """
        late = np.zeros(len(rows), bool)
        expected = self.saw_the_end or self.reset_takes_a_step
        if self.ended and expected and not rows[self.ended].any():
            late[self.ended] = self.reset_takes_a_step = True
        elif self.ended:
            self.reset_takes_a_step = False  # as under evaluate_policy, whatever it was built on
        self.ended = np.flatnonzero((self.rounds == game.horizon) & ~late).tolist()
        self.saw_the_end = bool(rows[self.ended].any())
        return late

    def _check_values(self, game: Game, rows: Array) -> None:
        reach = observation_reach(game)
        starts_wrong = self.played is None and rows.any()
        # A game starts with zeros. If none follow the last round, a wrapper has changed them.
        no_zeros = self.saw_the_end and rows[self.ended].any()
        if not self.warned and (abs(rows).max() > reach or starts_wrong or no_zeros):
            self.warned = True
            notify(
                "predict got observations that the game cannot give, so a wrapper such as "
                "VecNormalize changes them. The agent learns from them as if they were its losses."
            )
