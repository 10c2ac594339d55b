"""Where the notebooks and the data are: in a checkout, or inside the installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
HOME = _PACKAGE if (_PACKAGE / "notebooks").is_dir() else _PACKAGE.parent


def locate(path: str | Path) -> Path:
    """Find a notebook's input from the working folder or, in notebooks/, from the one above."""
    given = Path(path).expanduser()
    above = ".." / given
    return (
        above if Path.cwd().name == "notebooks" and not given.exists() and above.exists() else given
    )
