"""Replacing files so that a failed or interrupted run leaves the earlier ones whole."""

import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

STAGING = ".staging-"  # how the name of a staging folder begins
LOCK_SECONDS = 10  # A lock that is held for longer was left by a process that has been killed.


@contextmanager
def staged(out: Path, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder. If the block ends well, its files move into `out`: all, or none.

    The files that `obsolete` names by then are deleted from `out` in the same step.
    """
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=STAGING, dir=out) as folder, ExitStack() as undo:
        (new := Path(folder, "new")).mkdir()
        yield new
        written = {file.relative_to(new) for file in new.rglob("*") if file.is_file()}
        for j, name in enumerate(sorted({*written, *map(Path, obsolete)})):
            try:
                _swap(new / name, out / name, Path(folder, f"old-{j}"), undo)
            except OSError as error:
                raise OSError(
                    f"{out / name} cannot be replaced ({error.strerror}); is it open in another "
                    "program? Earlier results are untouched"
                ) from None
        undo.pop_all()


def destination(path: Path) -> Path:
    """Return the full path at which a file ends up, also if it is being `staged`."""
    for folder in (path := path.absolute()).parents:
        if folder.name == "new" and folder.parent.name.startswith(STAGING):
            return folder.parent.parent / path.relative_to(folder)
    return path


@contextmanager
def one_at_a_time(path: Path) -> Iterator[None]:
    """Keep other processes out of such a block, while this one reads and rewrites a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock, deadline = path.with_name(f".{path.name}.lock"), time.monotonic() + LOCK_SECONDS
    while time.monotonic() < deadline:
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            break
        time.sleep(0.01)
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)


def _swap(source: Path, target: Path, backup: Path, undo: ExitStack) -> None:
    """Put `source`, if there is one, in the place of `target`, and note how to take that back."""
    if target.is_file():
        target.replace(backup)
        undo.callback(backup.replace, target)
    if source.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
        undo.callback(target.unlink)
