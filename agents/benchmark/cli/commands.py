"""The subcommands, and their exit codes."""

import inspect
import io
import sys
import traceback
from pathlib import Path
from typing import Annotated, Any

import typer

from agents.benchmark.cli import flags
from agents.benchmark.cli.arguments import (
    command_line,
    load_modules,
    scenarios_for,
    trained_models,
    with_models,
)
from agents.benchmark.cli.attack import attack
from agents.benchmark.cli.bench import bench, play_plan, save_report
from agents.benchmark.cli.flags import GRID, Texts, flag
from agents.benchmark.cli.repeats import NoRepeats
from agents.benchmark.cli.terminal import (
    FAILED,
    MISTAKE,
    complain,
    plain_warnings,
    show_findings,
    show_results,
    show_scores,
)
from agents.benchmark.files import require_new_file, write_atomically
from agents.benchmark.formatting import shell_line
from agents.benchmark.results import board_of
from agents.benchmark.scoring.card import Card
from agents.benchmark.scoring.run import suite_plan
from agents.benchmark.screen import progress_bar, progress_lines, say, show_table
from agents.benchmark.sweep.execution import Execution
from agents.benchmark.sweep.store import load_results
from agents.benchmark.worst.saved import has_search, load_findings
from agents.core.specs.registry import AGENTS
from hypercube_env import __version__
from hypercube_env.adversaries import ADVERSARIES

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


app.command()(bench)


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
    card = Card(play_plan(plan, Execution(workers, scheduler, out, resume), progress_lines))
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
    if has_search(folder.expanduser()):
        from agents.benchmark.worst.page import write_page

        show_findings(found := load_findings(folder.expanduser()))
        write_page(found, folder.expanduser())
        say(f"The report is {folder / 'attack.html'}")
        return
    board = board_of(load_results(folder))
    show_results(board)
    save_report(board, folder)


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
    except SystemExit as stop:
        if stop.code:
            raise
        *_, place = traceback.extract_tb(stop.__traceback__)
        complain("error", f"{place.filename} calls sys.exit() in line {place.lineno}. Remove that.")
    return MISTAKE
