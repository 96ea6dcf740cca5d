"""From what the user asked for to cells, each checked before anything is played."""

import itertools
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from agents.benchmark.analysis.coin_flips import uniform_bound
from agents.benchmark.analysis.records import Cell, Manifest, Problem, Snippet
from agents.benchmark.measures import MEASURES
from agents.benchmark.sweep.batch_sizes import BatchSizer, needs_replay
from agents.benchmark.sweep.snippets import python_snippet, spec_texts
from agents.benchmark.sweep.versions import library_versions
from agents.core.agent import Agent, env_info
from agents.core.games.supports import covers_costs
from agents.core.specs.labels import AgentSpec, Specs, field_values, labelled
from agents.core.specs.registry import Recipe, recipes_for
from agents.uniform import Uniform
from hypercube_env.adversaries import Adversary, AdversarySpec, is_pair, make_adversary
from hypercube_env.adversaries.base import (
    game_against,
    has_fixed_means,
    is_oblivious,
    require_expectations,
)
from hypercube_env.adversaries.mix import table_facts
from hypercube_env.checks.expected_losses import audit_expectations
from hypercube_env.env import env_for
from hypercube_env.game import Fields, UnplayableError, recorded_fields, recorded_game
from hypercube_env.messages import collected_warnings, notify
from hypercube_env.options import integer, one_of

MAX_SEEDS = 1_000_000
MAX_SEED = 10**12
PIECE_ROUNDS = 10_000


class Job(NamedTuple):
    """How to play a cell: ``runs`` at a time, in one batch or else one after another.

    An agent that is costly to build is built with ``first_seed``, whichever runs are missing. If
    a batch is ``replayed``, its last run is played again alone, and must come out alike.
    """

    recipe: Recipe
    adversary: Adversary
    problem: Problem
    measure: str
    first_seed: int
    runs: int = 1
    batched: bool = False
    replayed: bool = False


@dataclass(frozen=True)
class Plan:
    """``jobs`` holds the playable cells, by their position in the manifest."""

    manifest: Manifest
    jobs: dict[int, Job]

    def started_by(self, start: Snippet, specs: dict[str, dict[str, Any]]) -> "Plan":
        """With what the report needs to say how the sweep can be played again."""
        texts = {side: spec_texts(each) for side, each in specs.items()}
        manifest = replace(self.manifest, command=start.text, needs=start.needs, specs=texts)
        return Plan(manifest, self.jobs)


def benchmark_seeds(seed: int, seeds: int) -> range:
    """The runs of a benchmark have consecutive seeds, so two benchmarks lie a million apart."""
    return range(seed * MAX_SEEDS, seed * MAX_SEEDS + seeds)


def make_plan(
    agents: Specs[AgentSpec],
    adversaries: Specs[AdversarySpec],
    games: Fields,
    seeds: int,
    seed: int,
    measure: str = "sampled",
    command: str = "",
) -> Plan:
    """``games`` has a value or a list of them for some fields of ``Game``."""
    specs = {"agent": dict(labelled("agent", agents)), "adversary": adversary_specs(adversaries)}
    recipes, built = recipes_for(specs["agent"]), adversaries_for(specs["adversary"])
    axes = {field: field_values(field, given) for field, given in games.items()}
    problems = [
        Problem(label, game_against(adversary, dict(zip(axes, values, strict=True))))
        for label, adversary in built.items()
        for values in itertools.product(*axes.values())
    ]
    options = {field: values if len(values) > 1 else values[0] for field, values in axes.items()}
    options |= {"seeds": seeds, "seed": seed, "measure": measure}
    start = Snippet(command) if command else python_snippet("compare", *specs.values(), **options)
    return plan_problems(recipes, built, problems, seeds, seed, measure).started_by(start, specs)


def adversary_specs(adversaries: Any) -> dict[str, Any]:
    if len(getattr(adversaries, "shape", ())) == 2:
        raise ValueError(
            'Give a table as the adversary ("replay", {"source": table, "kind": ...}).'
        )
    return dict(labelled("adversary", adversaries))


def adversaries_for(specs: dict[str, Any]) -> dict[str, Adversary]:
    return {
        label: make_adversary(*spec) if is_pair(spec) else make_adversary(spec)
        for label, spec in specs.items()
    }


def plan_problems(
    recipes: dict[str, Recipe],
    adversaries: dict[str, Adversary],
    problems: list[Problem],
    seeds: int,
    seed: int,
    measure: str,
) -> Plan:
    seeds, seed = integer("seeds", seeds, high=MAX_SEEDS), integer("seed", seed, 0, MAX_SEED)
    one_of("measure", measure, MEASURES)
    cells: list[Cell] = []
    jobs = {}
    sizer = BatchSizer(seeds)
    recorded = _as_recorded(problems)
    for problem, (label, recipe) in itertools.product(recorded, recipes.items()):
        job = Job(
            recipe,
            adversaries[problem.adversary],
            problem,
            measure,
            benchmark_seeds(seed, seeds)[0],
        )
        try:
            with collected_warnings() as warned:
                jobs[len(cells)], bound = _probe(label, job, sizer)
        except UnplayableError as reason:
            cells.append(Cell(label, recorded[problem], skipped=str(reason)))
        else:
            coins = None if bound is None else uniform_bound(problem.game)
            cell = Cell(label, recorded[problem], bound, None, tuple(warned), uniform_bound=coins)
            cells.append(cell)
    if MEASURES[measure].on_means:
        for problem in dict.fromkeys(job.problem for job in jobs.values()):
            with suppress(SystemExit):  # the real runs show it
                audit_expectations(adversaries[problem.adversary], problem.game)
    for message in dict.fromkeys(f"{c.agent}: {text}" for c in cells for text in c.warnings):
        notify(message)
    if not jobs:
        raise UnplayableError(f"Every cell would be skipped. {cells[0].skipped}")
    tables = {}
    for label, adversary in adversaries.items():
        games = [job.problem.game for job in jobs.values() if job.adversary is adversary]
        if facts := table_facts(adversary, games):
            tables[label] = facts
    uniform = (label for label, each in recipes.items() if _is_uniform(each))
    manifest = Manifest(cells, seeds, seed, tables, library_versions(), "", measure)
    return Plan(replace(manifest, uniform=next(uniform, None)), jobs)


def _is_uniform(recipe: Recipe) -> bool:
    return recipe.source is Uniform or type(recipe.source) is Uniform


def _as_recorded(problems: list[Problem]) -> dict[Problem, Problem]:
    """Results know a decision set by its name alone, so two sets must not have the same."""
    recorded = {
        each: each._replace(game=recorded_game(**recorded_fields(each.game))) for each in problems
    }
    problem, count = Counter(recorded.values()).most_common(1)[0]
    if count > 1:
        raise ValueError(
            f"Two decision sets have the name {problem.game.decision_set!r}. Give each function a "
            "__name__ of its own, or give your class a __str__ that tells its instances apart."
        )
    return recorded


def _probe(label: str, job: Job, sizer: BatchSizer) -> tuple[Job, float | None]:
    """Build the agent once, to learn its bound and how many runs should go together."""
    env = env_for(job.problem.game, job.adversary)
    if MEASURES[job.measure].on_means:
        require_expectations(job.adversary)
    try:
        agent = job.recipe.build(env, 0)
        if agent.game.decision_set is not None:
            _ = agent.probabilities  # a user's agent may ask the set for an ability only here
    except UnplayableError:
        raise
    except (Exception, SystemExit) as error:
        if job.recipe.is_users_code or isinstance(error, SystemExit):
            return job, None  # a fault in the user's code fails its cell, with a traceback
        if isinstance(error, ValueError):
            raise ValueError(f"{label}: {error}") from error
        raise
    if runs := sizer.runs(label, job.recipe, agent, env, job.adversary):
        job = job._replace(runs=runs, batched=True, replayed=needs_replay(agent, job.adversary))
    elif agent._build_once:
        job = job._replace(runs=sizer.seeds)
    else:
        job = job._replace(runs=max(PIECE_ROUNDS // job.problem.game.horizon, 1))
    return job, None if env_info(agent).with_wrappers(env) is not env else _bound(agent, job)


def _bound(agent: Agent, job: Job) -> float | None:
    """The agent's bound, where its theorem applies.

    Under partial feedback an adversary that sees the actions can steer the agent's estimates.
    With a cost per switch, it can learn the random numbers that an agent keeps.
    A bound carries over to pseudo-regret only if no expected loss depends on an earlier draw, and
    never to dynamic regret.
    """
    measure = MEASURES[job.measure]
    game = job.problem.game
    steerable = game.feedback != "full" or game.switch_cost or agent._bound_needs_oblivious
    any_adversary = not (steerable or measure.on_means)
    oblivious, fixed_means = is_oblivious(job.adversary), has_fixed_means(job.adversary)
    applies = (
        measure.fixed and (any_adversary or oblivious) and (fixed_means or not measure.on_means)
    )
    bound = agent.regret_bound if applies and covers_costs(agent) else None
    return None if bound is None else float(bound)
