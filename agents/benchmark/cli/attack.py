"""The subcommand ``attack``."""

from pathlib import Path
from typing import Annotated

import typer

from agents.benchmark.cli import flags
from agents.benchmark.cli.arguments import command_line, load_modules, trained_models, with_models
from agents.benchmark.cli.flags import RUNS, flag
from agents.benchmark.cli.terminal import FAILED, INTERRUPTED, show_findings
from agents.benchmark.results import board_of
from agents.benchmark.screen import progress_lines, say
from agents.benchmark.sweep.execution import Execution
from agents.benchmark.worst.run import AttackOptions, run_attack
from agents.benchmark.worst.saved import has_search
from hypercube_env.game import named_fields

GAME, SEARCH = "The game", "The search"


def attack(
    context: typer.Context,
    agent: Annotated[flags.Texts, flag(GAME, "A name, 'name(option=1)' or module:Class.")] = None,
    n: Annotated[int | None, flag(GAME, "Items: 2, or the decision set's.", "--n")] = None,
    horizon: Annotated[int, flag(GAME, "Rounds.")] = 1000,
    domain: Annotated[str, flag(GAME, "binary or signed.")] = "binary",
    feedback: Annotated[str, flag(GAME, "full, bandit or semi-bandit.")] = "full",
    k: Annotated[int | None, flag(GAME, "Items in each subset.", "--k")] = None,
    loss_range: Annotated[
        tuple[float, float] | None, flag(GAME, "Two numbers, as in --loss-range -1 0.")
    ] = None,
    decision_set: Annotated[
        str | None, flag(GAME, "Such as 'at-most(k=3)', or module:oracle.")
    ] = None,
    delay: Annotated[int, flag(GAME, "Rounds by which feedback is late.")] = 0,
    switch_cost: Annotated[float, flag(GAME, "The cost of each flipped bit.")] = 0.0,
    generations: Annotated[int, flag(SEARCH, "How often the candidates breed.")] = 20,
    runs: Annotated[int, flag(SEARCH, "Games in each generation.")] = 512,
    seeds: Annotated[int, flag(SEARCH, "Games in the last measurement.")] = 256,
    seed: Annotated[int, flag(SEARCH, "Picks the search and the games.")] = 0,
    workers: flags.Workers = 1,
    out: Annotated[Path | None, flag(RUNS, "A folder for the sequences and the report.")] = None,
    imports: flags.Imports = None,
    model: flags.Models = None,
    normalize: flags.Normalize = None,
    deterministic: flags.Deterministic = False,
    shield: flags.Shield = False,
    resume: flags.Resume = False,
) -> None:
    """Search for the sequence of losses on which an agent has the most regret."""
    load_modules(imports)
    asked = named_fields(
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost
    )
    models = trained_models(model or [], normalize or [], batched=True, greedy=deterministic)
    if not (players := with_models(agent or [], models)):
        raise ValueError("Name an agent with --agent, or a saved model with --model.")
    options, how = (
        AttackOptions(generations, runs, seeds, seed, shield),
        Execution(workers, out=out, resume=resume),
    )
    command = command_line(context)
    try:
        with progress_lines("runs") as progress:
            found = run_attack(players, asked, options, how, progress, command, imports or ())
    except KeyboardInterrupt:
        if how.folder and has_search(how.folder):
            say(f"Stopped. The search is stored. Go on with: {command} --resume", stderr=True)
        else:
            keep = "" if out else " With --out DIR, a finished search is kept."
            say(f"Stopped. For a shorter search, lower --generations or --runs.{keep}", stderr=True)
        raise typer.Exit(INTERRUPTED) from None
    show_findings(found)
    if out:
        say(f"The report is {out / 'attack.html'}, and the sequences are in {out / 'sequences'}")
    else:
        say("Add --out DIR for the sequences and a report.")
    if found.failures or board_of(found.results).failures:
        raise typer.Exit(FAILED)
