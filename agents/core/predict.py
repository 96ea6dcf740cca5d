"""Lets an agent that was written for one run play several, by giving each row a copy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from hypercube_env.arrays import Array, Bits
from hypercube_env.game import Game, observation_reach, observation_size, paid_for, read_action
from hypercube_env.messages import notify


class Player(Protocol):
    """What this module needs of an agent."""

    game: Game

    def reset(self) -> None: ...
    def act(self, obs: Any) -> Any: ...
    def update(self, action: Any, obs: Any, reward: Any) -> None: ...
    def close(self) -> None: ...


class Rows:
    """One player for each row of a vector environment, played as one batched agent."""

    def __init__(self, agents: Sequence[Player]) -> None:
        self.agents = agents

    def act(self, obs: Array) -> Array:
        return np.array([agent.act(row) for agent, row in zip(self.agents, obs, strict=True)])

    def update(self, action: Array, obs: Array, reward: Array) -> None:
        for row, agent in enumerate(self.agents):
            agent.update(action[row], obs[row], float(reward[row]))

    def close(self) -> None:
        for agent in self.agents:
            agent.close()


@dataclass
class Seat:
    """One row's game under ``predict``, which is told neither the rewards nor the last round."""

    agent: Player
    played: Bits | None = None
    rounds: int = 0

    def next_action(self, obs: Array, starts: bool) -> Bits:
        game = self.agent.game
        if starts or self.rounds == game.horizon:
            self.agent.reset()
            self.rounds = 0
        elif self.played is not None:
            self.agent.update(self.played, obs, -float(paid_for(game, self.played, obs)))
        self.played = read_action(game, self.agent.act(obs), ())
        self.rounds += 1
        return self.played.copy()


class Predictor:
    """The games that ``Agent.predict`` has in progress. Rows may start theirs at any time."""

    # The rows whose game ended at the call before, and whether any then saw its last losses.
    ended: Sequence[int] = ()
    saw_the_end = False
    reset_takes_a_step = False
    warned = False

    def __init__(self, reset_takes_a_step: bool) -> None:
        self.seats: list[Seat] = []
        self.reset_takes_a_step = reset_takes_a_step

    def predict(
        self, game: Game, players: Callable[[int], Sequence[Player]], obs: Array, episode_start: Any
    ) -> Array:
        """``players`` is asked for one player per row, whenever the number of rows changes."""
        size = observation_size(game)
        if obs.ndim not in (1, 2) or obs.shape[-1] != size:
            raise ValueError(
                f"predict takes the game's own observations, of shape ({size},) or (rows, {size}), "
                f"not {obs.shape}. Remove any wrapper that changes them."
            )
        rows = np.atleast_2d(obs)
        starts = np.broadcast_to(False if episode_start is None else episode_start, len(rows))
        if len(self.seats) != len(rows):
            self._bind(players, starts)
        self._check_values(game, rows)
        starts = starts | self._after_idle_step(rows)
        turns = zip(self.seats, rows, starts, strict=True)
        actions = np.array([seat.next_action(row, bool(start)) for seat, row, start in turns])
        return actions if obs.ndim == 2 else actions[0]

    def _bind(self, players: Callable[[int], Sequence[Player]], starts: Array) -> None:
        if self.seats and not starts.all():
            raise ValueError(
                f"predict was playing {len(self.seats)} rows, and now got {len(starts)}. "
                "Call reset first, or set episode_start."
            )
        self.seats, self.ended = [Seat(each) for each in players(len(starts))], ()

    def _ending(self) -> list[int]:
        return [at for at, seat in enumerate(self.seats) if seat.rounds == seat.agent.game.horizon]

    def _after_idle_step(self, rows: Array) -> Array:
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
        self.ended = [at for at in self._ending() if not late[at]]
        self.saw_the_end = bool(rows[self.ended].any())
        return late

    def _check_values(self, game: Game, rows: Array) -> None:
        reach = observation_reach(game)
        unplayed = [at for at, seat in enumerate(self.seats) if seat.played is None]
        # Zeros that come late are a game's start. If none come, a wrapper has changed them.
        no_zeros = self.saw_the_end and rows[self.ended].any()
        if not self.warned and (abs(rows).max() > reach or rows[unplayed].any() or no_zeros):
            self.warned = True
            notify(
                "predict got observations that the game cannot give, so a wrapper such as "
                "VecNormalize changes them. The agent learns from them as if they were its losses."
            )
