"""Where the notebooks and the data are: in a checkout, or inside the installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
HOME = _PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent


def locate(path: str | Path) -> Path:
    """Find a path from the working folder, from above notebooks/, or among the shipped data."""
    if not isinstance(path, str | Path):
        raise TypeError(f"a file's path must be text, got {path!r}")
    places = [Path(path).expanduser()]
    places += [Path("..", path)] * (Path.cwd().name == "notebooks")
    places += [HOME / path] * (Path(path).parts[:1] == ("data",))
    return next((place for place in places if place.exists()), places[0])
