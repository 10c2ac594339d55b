"""From name=value on the command line to a notebook's parameters."""

import json
import re
import warnings
from pathlib import Path
from typing import Any

import nbformat
import papermill

from ksub_companion.reproduce.settings import import_matplotlib
from ksub_companion.values import value_of


def unbraced(path: Path) -> str:
    """Return a path for papermill, which would fill in anything between braces."""
    return str(path).replace("{", "{{").replace("}", "}}")


def parameters(settings: list[str], paths: list[Path]) -> dict[Path, dict[str, Any]]:
    """Hand each name=value to the notebooks that have such a parameter."""
    known = {path: papermill.inspect_notebook(unbraced(path), {}) for path in paths if settings}
    chosen: dict[Path, dict[str, Any]] = {path: {} for path in paths}
    names = sorted({name for declared in known.values() for name in declared} - {"output_dir"})
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals or name not in names:
            raise ValueError(
                f"unknown parameter {setting!r}; write name=value without spaces, "
                f"with a name from: {', '.join(names)}"
            )
        for path in (path for path in paths if name in known[path]):
            wants_text = known[path][name]["default"].startswith('"')
            is_quoted = re.fullmatch(r"'.*'|\".*\"", text)
            chosen[path][name] = text if wants_text and not is_quoted else value_of(text)
    return chosen


def rehearse(path: Path, given: dict[str, Any]) -> None:
    """Run a notebook's first two cells here: its parameters, and the checks on them."""
    defaults, checks, *_ = (x.source for x in nbformat.read(path, 4).cells if x.cell_type == "code")
    import_matplotlib()
    variables: dict[str, Any] = {}
    exec(defaults, variables)
    try:
        with warnings.catch_warnings(action="ignore"):  # the run itself will show them
            exec(checks, variables | given)
    except (ValueError, TypeError, OSError) as error:
        raise ValueError(f"{path.stem} cannot run: {error}") from None


def in_effect(path: Path, given: dict[str, Any]) -> dict[str, str]:
    """Return a notebook's parameters as text: the `given` ones, and the defaults of the others."""
    declared = papermill.inspect_notebook(unbraced(path), {})
    texts = {name: x["default"] for name, x in declared.items() if name != "output_dir"}
    return texts | {name: json.dumps(value, ensure_ascii=False) for name, value in given.items()}
