"""How one seed becomes the random streams of agents and of the runs in a batch."""

import sys
from collections.abc import Callable, Sequence
from numbers import Integral

import numpy as np

from hypercube_env.options import integer

Seed = int | Sequence[int | None] | None

# The environment draws from the untagged seed, or from its first children. An agent on the same
# stream would know the adversary's coin flips.
_AGENT_TAG, _TIE_TAG = 0xA6E27, 0x71E5


def agent_rng(seed: int | None) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_AGENT_TAG,)))


def tie_rng(seed: int | None) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_TIE_TAG,)))


def is_agent_rng(rng: np.random.Generator) -> bool:
    """Whether it is one of an agent's own streams, which every run replaces."""
    return getattr(rng.bit_generator.seed_seq, "spawn_key", None) in [(_AGENT_TAG,), (_TIE_TAG,)]


def is_jax_key(thing: object) -> bool:
    """No seed of ours reaches one. It has a dtype of its own, or else is a pair of uint32."""
    if not ((jax := sys.modules.get("jax")) and isinstance(thing, jax.Array)):
        return False
    dtype = str(thing.dtype)
    return dtype.startswith("key") or (dtype == "uint32" and thing.shape[-1:] == (2,))


def run_seeds(seed: Seed, runs: int) -> list[int | None]:
    """Seed ``s`` gives run ``i`` the seed ``s + i``. A list gives each run its own."""
    if seed is None:
        return [None] * runs
    if np.ndim(seed) == 0:  # type: ignore[arg-type]
        first = _checked(seed)
        return [first + run for run in range(runs)]
    seeds = [None if each is None else _checked(each) for each in seed]  # type: ignore[union-attr]
    if len(seeds) != runs:
        raise ValueError(f"Give one seed, or a list of {runs}, one per row. Got {len(seeds)}.")
    return seeds


def _checked(seed: object) -> int:
    if not isinstance(seed, Integral):
        raise ValueError(
            f"seed must be an integer from 0 up, not {seed!r:.60}. An agent takes its seed before "
            'its options, so pass those by name, as in Shield(env, of="ftl").'
        )
    return integer("seed", seed, low=0)


def run_generators(
    seed: Seed,
    runs: int,
    old: Sequence[np.random.Generator],
    make: Callable[[int | None], np.random.Generator],
) -> list[np.random.Generator]:
    """One generator per run. A run that is given no seed goes on with its ``old`` one, if any."""
    return [
        old[run] if each is None and old else make(each)
        for run, each in enumerate(run_seeds(seed, runs))
    ]
