"""From the agents to their worst sequences, and to an honest measurement of those."""

import os
import traceback
from typing import Any, NamedTuple

import numpy as np

from agents.benchmark.results import board_of
from agents.benchmark.sweep.execution import Execution, Progress
from agents.benchmark.sweep.grid import make_plan
from agents.benchmark.sweep.run import run_plan, warn_of_skips_and_failures
from agents.benchmark.sweep.store import open_store
from agents.benchmark.sweep.workers import check_portable
from agents.benchmark.worst.arena import Arena
from agents.benchmark.worst.findings import Finding, Findings, found_for
from agents.benchmark.worst.search import Search, sure_regrets
from agents.core.agent import Agent, env_info, footprint
from agents.core.bases.unwrapped import with_its_wrappers
from agents.core.specs.labels import AgentSpec, Specs, labelled
from agents.core.specs.registry import Recipe, with_shields
from hypercube_env.adversaries.replay import Replay
from hypercube_env.arrays import Floats
from hypercube_env.env import env_for
from hypercube_env.game import Domain, Feedback, Game, fields_of, game_from, named_fields
from hypercube_env.messages import collected_warnings, notify
from hypercube_env.options import integer
from hypercube_env.subsets import SetSpec

DEFAULT_N, LEAST_RUNS = 2, 16
MAX_FLOATS = 2**29
# A generation holds so many arrays of the size of its sequences.
ARRAYS = 8
# The user is told how long a search will take, if it is longer than this.
LONG_SECONDS = 120


class AttackOptions(NamedTuple):
    """The arguments of ``attack`` that have these names."""

    generations: int
    runs: int
    seeds: int
    seed: int
    shield: bool


def attack(
    agents: Specs[AgentSpec],
    *,
    n: int | None = None,
    horizon: int = 1000,
    domain: Domain = "binary",
    feedback: Feedback = "full",
    k: int | None = None,
    loss_range: tuple[float, float] | None = None,
    decision_set: SetSpec | None = None,
    delay: int = 0,
    switch_cost: float = 0.0,
    generations: int = 20,
    runs: int = 512,
    seeds: int = 256,
    seed: int = 0,
    workers: int = 1,
    out: str | os.PathLike[str] | None = None,
    shield: bool = False,
) -> Findings:
    """Search for the fixed sequence of losses on which each agent has the most expected regret.

    The regret that it reports is measured on seeds that had no part in finding or choosing the
    sequence. So it is a lower bound on the agent's worst case.

    Args:
        agents: As in ``compare``. Each is a black box to the search.
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost: One game, as
            in ``gym.make``. n is 2, unless it is given or the decision set has its own.
        generations: How often the candidates breed.
        runs: The number of games in a generation.
        seeds: The number of games in the last measurement, for each agent and sequence.
        seed: Picks the search and the games.
        workers: The number of processes. -1 uses every core.
        out: A new folder for the sequences, the results and the report.
        shield: Whether each agent is also attacked behind the shield.

    >>> found = attack("ftl", n=1, horizon=100, generations=1, runs=64, seeds=2)
    >>> found.summary().regret_mean.round().item(), found.losses["ftl"].shape
    (50.0, (100, 1))
    """
    from agents.benchmark.screen import progress_bar

    asked = named_fields(
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost
    )
    options, how = (
        AttackOptions(generations, runs, seeds, seed, shield),
        Execution(workers, out=out),
    )
    with progress_bar("runs") as progress:
        found = run_attack(agents, game_from(asked, DEFAULT_N), options, how, progress)
    warn_of_skips_and_failures(board_of(found.results))
    for label, text in found.failures.items():
        notify(f"{label} failed in the search, and is left out.\n{text}")
    return found


def run_attack(
    agents: Specs[AgentSpec],
    game: Game,
    options: AttackOptions,
    how: Execution,
    progress: Progress,
    command: str = "",
) -> Findings:
    generations, runs, seeds, seed, shield = options
    generations, runs = integer("generations", generations), integer("runs", runs, LEAST_RUNS)
    how.check()
    specs = dict(labelled("agent", agents))
    specs = with_shields(specs) if shield else specs
    _require_room(game, runs, len(specs))
    fields = {name: [value] for name, value in fields_of(game).items()}
    with collected_warnings():  # they come up again in the measurement
        check = make_plan(specs, "stochastic", fields, seeds, seed)
    if how.is_parallel:
        check_portable(check)
    if folder := how.folder:
        with open_store(folder, resume=False):
            pass  # a folder that is taken is refused now, and not after the search
    recipes = {check.manifest.cells[at].agent: job.recipe for at, job in check.jobs.items()}
    prototypes, failures = _prototypes(recipes, specs, game, runs)

    searches = {label: Search(game, generations, runs, seed) for label in prototypes}
    each_agent = (
        Search(game, generations, runs, seed).planned_runs() + runs + len(prototypes) * seeds
    )
    clock = _Clock(each_agent, len(prototypes), how.workers, progress)
    arena = Arena(prototypes, how.workers, clock.hear)
    sequences = arena.run({label: search.steps() for label, search in searches.items()})
    # One agent's sequence may be worse for another than that one's own.
    stacked = np.array(list(sequences.values()))
    outcomes = arena.play({label: searches[label].replay(stacked, runs) for label in sequences})
    failures |= arena.failures
    if not outcomes:
        raise ValueError(f"Every agent failed in the search.\n{next(iter(failures.values()))}")
    findings = {}
    for label, outcome in outcomes.items():
        at = int(sure_regrets(outcome.regrets).argmax())
        findings[label] = Finding(list(sequences)[at], stacked[at], outcome.choices[at].copy())

    from agents.benchmark.worst.page import write_page, write_sequences

    if folder:
        write_sequences(findings, folder)
    tables = {found_for(label): _replay(each) for label, each in sequences.items()}
    budget = f"generations={generations}, runs={runs}, seeds={seeds}, seed={seed}"
    command = command or f"attack({list(specs)}, {repr(game)[5:-1]}, {budget})"
    players = {label: spec for label, spec in specs.items() if label not in failures}
    plan = make_plan(players, tables, fields, seeds, seed, "expected", command)
    results = run_plan(plan, how, clock.hear_of_measurement)
    found = Findings(findings, results, failures)
    if folder:
        write_page(found, folder)
    return found


def _replay(losses: Floats) -> Replay:
    """Without the reader's doubts about the table, which may look like prices by chance."""
    with collected_warnings():
        replay = Replay(losses)
    replay.warnings.clear()
    return replay


def _prototypes(
    recipes: dict[str, Recipe], specs: dict[str, Any], game: Game, runs: int
) -> tuple[dict[str, Agent], dict[str, str]]:
    """The agents to copy, and the tracebacks of those that cannot be built."""
    prototypes, failures = {}, {}
    for label, recipe in recipes.items():
        try:
            with collected_warnings():
                agent = recipe.build(env := env_for(game), 0)
                prototypes[label] = with_its_wrappers(agent, env)
        except Exception:
            failures[label] = traceback.format_exc()
            continue
        if agent._build_once and env_info(agent).own_spaces:
            specs[label] = agent  # or an agent that pretrains would train on the sequence itself
        per_run = footprint(agent) + game.delay * agent._footprint()
        if (most := MAX_FLOATS // per_run) < runs and agent._can_batch_():
            raise _too_large(f"{runs:,} copies of {label}", most, "fewer items")
    return prototypes, failures


def _require_room(game: Game, runs: int, agents: int) -> None:
    if (most := MAX_FLOATS // (ARRAYS * agents * game.horizon * game.n)) < runs:
        what = f"{runs:,} sequences of {game.horizon:,} x {game.n:,} losses for each agent"
        raise _too_large(what, most, "a shorter horizon, fewer items, or one agent at a time")


def _too_large(what: str, most_runs: int, other_ways: str) -> ValueError:
    cure = f"Pass at most runs={most_runs} (--runs), or take" if most_runs >= LEAST_RUNS else "Take"
    return ValueError(
        f"The search would hold {what}, which is over its limit of {MAX_FLOATS * 8 // 2**30} GiB. "
        f"{cure} {other_ways}."
    )


class _Clock:
    """Reports the progress, and says early if an agent will take long."""

    def __init__(self, runs_each: int, agents: int, workers: int, progress: Progress) -> None:
        self.runs_each, self.total, self.progress = runs_each, runs_each * agents, progress
        self.workers, self.done = workers, 0
        self.timed: set[str] = set()

    def hear(self, label: str, runs: int, seconds: float) -> None:
        from agents.benchmark.screen import say

        if label not in self.timed and (whole := seconds * self.runs_each / runs) > LONG_SECONDS:
            more_cores = " More workers= (--workers) share the work." if self.workers == 1 else ""
            say(
                f"{label} will take about {whole / 60:,.0f} minutes of one core. To shorten that, "
                f"lower runs= (--runs), generations= or seeds=.{more_cores}",
                stderr=True,
            )
        self.timed.add(label)
        self.done += runs
        self.progress(min(self.done, self.total - 1), self.total)

    def hear_of_measurement(self, done: int, total: int) -> None:
        searched = min(self.done, self.total - 1)
        self.progress(searched + (self.total - searched) * done // total, self.total)
