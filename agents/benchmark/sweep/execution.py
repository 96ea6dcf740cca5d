"""Where a sweep is played and stored. None of it changes a number."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hypercube_env.options import integer

MAX_WORKERS = 1024

# Hears how many runs are played, and of how many.
Progress = Callable[[int, int], None]


class Execution(NamedTuple):
    """The arguments of ``compare`` that have these names."""

    workers: int = 1
    scheduler: str | None = None
    out: str | os.PathLike[str] | None = None
    resume: bool = False

    @property
    def folder(self) -> Path | None:
        return None if self.out is None else Path(self.out).expanduser()

    @property
    def is_parallel(self) -> bool:
        return bool(self.scheduler) or self.workers != 1

    def check(self) -> None:
        if self.workers != -1:
            integer("workers", self.workers, high=MAX_WORKERS)
        if self.resume and self.out is None:
            raise ValueError("To resume, name the folder with --out (out=).")
        if self.scheduler and self.workers != 1:
            raise ValueError(
                "Give workers or a scheduler, not both: a cluster has its own workers."
            )
