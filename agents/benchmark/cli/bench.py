"""The subcommand ``bench``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.cli import flags
from agents.benchmark.cli.arguments import (
    adversaries_from,
    command_line,
    default_adversaries,
    default_agents,
    load_modules,
    table_options,
    trained_models,
    with_models,
)
from agents.benchmark.cli.flags import GRID, RUNS, TABLE, Numbers, Texts, flag
from agents.benchmark.cli.terminal import (
    FAILED,
    INTERRUPTED,
    show_results,
)
from agents.benchmark.formatting import describe_table
from agents.benchmark.results import Results, board_of
from agents.benchmark.screen import progress_bar, say
from agents.benchmark.sweep.execution import Execution
from agents.benchmark.sweep.grid import Plan, make_plan
from agents.benchmark.sweep.run import run_plan
from hypercube_env.game import named_fields


def bench(
    context: typer.Context,
    agent: flags.Agents = None,
    adversary: Annotated[Texts, flag(GRID, "Written like an agent.")] = None,
    n: Annotated[Numbers, flag(GRID, "Items: 8, or the table's.", "--n")] = None,
    horizon: Annotated[Numbers, flag(GRID, "Rounds: 1000, or the table's.")] = None,
    domain: Annotated[Texts, flag(GRID, "binary (default) or signed.")] = None,
    feedback: Annotated[Texts, flag(GRID, "full, bandit or semi-bandit: the adversary's.")] = None,
    table: Annotated[Texts, flag(TABLE, "Text, a workbook, Parquet, npy or mat.")] = None,
    kind: Annotated[
        str | None, flag(TABLE, "losses (default), rewards, prices or relatives.")
    ] = None,
    columns: Annotated[Texts, flag(TABLE, "A name, or a pattern such as '*/Close'.")] = None,
    missing: Annotated[Texts, flag(TABLE, "A word or a number that means no value.")] = None,
    scale: Annotated[float | None, flag(TABLE, "Divide by this, and clip.")] = None,
    decimal: Annotated[str | None, flag(TABLE, "The decimal mark: '.' or ','.")] = None,
    dayfirst: Annotated[bool | None, flag(TABLE, "Whether 01/02 is in February.")] = None,
    header: Annotated[bool | None, flag(TABLE, "Whether the first row holds names.")] = None,
    seeds: flags.Seeds = 32,
    seed: flags.Seed = 0,
    workers: flags.Workers = 1,
    scheduler: flags.Scheduler = None,
    out: flags.Out = None,
    resume: flags.Resume = False,
    measure: Annotated[
        str | None, flag(RUNS, "sampled (default), expected, pseudo or dynamic.")
    ] = None,
    imports: flags.Imports = None,
    model: flags.Models = None,
    normalize: flags.Normalize = None,
    encoding: Annotated[str | None, flag(TABLE, "The code page, such as gbk.")] = None,
    items: Annotated[str | None, flag(TABLE, "columns, rows, or the column of names.")] = None,
    k: Annotated[
        Numbers, flag(GRID, "Items in each subset: any number, by default.", "--k")
    ] = None,
    loss_range: Annotated[
        tuple[float, float] | None, flag(GRID, "Two numbers, as in --loss-range -1 0.")
    ] = None,
    target: Annotated[str | None, flag(TABLE, "The column that the others forecast.")] = None,
    rounds: Annotated[str | None, flag(TABLE, "The column of rounds in long form.")] = None,
    sheet: Annotated[str | None, flag(TABLE, "A workbook's sheet, by name or number.")] = None,
    fill: Annotated[str | None, flag(TABLE, "What a missing value costs: zero or worst.")] = None,
    decision_set: Annotated[Texts, flag(GRID, "Such as 'at-most(k=3)', or module:oracle.")] = None,
    delay: Annotated[Numbers, flag(GRID, "Rounds by which feedback is late: 0.")] = None,
    switch_cost: Annotated[
        list[float] | None, flag(GRID, "The cost of each flipped bit: 0.")
    ] = None,
) -> None:
    """Compare agents against adversaries, or on your own table."""
    load_modules(imports)
    options = table_options(context)
    adversaries = adversaries_from(adversary or [], table or [], options)
    models = trained_models(model or [], normalize or [], batched=False)
    games = named_fields(
        n, horizon, domain, feedback, k, loss_range, decision_set, delay, switch_cost
    )
    adversaries = adversaries or default_adversaries(games, out if resume else None)
    players = with_models(agent or default_agents(games, adversary or [], bool(table)), models)
    measure = measure or ("expected" if context.obj == ["bench"] else "sampled")
    plan = make_plan(players, adversaries, games, seeds, seed, measure, command_line(context))
    for facts in plan.manifest.tables.values():
        say(f"Read {describe_table(facts)}.")
    board = board_of(play_plan(plan, Execution(workers, scheduler, out, resume)))
    show_results(board)
    if out:
        save_report(board, out)
    else:
        say("Add --out DIR for files and a report.")
    if board.failures:
        raise typer.Exit(FAILED)


def play_plan(plan: Plan, how: Execution, show: Any = progress_bar) -> Results:
    try:
        with show("runs") as progress:
            return run_plan(plan, how, progress)
    except KeyboardInterrupt:
        way_on = f"Finished runs are stored. Go on with: {plan.manifest.command} --resume"
        say(
            f"Stopped. {way_on if how.out else 'Pass --out DIR to be able to resume.'}", stderr=True
        )
        raise typer.Exit(INTERRUPTED) from None


def save_report(board: RegretBoard, folder: Path) -> None:
    from agents.benchmark.report import write_report

    write_report(board, folder.expanduser())
    say(f"The report is {folder / 'report.html'}")
