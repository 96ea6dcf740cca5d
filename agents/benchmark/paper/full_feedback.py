"""The paper's claims under full feedback."""

import math
from collections.abc import Iterator

import numpy as np

from agents import Exp2, PolyExp, TunedLearner, worst_case
from agents.benchmark.analysis.statistics import estimate, exponent
from agents.benchmark.loop import play
from agents.benchmark.paper.claim import TOLERANCE, Claim, expected_regret, growth_figure
from agents.benchmark.report.style import COLOURS, SCREEN, add_legend, label_axes, new_figure
from agents.benchmark.results import board_of
from agents.benchmark.sweep.execution import Execution
from agents.benchmark.sweep.grid import make_plan
from agents.benchmark.sweep.run import run_plan
from agents.core.specs.registry import AGENTS
from agents.minimax import game_value
from hypercube_env.env import HypercubeEnv
from hypercube_env.game import Game

EXPONENT_SLACK = 0.1
FAMILY_LEVEL = 0.99


def upper_bound(quick: bool) -> Iterator[Claim]:
    for rounds in [1000] if quick else [1000, 10_000]:
        agent = PolyExp(Game(1, rounds), 0)
        worst, losses = worst_case(rounds, agent.eta)
        value, bound = game_value(rounds), 2 * math.sqrt(rounds * math.log(2))
        yield Claim(
            f"PolyExp's exact worst case per item, T = {rounds:,}",
            f"from the game's value {value:.4f} to the bound {bound:.3f}",
            f"{worst:.3f}",
            value <= worst <= bound,
        )
        curve = expected_regret(agent, losses[:, None])
        figure = new_figure(*SCREEN.panel)
        axes = figure.add_subplot()
        lines = {
            "polyexp": axes.plot(np.arange(1, rounds + 1), curve, color=COLOURS[0], lw=1)[0],
            "the paper's bound": axes.axhline(bound, color=COLOURS[2], linestyle="--"),
            "the game's value": axes.axhline(value, color=COLOURS[2], linestyle=":"),
        }
        label_axes(
            axes, "The worst sequence", f"one item, T = {rounds:,}", "round", "expected regret"
        )
        add_legend(figure, lines)
        yield Claim(
            f"Replaying the worst sequence attains it, T = {rounds:,}",
            f"{worst:.6f}",
            f"{curve[-1]:.6f}",
            math.isclose(curve[-1], worst, rel_tol=TOLERANCE),
            figure,
        )


def root_n_factor(quick: bool) -> Iterator[Claim]:
    longest = 2000 if quick else 16_000
    grids = {
        "n": {n: Game(n, longest) for n in ((2, 4, 8) if quick else (2, 4, 8, 12))},
        "T": {longest // part: Game(4, longest // part) for part in (8, 4, 2, 1)},
    }
    predicted = {"n": {"exp2": 1.5, "polyexp": 1.0}, "T": {"exp2": 0.5, "polyexp": 0.5}}
    for axis, games in grids.items():
        worst = {
            name: [_worst_played(kind(game, 0)) for game in games.values()]
            for name, kind in [("exp2", Exp2), ("polyexp", PolyExp)]
        }
        fitted = {name: exponent(list(games), line) for name, line in worst.items()}
        fixed = f"T = {longest:,}" if axis == "n" else "n = 4"
        yield Claim(
            f"The exponent of {axis} in the worst case, with Exp2's tuning and with PolyExp's",
            " and ".join(map(str, predicted[axis].values())) + f", within {EXPONENT_SLACK}",
            " and ".join(f"{slope:.3f}" for slope in fitted.values()),
            all(abs(fitted[name] - predicted[axis][name]) <= EXPONENT_SLACK for name in fitted),
            growth_figure("Exact worst case", fixed, axis, "regret", list(games), worst),
        )


def _worst_played(agent: TunedLearner) -> float:
    """Its expected regret on the sequence that is worst for its rate, if that is as computed."""
    game = agent.game
    worst, losses = worst_case(game.horizon, agent.eta)
    played = expected_regret(agent, np.tile(losses[:, None], game.n))[-1]
    if not math.isclose(played, game.n * worst, rel_tol=1e-6):
        raise ArithmeticError(f"{type(agent).__name__} has {played:g}, not {game.n * worst:g}.")
    return float(played)


def lower_bound(quick: bool) -> Iterator[Claim]:
    n, rounds, seeds = (4, 200, 512) if quick else (4, 1000, 4096)
    kinds = {name: AGENTS.load(name) for name in AGENTS.built_in}
    learners = {name: kind for name, kind in kinds.items() if isinstance(kind, type)}
    games = {"n": n, "horizon": rounds, "domain": "binary", "feedback": ["full", "bandit"]}
    plan = make_plan(learners, "rademacher", games, seeds, 0)
    scores = board_of(run_plan(plan, Execution())).scores
    level = 1 - (1 - FAMILY_LEVEL) / len(plan.jobs)  # Bonferroni
    means = [estimate(score.regrets, level) for score in scores]
    value = n * game_value(rounds)
    inside = sum(low <= value <= high for _, low, high in means)

    figure = new_figure(5.6, 5.2)
    axes = figure.add_subplot()
    for at, (mean, _, high) in enumerate(means):
        axes.errorbar(mean, -at, xerr=high - mean, marker="o", ms=4, capsize=2, color=COLOURS[0])
    line = axes.axvline(value, color=COLOURS[2], linestyle=":")
    label_axes(axes, "rademacher", f"n = {n}, T = {rounds:,}, {seeds:,} runs", "mean regret", "")
    labels = [f"{score.cell.agent}, {score.cell.problem.game.feedback}" for score in scores]
    axes.set_yticks(-np.arange(len(scores)), labels)
    add_legend(figure, {"n V(T)": line})
    yield Claim(
        "The lower bound: on fair coins every learner has regret n V(T)",
        f"{value:.2f} lies in all {len(plan.jobs)} intervals ({FAMILY_LEVEL:.0%} together)",
        f"in {inside}; means from {min(means).mean:.2f} to {max(means).mean:.2f}",
        inside == len(plan.jobs),
        figure,
    )


def running_time(quick: bool) -> Iterator[Claim]:
    sizes = [4, 8, 12, 16] if quick else [4, 8, 12, 16, 18, 20]
    times: dict[str, list[float]] = {"exp2": [], "polyexp": []}
    for n in sizes:
        env = HypercubeEnv(n, 100, adversary="rademacher")
        for line, kind in zip(times.values(), (Exp2, PolyExp), strict=True):
            line.append(1e6 * min(play(env, kind(env)).seconds for _ in range(3)) / 100)
    yield Claim(
        "Time per round against n",
        "Exp2 exponential, PolyExp linear",
        f"at n = {sizes[-1]}: {times['exp2'][-1]:,.0f} µs and {times['polyexp'][-1]:,.0f} µs",
        None,
        growth_figure(
            "Time per round", "one run, full feedback", "n", "microseconds", sizes, times
        ),
    )
