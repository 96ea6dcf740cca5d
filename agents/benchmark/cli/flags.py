"""The flags that several subcommands share."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from hypercube_env.adversaries.replay import Replay

GRID, RUNS = "The grid (repeat a flag for more cells)", "The runs"
TABLE, MODEL = "Your own table", "Your own trained model"
TABLE_OPTIONS = [name for name in inspect.signature(Replay).parameters if name != "source"]


def flag(panel: str, help: str, *names: str) -> Any:
    return typer.Option(*names, help=help, rich_help_panel=panel)


Texts = list[str] | None
Numbers = list[int] | None

Agents = Annotated[Texts, flag(GRID, "A name, 'name(option=1)' or module:Class.")]
Seeds = Annotated[int, flag(RUNS, "Runs in each cell.")]
Seed = Annotated[int, flag(RUNS, "Picks the runs. Two values share none.")]
Workers = Annotated[int, flag(RUNS, "Processes. -1 uses every core.")]
Scheduler = Annotated[str | None, flag(RUNS, "The address of a Dask scheduler.")]
Out = Annotated[Path | None, flag(RUNS, "A folder for the results and the report.")]
Resume = Annotated[bool, flag(RUNS, "Run only what --out lacks.", "--resume")]
Imports = Annotated[Texts, flag(RUNS, "Load a module that registers names.", "--import")]
Shield = Annotated[bool, flag(RUNS, "Also play each agent behind the shield.", "--shield")]
Models = Annotated[Texts, flag(MODEL, "A saved SB3 model. Loading it runs its code.")]
Normalize = Annotated[Texts, flag(MODEL, "Each model's saved VecNormalize, or none.")]
Deterministic = Annotated[bool, flag(MODEL, "Play each model greedily.", "--deterministic")]
