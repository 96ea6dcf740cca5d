"""Plays the suite as one sweep."""

import os
from collections.abc import Iterable

from agents.benchmark.analysis.records import Problem, Snippet
from agents.benchmark.results import board_of
from agents.benchmark.scoring.card import BUILT_IN, Card
from agents.benchmark.scoring.scenarios import HORIZON, SCENARIOS
from agents.benchmark.sweep.execution import Execution
from agents.benchmark.sweep.grid import Plan, adversaries_for, plan_problems
from agents.benchmark.sweep.run import run_plan, warn_of_skips_and_failures
from agents.benchmark.sweep.snippets import python_snippet
from agents.core.agent import Agent
from agents.core.specs.labels import AgentSpec, Specs, labelled, listed
from agents.core.specs.registry import AGENTS, Recipe, recipes_for, with_shields
from hypercube_env.adversaries import ADVERSARIES
from hypercube_env.game import FEEDBACKS, Feedback, Game
from hypercube_env.options import one_of

# On the suite, the first four play as PolyExp does, and the others as Tsallis-INF.
_REPEATS = ("exp2", "omd", "ftrl", "ftpl", "bold", "blocks")
# These play only if they are named. LinUCB would take over an hour, and Tuner minutes.
_ON_REQUEST = ("shield", "lin-ucb", "tuner")


def suite(
    agents: Specs[AgentSpec] = (),
    *,
    feedback: Feedback = "full",
    seeds: int = 16,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    baselines: bool = True,
    scenarios: str | Iterable[str] | None = None,
    shield: bool = False,
) -> Card:
    """Score agents on the suite's eleven scenarios, beside the built-in learners.

    A run's score is 1 - (its dynamic regret) / (that of uniform play on the same seed).

    Args:
        agents: The agents to score, in any form that ``compare`` takes.
        feedback: "full", "semi-bandit" or "bandit".
        seeds: The number of runs of each agent in each scenario.
        seed: Picks the runs. Two values share none.
        workers: The number of processes. -1 uses every core.
        scheduler: The address of a Dask scheduler, to run on a cluster instead.
        out: A folder for the scores, the regrets and their report.
        resume: Whether to play only what ``out`` lacks.
        baselines: Whether the built-in learners play too. Uniform always plays, because the
            scores are relative to it.
        scenarios: The names of the scenarios to play. By default, all of them.
        shield: Whether each of the ``agents`` also plays behind the shield.

    Returns:
        A ``Card`` of the scores.

    >>> card = suite("ftl", seeds=2, baselines=False, scenarios="quiet")
    >>> card.scores().groupby("agent").score.mean().round(2).to_dict()
    {'ftl': 1.0, 'uniform': 0.0}
    """
    plan = suite_plan(agents, feedback, seeds, seed, baselines, scenarios, shield=shield)
    card = Card(run_plan(plan, how := Execution(workers, scheduler, out, resume)))
    warn_of_skips_and_failures(board_of(card.results))
    if how.folder:
        from agents.benchmark.scoring.page import write_card

        write_card(card, how.folder)
    return card


def suite_plan(
    agents: Specs[AgentSpec],
    feedback: str,
    seeds: int,
    seed: int,
    baselines: bool,
    scenarios: str | Iterable[str] | None = None,
    command: str = "",
    shield: bool = False,
) -> Plan:
    one_of("feedback", feedback, FEEDBACKS)
    asked = {} if agents in ((), [], {}) else dict(labelled("agent", agents))
    specs = with_shields(asked) if shield else asked
    recipes = recipes_for(specs) if specs else {}
    names = SCENARIOS if scenarios is None else listed("scenario", scenarios)
    wanted = {one_of("scenario", name, SCENARIOS) for name in names}
    chosen = {name: each for name, each in SCENARIOS.items() if name in wanted}
    options = {"feedback": feedback, "seeds": seeds, "seed": seed, "baselines": baselines}
    options |= {"scenarios": None if scenarios is None else list(chosen), "shield": shield or None}
    start = Snippet(command) if command else python_snippet("suite", asked, **options)
    for name in _learners(feedback) if baselines else ["uniform"]:
        ours = Recipe(AGENTS.load(name), {})
        recipes[name if recipes.get(name, ours) == ours else name + BUILT_IN] = ours
    adversaries = adversaries_for(
        {name: (ADVERSARIES.load(each.adversary), each.options) for name, each in chosen.items()}
    )
    problems = [Problem(name, game_in(name, feedback)) for name in chosen]
    plan = plan_problems(recipes, adversaries, problems, seeds, seed, "dynamic")
    return plan.started_by(start, {"agent": specs})


def game_in(scenario: str, feedback: str) -> Game:
    return Game(SCENARIOS[scenario].n, HORIZON, feedback=one_of("feedback", feedback, FEEDBACKS))


def _learners(feedback: str) -> list[str]:
    return [
        name
        for name in AGENTS.built_in
        if isinstance(kind := AGENTS.load(name), type)
        and issubclass(kind, Agent)
        and feedback in kind.feedbacks
        and name not in (*_REPEATS, *_ON_REQUEST)
    ]
