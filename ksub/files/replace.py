"""Replacing files so that a failed or interrupted run leaves the earlier ones whole."""

import os
import platform
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

STAGING = ".staging-"  # how the name of a staging folder begins


@contextmanager
def staged(out: Path, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder. If the block ends well, its files arrive in `out`: all, or none.

    The files that `obsolete` names by then are deleted from `out` in the same step.
    """
    out.mkdir(parents=True, exist_ok=True)
    on_this_machine = f"{STAGING}{platform.node()}-"
    _remove_abandoned(out, on_this_machine)
    with tempfile.TemporaryDirectory(prefix=f"{on_this_machine}{os.getpid()}-", dir=out) as folder:
        new = Path(folder)
        yield new
        written = {file.relative_to(new) for file in new.rglob("*") if file.is_file()}
        names = sorted({*written, *map(Path, obsolete)})
        with ExitStack() as tidy, ExitStack() as undo:
            # Copy first, since a folder in `out` may be on another disk. A copy also gets its
            # folder's access rights; on Windows, a moved file would stay open to its owner only.
            for name in written:
                target = out / name
                with _explaining(target):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    copy = beside(target)
                    tidy.callback(_remove, copy)
                    shutil.copyfile(new / name, copy)
            for name in names:
                target = out / name
                with _explaining(target):
                    _swap(beside(target) if name in written else None, target, undo)
            undo.pop_all()
            for name in names:
                _remove(beside(out / name, "old"))


def _remove_abandoned(out: Path, prefix: str) -> None:
    """Remove the staging folders of killed runs. After the `prefix`, each names its process."""
    for folder in out.glob(f"{STAGING}*"):
        owner = re.fullmatch(rf"{re.escape(prefix)}(\d{{1,9}})-\w+", folder.name)
        if owner and not psutil.pid_exists(int(owner[1])):
            shutil.rmtree(folder, ignore_errors=True)


def beside(path: Path, role: str = "new") -> Path:
    """Return a hidden name in the folder of `path`, with its ending, for this process alone."""
    return path.with_name(f".{os.getpid()}-{role}-{path.name}")


def destination(path: Path) -> Path:
    """Return the full path at which a file ends up, also if it is being `staged`."""
    path = path.absolute()
    for folder in path.parents:
        if folder.name.startswith(STAGING):
            return folder.parent / path.relative_to(folder)
    return path


def _swap(source: Path | None, target: Path, undo: ExitStack) -> None:
    """Put `source`, if there is one, in the place of `target`, and note how to take that back."""
    if target.is_file():
        backup = beside(target, "old")
        target.replace(backup)
        undo.callback(backup.replace, target)
    if source:
        source.replace(target)
        undo.callback(target.unlink)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _explaining(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        may_be_open = isinstance(error, PermissionError) and os.name == "nt"
        raise OSError(
            f"{target} cannot be replaced ({error.strerror})"
            f"{'; is it open in another program?' if may_be_open else '.'} "
            "Earlier results are untouched"
        ) from None
