"""The subcommands, and their exit codes."""

import inspect
import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from agents.benchmark.analysis.regrets import RegretBoard
from agents.benchmark.cli import flags
from agents.benchmark.cli.arguments import (
    adversaries_from,
    command_line,
    default_agents,
    load_modules,
    scenarios_for,
    trained_models,
    with_models,
)
from agents.benchmark.cli.attack import attack
from agents.benchmark.cli.flags import GRID, RUNS, TABLE, Numbers, Texts, flag
from agents.benchmark.cli.repeats import NoRepeats
from agents.benchmark.cli.terminal import (
    FAILED,
    INTERRUPTED,
    MISTAKE,
    complain,
    plain_warnings,
    show_results,
    show_scores,
    show_table,
)
from agents.benchmark.files import require_new_file, write_atomically
from agents.benchmark.formatting import describe_table, shell_line
from agents.benchmark.results import Results, board_of
from agents.benchmark.scoring.card import Card
from agents.benchmark.scoring.run import suite_plan
from agents.benchmark.screen import progress_bar, progress_lines, say
from agents.benchmark.sweep.grid import Plan, make_plan
from agents.benchmark.sweep.run import run_plan
from agents.benchmark.sweep.store import load_results
from agents.core.specs.registry import AGENTS
from hypercube_env import __version__
from hypercube_env.adversaries import ADVERSARIES
from hypercube_env.game import fields_in

app = typer.Typer(
    cls=NoRepeats, help="Benchmarks of online learning on the hypercube.", add_completion=False
)


def _show_version(asked: bool) -> None:
    if asked:
        say(__version__)
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def bench(
    context: typer.Context,
    agent: flags.Agents = None,
    adversary: Annotated[Texts, flag(GRID, "Written like an agent.")] = None,
    n: Annotated[Numbers, flag(GRID, "Items: 8, or the table's.", "--n")] = None,
    horizon: Annotated[Numbers, flag(GRID, "Rounds: 1000, or the table's.")] = None,
    domain: Annotated[Texts, flag(GRID, "binary (default) or signed.")] = None,
    feedback: Annotated[Texts, flag(GRID, "full (default), bandit or semi-bandit.")] = None,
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
    options = {name: value for name, value in locals().items() if name in flags.TABLE_OPTIONS}
    adversaries = adversaries_from(adversary or [], table or [], options)
    feedback = feedback or ["full"]
    models = trained_models(model or [], normalize or [], batched=False)
    games = fields_in(locals())
    players = with_models(agent or default_agents(games), models)
    measure = measure or ("expected" if context.obj == ["bench"] else "sampled")
    plan = make_plan(players, adversaries, games, seeds, seed, measure, command_line(context))
    for facts in plan.manifest.tables.values():
        say(f"Read {describe_table(facts)}.")
    board = board_of(_play(plan, workers, scheduler, out, resume))
    show_results(board)
    if out:
        _report(board, out)
    else:
        say("Add --out DIR for files and a report.")
    if board.failures:
        raise typer.Exit(FAILED)


@app.command()
def suite(
    context: typer.Context,
    agent: flags.Agents = None,
    feedback: Annotated[str, flag(GRID, "full, bandit or semi-bandit.")] = "full",
    baselines: Annotated[bool, flag(GRID, "Whether the built-in learners play too.")] = True,
    seeds: flags.Seeds = 16,
    seed: flags.Seed = 0,
    workers: flags.Workers = 1,
    scheduler: flags.Scheduler = None,
    out: flags.Out = None,
    resume: flags.Resume = False,
    imports: flags.Imports = None,
    scenario: Annotated[Texts, flag(GRID, "One to play: all, or all that the models fit.")] = None,
    model: flags.Models = None,
    normalize: flags.Normalize = None,
    deterministic: flags.Deterministic = False,
    shield: flags.Shield = False,
) -> None:
    """Score agents on a frozen set of scenarios, beside the built-in learners."""
    from agents.benchmark.scoring.page import suite_page, write_card

    load_modules(imports)
    models = trained_models(model or [], normalize or [], batched=True, greedy=deterministic)
    scenarios = scenario or (scenarios_for(models, feedback) if models else None)
    players = with_models(agent or [], models)
    command = command_line(context)
    plan = suite_plan(players, feedback, seeds, seed, baselines, scenarios, command, shield)
    card = Card(_play(plan, workers, scheduler, out, resume, progress_lines))
    show_scores(board_of(card.results))
    page = out / "suite.html" if out else Path("results", f"suite-{feedback}.html")
    if out:
        write_card(card, out.expanduser())
    else:
        write_atomically(page, suite_page(card, has_report=False), "run it again")
    say(f"The page is {page}")
    if board_of(card.results).failures:
        raise typer.Exit(FAILED)


app.command()(attack)


@app.command()
def train(
    feedback: Annotated[str, typer.Option(help="full, semi-bandit or bandit.")] = "full",
    out: Annotated[Path, typer.Option(help="A new file for the model.")] = Path("shared.zip"),
    seed: Annotated[int, typer.Option(help="Picks the games and the first weights.")] = 0,
    steps: Annotated[int | None, typer.Option(help="By default, a few minutes of them.")] = None,
) -> None:
    """Train an RL policy that plays any number of items, for --model."""
    from agents.sb3.shared_training import run_training

    require_new_file(out := out.expanduser())
    with progress_lines("steps") as progress:
        model = run_training(feedback, seed, steps, progress)
    model.save(file := io.BytesIO())
    write_atomically(out, file.getvalue(), "run it again")
    scoring = ["hypercube-olo", "suite", "--feedback", feedback, "--model", str(out)]
    say(f"The model is {out}. Score it with: {shell_line(scoring)}")


@app.command("list")
def list_names(imports: flags.Imports = None) -> None:
    """List the agents and the adversaries."""
    load_modules(imports)
    for registry in (AGENTS, ADVERSARIES):
        docs = {name: inspect.getdoc(registry.resolve(name)[0]) or "" for name in registry.names}
        rows = [[name, doc.partition("\n")[0].replace("``", "")] for name, doc in docs.items()]
        show_table([registry.noun, ""], rows)


@app.command()
def report(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Write the tables, figures and page of stored results again, finished or not."""
    board = board_of(load_results(folder))
    show_results(board)
    _report(board, folder)


@app.command()
def paper(
    quick: Annotated[bool, typer.Option("--quick", help="Smaller games, fewer runs.")] = False,
    out: Annotated[Path, typer.Option(help="A folder for the report.")] = Path("results/paper"),
) -> None:
    """Check the claims of Putta and Shetty's paper by computation."""
    from agents.benchmark.paper import outcome, reproduce

    with progress_bar("checks") as progress:
        claims = reproduce(quick, out, progress)
    rows = [[each.claim, each.prediction, each.measurement, each.verdict] for each in claims]
    show_table(["claim", "prediction", "measurement", "verdict"], rows)
    say(f"{outcome(claims)} The report is {out / 'report.html'}")
    if any(each.verdict == "fails" for each in claims):
        raise typer.Exit(FAILED)


def main(arguments: list[str] | None = None) -> int:
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    # Typer does not export the class of all usage errors, and has moved it between releases.
    usage_error: Any = typer.BadParameter.__base__
    try:
        with plain_warnings():
            return app(arguments, "hypercube-olo", standalone_mode=False, obj=arguments) or 0
    except usage_error as error:
        complain("error", f"{error.format_message().rstrip('.')}. See --help.")
    except OSError as error:
        complain("error", error.strerror if error.strerror and not error.filename else str(error))
    except (ValueError, ImportError) as error:
        complain("error", str(error))
    return MISTAKE


def _play(
    plan: Plan,
    workers: int,
    scheduler: str | None,
    out: Path | None,
    resume: bool,
    show: Any = progress_bar,
) -> Results:
    try:
        with show("runs") as progress:
            return run_plan(plan, workers, scheduler, out, resume, progress)
    except KeyboardInterrupt:
        way_on = f"Finished runs are stored. Go on with: {plan.manifest.command} --resume"
        say(f"Stopped. {way_on if out else 'Pass --out DIR to be able to resume.'}", stderr=True)
        raise typer.Exit(INTERRUPTED) from None


def _report(board: RegretBoard, folder: Path) -> None:
    from agents.benchmark.report import write_report

    write_report(board, folder.expanduser())
    say(f"The report is {folder / 'report.html'}")
