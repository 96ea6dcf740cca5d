"""The paper's claims under bandit feedback."""

from collections.abc import Iterator

import numpy as np

from agents.benchmark.analysis.statistics import exponent
from agents.benchmark.paper.claim import Claim, growth_figure
from agents.benchmark.sweep.run import compare
from agents.core.specs.labels import Axis
from hypercube_env.adversaries import ADVERSARIES, ObliviousAdversary
from hypercube_env.game import DOMAINS


def bandit_bound(quick: bool) -> Iterator[Claim]:
    """The bound beats the trivial nT only when T > 25 n^2, and these horizons are far past that."""
    n, rounds, seeds = (3, 5000, 16) if quick else (4, 40_000, 32)
    # Constant losses, on which an agent that did not learn would be over the bound.
    steady = np.tile(np.resize([-1.0, 1.0], n), (rounds, 1))
    # The theorem is for adversaries that ignore the player.
    kinds = {name: ADVERSARIES.load(name) for name in ADVERSARIES.built_in}
    adversaries: dict[str, object] = {
        name: kind for name, kind in kinds.items() if issubclass(kind, ObliviousAdversary)
    }
    adversaries["replay"] = "replay", {"source": steady}
    adversaries["piecewise"] = "piecewise", {"means": [steady[0] / 2, -steady[0] / 4]}
    for domain in DOMAINS:
        found = compare(
            "polyexp",
            adversaries,
            n=n,
            horizon=rounds,
            domain=domain,
            feedback="bandit",
            seeds=seeds,
        ).summary()
        worst = found.loc[found.ci_high.idxmax()]
        yield Claim(
            f"The bandit bound on all {len(adversaries)} oblivious adversaries: {domain}, n = {n}, "
            f"T = {rounds:,}",
            f"mean regret and its interval below {worst.bound:,.0f}",
            f"at most {worst.ci_high:,.0f}, on {worst.adversary}",
            len(found) == len(adversaries) and bool((found.ci_high <= found.bound).all()),
        )


def hard_instance(quick: bool) -> Iterator[Claim]:
    longest, seeds = (8000, 16) if quick else (64_000, 64)
    agents = ["polyexp", "uniform", "tsallis"]
    grids: dict[str, tuple[Axis[int], Axis[int], str]] = {
        "n": ([2, 4, 8, 16], longest, f"T = {longest:,}"),
        "T": (4, [longest // part for part in (16, 4, 1)], "n = 4"),
    }
    for axis, (n, horizon, fixed) in grids.items():
        found = compare(
            agents, "multi-task", n=n, horizon=horizon, feedback="bandit", seeds=seeds
        ).summary()
        sizes = found["n" if axis == "n" else "horizon"].unique().tolist()
        lines = {agent: found.regret_mean[found.agent == agent].tolist() for agent in agents}
        yield Claim(
            f"The exponent of {axis} on multi-task, a hard instance (no proof of the bound)",
            f"{2 if axis == 'n' else 0.5}, which uniform play has there by construction",
            ", ".join(f"{agent} {exponent(sizes, line):.2f}" for agent, line in lines.items()),
            None,
            growth_figure(
                "multi-task", f"{fixed}, bandit feedback", axis, "mean regret", sizes, lines
            ),
        )
