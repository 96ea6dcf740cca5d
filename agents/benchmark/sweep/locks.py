"""Keeps two sweeps from writing to one folder."""

import errno
import sys
import tempfile
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from hypercube_env.messages import notify


def locked(folder: Path) -> AbstractContextManager[Any]:
    """The system frees the lock, however the process ends."""
    from filelock import FileLock, Timeout

    if not _has_locks(folder):
        notify(f"{folder} is on a file system without locks. Run only one sweep in it at a time.")
        return nullcontext()
    try:
        return FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise ValueError(
            f"Another sweep is writing to {folder}. Wait for it, or choose another folder."
        ) from None


def _has_locks(folder: Path) -> bool:
    """Without them filelock raises, sees another holder or leaves a stale lock, by its version."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
    return True
