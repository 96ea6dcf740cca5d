"""The paper's claims under bandit feedback."""

from collections.abc import Iterator

import numpy as np

from agents.benchmark.analysis.statistics import exponent
from agents.benchmark.paper.claim import Claim, growth_figure
from agents.benchmark.sweep.run import compare
from agents.core.agent import Agent
from agents.core.specs.registry import AGENTS
from hypercube_env.adversaries import ADVERSARIES, ObliviousAdversary
from hypercube_env.adversaries.two_armed import TwoArmed
from hypercube_env.game import DOMAINS, Game
from hypercube_env.messages import collected_warnings

EXPONENT_SLACK = 0.2


def bandit_bound(quick: bool) -> Iterator[Claim]:
    """The bound beats coin flips' nT / 2 only when T > 100 n^2, as it is with these horizons."""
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


def bandit_lower_bound(quick: bool) -> Iterator[Claim]:
    sizes, longest, seeds = ([2, 4, 8], 1000, 64) if quick else ([2, 4, 8, 12], 4000, 256)
    horizons = [longest // part for part in (16, 4, 1)]
    kinds = {name: AGENTS.load(name) for name in AGENTS.built_in}
    learners = {
        name: kind
        for name, kind in kinds.items()
        if isinstance(kind, type) and issubclass(kind, Agent) and "bandit" in kind.feedbacks
    }
    with collected_warnings():  # that the paper's agents play uniformly in so short a game
        by_n = compare(learners, TwoArmed, n=sizes, horizon=longest, seeds=seeds).summary()
        best = by_n.regret_mean.div(by_n.n**2).groupby(by_n.agent).mean().idxmin()
        by_t = compare(learners[best], TwoArmed, n=2, horizon=horizons, seeds=4 * seeds).summary()
    floors = {n: TwoArmed().floor(Game(n, longest)) for n in sizes}
    ratios = by_n.regret_mean / by_n.n.map(floors)
    lines = {name: by_n.regret_mean[by_n.agent == name].tolist() for name in (best, "uniform")}
    lines = {f"{best}, the best": lines[best], "coin flips": lines["uniform"]}
    setting, shown = f"T = {longest:,}, bandit feedback", {"the floor": [*floors.values()], **lines}
    yield Claim(
        f"The bandit lower bound: on two-armed none of {len(learners)} learners beats the floor",
        f"every interval reaches the floor, for n from {sizes[0]} to {sizes[-1]}",
        f"the lowest mean is {ratios.min():.2f} times the floor",
        len(by_n) == len(learners) * len(sizes) and bool(all(by_n.ci_high >= by_n.n.map(floors))),
        growth_figure("two-armed", setting, "n", "mean regret", sizes, shown),
    )
    of_n, of_t = exponent(sizes, next(iter(lines.values()))), exponent(horizons, by_t.regret_mean)
    yield Claim(
        f"On two-armed the regret of the best learner, {best}, grows as n^2 sqrt(T)",
        f"the exponents 2 and 0.5, within {EXPONENT_SLACK}",
        f"{of_n:.2f} and {of_t:.2f}",
        abs(of_n - 2) <= EXPONENT_SLACK and abs(of_t - 0.5) <= EXPONENT_SLACK,
    )
