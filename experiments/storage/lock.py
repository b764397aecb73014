"""Keeps two processes from writing to one folder."""

from pathlib import Path

from filelock import FileLock, Timeout

from gridgames.environment.errors import InputError

LOCK = ".lock"


def lock_folder(folder: Path, file: Path, writer: str) -> FileLock:
    """The caller releases the lock. The operating system lifts it when its holder dies."""
    lock = FileLock(file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        cause = f"another {writer} is writing to this folder"
        raise InputError(str(folder), cause, "Wait for it, or stop it.") from None
    return lock
