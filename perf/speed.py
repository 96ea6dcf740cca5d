"""Ratios of CPU time and of memory, each with both sides measured in this one run.

Usage: python perf/speed.py [WORD ...], where the words pick ratios by their function's name.
"""

import math
import sys
import warnings

import extras
import objectives
import peers
import rl
import scaling
import worst_case
from ratios import values
from threadpoolctl import threadpool_limits

MEASURES = [
    peers.single_step,
    peers.vector_step,
    peers.plain_loop,
    peers.random_floor,
    peers.river_weights,
    peers.exp2,
    peers.bandit_estimate,
    peers.tables,
    peers.shortest_paths,
    rl.scoring_a_model,
    rl.sb3_vec_env,
    rl.policy_adversary,
    rl.vector_wrappers,
    rl.item_features,
    extras.own_code,
    extras.measures,
    extras.blend,
    extras.tracker,
    extras.frictions,
    objectives.objectives,
    objectives.tuner,
    worst_case.search,
    worst_case.shield,
    worst_case.graph_with_cycles,
    worst_case.comband,
    scaling.million_items,
    scaling.blend_items,
    scaling.tracker_items,
    scaling.exactly_k,
    scaling.grid_edges,
    scaling.long_games,
    scaling.delayed_games,
    scaling.two_workers,
]


def main(words: list[str]) -> int:
    warnings.simplefilter("ignore")
    picked = [each for each in MEASURES if any(word in each.__name__ for word in words or [""])]
    if not picked:
        sys.exit(f"Pick from {', '.join(each.__name__ for each in MEASURES)}.")
    with threadpool_limits(1):
        ratios = [ratio for measure in picked for ratio in measure()]
        measured = values(ratios)
    missed = 0
    for ratio, value in zip(ratios, measured, strict=True):
        target = f"at least {ratio.least:,}" if ratio.least else f"at most {ratio.most:,}"
        target = target if ratio.least or ratio.most < math.inf else ""
        met = ratio.least <= value <= ratio.most
        missed += not met
        print(f"{ratio.name:<56}{value:>10,.2f}   {target:<16}{'' if met else 'MISSED'}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
