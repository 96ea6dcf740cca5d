"""Lets one forward pass serve many runs, while each run's result depends on its seed alone.

A policy that samples draws for all rows of its input from one generator. So the seeds are cut into
fixed blocks, and a run always has the same row in a full block, with that block's generators.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.core.flag import Flag
from agents.core.frozen.global_generators import PrivateGenerators
from hypercube_env.arrays import Array
from hypercube_env.seeding import agent_rng

BLOCK = 16
# Far faster, for a caller that always plays the same batch and never one run of it alone.
IN_ONE_BLOCK = Flag("in_one_block")

# From arguments with a leading axis of rows to the actions of those rows.
Player = Callable[..., Array]


class _Block(NamedTuple):
    player: Player
    generators: PrivateGenerators
    runs: Array  # the runs that are in this block
    rows: Array  # their rows in it
    sources: Array  # for each row its run, or any of them where the seed is not in play


class SeedBlocks:
    """``new_player`` makes each block's copy of the policy from a seed."""

    def __init__(
        self,
        seeds: list[int],
        shape: tuple[int, ...],
        new_player: Callable[[int], Player],
        size: int,
    ) -> None:
        self.shape, self.blocks = shape, []
        members: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        repeats: Counter[int] = Counter()
        for run, seed in enumerate(seeds):
            repeats[seed] += 1
            members[seed // size, repeats[seed]][seed % size] = run
        for (number, _), by_row in members.items():
            seed = int(agent_rng(number).integers(2**32))
            rows, runs = np.array(list(by_row.items())).T
            sources = np.array([by_row.get(row, runs[0]) for row in range(size)])
            generators = PrivateGenerators(seed)
            self.blocks.append(_Block(new_player(seed), generators, runs, rows, sources))
        self.order = np.concatenate([block.runs for block in self.blocks]).argsort()

    def __call__(self, *arguments: Any) -> Array:
        actions = []
        for player, generators, _, rows, sources in self.blocks:
            with generators.active():
                answer = player(*(self._rows(each, sources) for each in arguments))
            if answer.shape[:1] != sources.shape:
                raise ValueError(
                    f"With batched=True the policy got {len(sources)} rows, and must return an "
                    f"action for each. It returned the shape {answer.shape}."
                )
            actions.append(answer[rows])
        joined = np.concatenate(actions)[self.order]
        return joined if self.shape else joined[0]

    def _rows(self, values: Any, sources: Array) -> Any:
        if isinstance(values, Mapping):
            return {key: self._rows(each, sources) for key, each in values.items()}
        if values is None:
            return None
        return np.asarray(values if self.shape else [values])[sources]


def filled_in(seeds: list[int | None], rng: np.random.Generator) -> list[int]:
    """Runs with no seed get consecutive ones from ``rng``, so that they share blocks."""
    first = BLOCK * int(rng.integers(2**58))
    return [first + run if seed is None else seed for run, seed in enumerate(seeds)]
