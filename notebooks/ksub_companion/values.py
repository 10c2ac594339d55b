"""Values as they are typed in a terminal."""

import re
from typing import Any

import yaml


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
