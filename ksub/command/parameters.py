"""From name=value on the command line to a notebook's parameters."""

import re
from pathlib import Path
from typing import Any

import papermill
import yaml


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
            is_text = known[path][name]["default"].startswith('"')
            chosen[path][name] = text if is_text else value_of(text)
    return chosen


def value_of(text: str) -> Any:
    """Read a value as Python would, except that words need no quotes.

    >>> value_of("[1e-3, 1e6, 010, None, true, cut, '7']")
    [0.001, 1000000, 10, None, True, 'cut', '7']
    """
    try:
        return _value(yaml.compose(text, yaml.BaseLoader))
    except yaml.YAMLError:
        raise ValueError(f"cannot read {text!r}; a list looks like [2,3]") from None


def _value(node: Any) -> Any:
    if node is None or node.value == "None" and not node.style:
        return None
    if isinstance(node, yaml.SequenceNode):
        return [_value(entry) for entry in node.value]
    if isinstance(node, yaml.MappingNode):
        return {_value(key): _value(entry) for key, entry in node.value}
    if node.style or ":" in node.value:  # in quotes, or what YAML would take for base 60
        return node.value
    if re.fullmatch(r"[+-]?\d+", node.value):
        return int(node.value)
    if re.fullmatch(r"[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|inf)", node.value):
        number = float(node.value)
        return int(number) if "e" in node.value.lower() and number.is_integer() else number
    read = yaml.safe_load(node.value)
    return read if isinstance(read, int | float | None) else node.value
