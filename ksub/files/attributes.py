"""NetworkX's list of edges, `u v {'weight': w}`. The braces are parsed, never evaluated."""

import ast
import re
import warnings

from ksub.files.body import body_of
from ksub.files.columns import numeric_hint
from ksub.files.listing import Listing, Weight, listing_of
from ksub.files.text import SPACES, TextFile, is_remark

_WEIGHT_ONLY = re.compile(r"""\{(?:['"]weight['"]: ([^\s,'"()]+))?\}""")


def attribute_list(file: TextFile, weight: Weight) -> Listing:
    """Read the list. An edge without the attribute has the weight 1."""
    rows, key, seen = [], str(weight or "weight").casefold(), dict[str, str]()
    for number, text in (line for line in file.lines() if not is_remark(line[1])):
        ends, brace, rest = text.strip().partition("{")
        delimiter = next((d for d in "\t;," if ends.rstrip(" ").endswith(d)), SPACES)
        nodes = file.split((number, ends), delimiter)
        if len(nodes) != 2 or not brace:
            raise file.error(number, "expected two nodes and their attributes: u v {'weight': 1}")
        seen |= (attributes := _attributes(file, number, brace + rest))
        rows.append((number, [*nodes, attributes.get(key, "1")]))
    if key not in seen and weight:
        raise file.error(None, f"weight is {weight!r}, but the edges have only {sorted(seen)}")
    if key not in seen and seen and weight is None:
        hint = numeric_hint({name: [seen[name]] for name in sorted(seen)})
        file.warn(None, f"ignoring the edges' {sorted(seen)}{hint}")
    return listing_of(file, body_of(rows, range(2 if weight is False else 3)))


def _attributes(file: TextFile, line: int, text: str) -> dict[str, str]:
    if simple := _WEIGHT_ONLY.fullmatch(text):
        return {"weight": simple[1]} if simple[1] else {}
    try:
        with warnings.catch_warnings(action="ignore"):  # about escapes and numerals
            parsed = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        parsed = None
    if not isinstance(parsed, ast.Dict):
        raise file.error(line, f"{text!r} is not a dictionary of attributes")
    return {
        str(key.value).casefold(): re.sub(
            r"^np\.(?:float|u?int)\d+\((.*)\)$", r"\1", ast.get_source_segment(text, value) or ""
        )
        for key, value in zip(parsed.keys, parsed.values, strict=True)
        if isinstance(key, ast.Constant)
    }
