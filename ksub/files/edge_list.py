"""Finds the layout of an edge list: its header, delimiter, comments and columns."""

import ast
import re
import warnings
from collections import Counter
from typing import NamedTuple

from ksub.files.text import SPACES, Header, Line, TextFile, column_key, is_number, is_remark

_NODE = r"(node|vertex|user|id|nodeid|name)"
_ROLES = {
    "source": re.compile(rf"(source|src|from|origin|tail|start){_NODE}?|{_NODE}[1au]|u|i"),
    "target": re.compile(rf"(target|dst|dest|destination|to|head|end){_NODE}?|{_NODE}[2bv]|v|j"),
    "weight": re.compile(r"(edge)?weights?|w|wt|value|strength|count|p|prob|probability"),
}
_WEIGHT_ONLY = re.compile(r"""\{(?:['"]weight['"]: ([^\s,'"()]+))?\}""")
_NAME_COLUMNS = "name the columns source, target and weight"


class Rows(NamedTuple):
    """The data lines as [source, target] or [source, target, weight], with their numbers."""

    lines: list[int]
    fields: list[list[str]]
    delimiter: str
    headed: bool = False


def edge_rows(file: TextFile) -> Rows:
    """Return the rows of a list of edges in any supported layout."""
    lines = file.lines
    top = next((j for j, (_, text) in enumerate(lines) if not is_remark(text)), len(lines))
    if header := _header(file, lines[top:]):
        return _by_header(file, header, lines[top + header.position :])
    if top and (header := _commented_header(file, lines[top - 1 :])):
        return _by_header(file, header, lines[top - 1 :])
    data, remarks = list[Line](), list[Line]()
    for line in lines:
        (remarks if is_remark(line[1]) else data).append(line)
    if data and data[0][1].rstrip().endswith("}") and "{" in data[0][1]:
        rows = [_with_attributes(file, line) for line in data]
        return Rows([number for number, _ in data], rows, SPACES)
    delimiter = _delimiter(file, data[:200])
    rows = [file.split(line, delimiter) for line in data]
    _check_remarks(file, remarks, delimiter, len(rows[-1]) if rows else 2)
    _check_first_row(file, data, rows)
    return Rows([number for number, _ in data], rows, delimiter)


def _role(key: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(key)), None)


def _header(file: TextFile, lines: list[Line]) -> Header | None:
    def recognized(keys: list[str]) -> bool:
        roles = [_role(key) for key in keys]
        if "source" in roles and "target" in roles:
            return True
        return (
            len(keys) == 3 and roles.count("weight") == 1 and len(keys[roles.index("weight")]) > 5
        )

    header = file.find_header(lines, recognized)
    if header is None:
        return None
    # "u v" or "start end" is an edge if its words come back as nodes.
    ends = {field for field in header.fields if _role(column_key(field)) in ("source", "target")}
    if len(header.fields) == 2 or any(map(is_number, header.fields)):
        others = lines[: header.position] + lines[header.position + 1 :]
        suspects = (line for line in others if any(end in line[1] for end in ends))
        plain = {column_key(end) for end in ends} == {"source", "target"}
        recurs = any(ends & set(file.try_split(line, header.delimiter)) for line in suspects)
        if any(map(is_number, header.fields)) or (recurs and not plain):
            return None
    above = [file.try_split(line, header.delimiter) for line in lines[: header.position]]
    if len(above) > 1 and all(len(fields) == len(header.fields) for fields in above):
        raise file.error(
            lines[header.position][0],
            "this looks like a header, but the lines above look like edges; "
            "start title lines with '# ', or put a header on the first line",
        )
    return header


def _commented_header(file: TextFile, lines: list[Line]) -> Header | None:
    """Recognize SNAP's "# FromNodeId  ToNodeId", if it names the columns that follow."""
    bare = lines[0][0], lines[0][1].lstrip("#% \t")
    header = file.find_header([bare], lambda keys: len(keys) > 2 and all(map(_role, keys)))
    if header and len(lines) > 1 and len(file.try_split(lines[1], header.delimiter)) == 3:
        return header
    return None


def _by_header(file: TextFile, header: Header, lines: list[Line]) -> Rows:
    number, roles = lines[0][0], [_role(column_key(field)) for field in header.fields]
    for role, times in Counter(filter(None, roles)).items():
        if times > 1:
            raise file.error(number, f"{times} columns could be the {role}; {_NAME_COLUMNS}")
    if "source" not in roles or "target" not in roles:  # only the weight is named
        unnamed = iter(role for role in ("source", "target") if role not in roles)
        roles = [role or next(unnamed) for role in roles]
    unused = [f for f, role in zip(header.fields, roles, strict=True) if f and not role]
    if unused:
        note = f"ignoring the column(s) {', '.join(map(repr, unused))}; to use one, {_NAME_COLUMNS}"
        warnings.warn(f"{file.path}, line {number}: {note}", stacklevel=5)
    columns = [roles.index(role) for role in _ROLES if role in roles]
    numbers, rows = [], []
    for line in lines[1:]:
        fields = file.split(line, header.delimiter)
        if is_remark(line[1]) and (len(fields) < 2 or re.match(r"\s*[#%]+\s", line[1])):
            continue
        if len(fields) > len(roles):
            raise file.error(line[0], f"{len(fields)} fields, but the header has {len(roles)}")
        if fields == header.fields:
            raise file.error(line[0], "the header is repeated here; remove this line")
        fields += [""] * (len(roles) - len(fields))
        numbers.append(line[0])
        rows.append([fields[column] for column in columns])
    return Rows(numbers, rows, header.delimiter, headed=True)


def _delimiter(file: TextFile, sample: list[Line]) -> str:
    """Return the delimiter of a list without a header."""
    words = [file.try_split(line, SPACES) for line in sample]
    # "1 2 0,5" and "1 2<tab>3" are weighted edges, though a comma or tab splits them in two.
    if all(len(w) == 3 and is_number(w[2]) and not set(w[0] + w[1]) & set(",;|") for w in words):
        if not any("\t" in text for _, text in sample) or all(w[0].isdigit() for w in words):
            return SPACES
    for delimiter in "\t;,|":
        rows = [file.try_split(line, delimiter) for line in sample]
        if 2 * sum(len(row) > 1 for row in rows) > len(rows):
            ragged = any(len(row) < 2 or "" in row for row in rows)
            if delimiter != "\t" or not ragged or len({len(w) for w in words}) > 1:
                return delimiter
            break
    return SPACES


def _check_remarks(file: TextFile, remarks: list[Line], delimiter: str, width: int) -> None:
    """Refuse a line that could be a comment, or an edge of a node such as "#python"."""
    for number, text in remarks:
        if not re.match(r"\s*([#%]+(\s|$)|[#%]{2})", text):
            fields = file.try_split((number, text), delimiter)
            is_header = all(_role(column_key(field)) for field in fields)
            if len(fields) == width and all(map(is_number, fields[2:])) and not is_header:
                raise file.error(
                    number,
                    f"{fields[0]!r} could be a name or a comment; put the name in quotes, "
                    "or a space after the comment sign",
                )


def _check_first_row(file: TextFile, lines: list[Line], rows: list[list[str]]) -> None:
    """Refuse what looks like an unknown or incomplete header, which would become an edge."""
    if rows and any(column_key(field) in _ROLES for field in rows[0]):
        if all(_role(column_key(field)) for field in rows[0]) and not _recurs(rows):
            raise file.error(lines[0][0], f"this header lacks a column; {_NAME_COLUMNS}")
    if len(rows) > 2 and not any(map(is_number, rows[0])):
        if all(field.isdigit() for row in rows[1:] for field in row[:2]):
            raise file.error(
                lines[0][0],
                f"{lines[0][1].strip()!r} stands above numbered nodes; if it is a header, "
                f"{_NAME_COLUMNS}; if it is a title, start it with '# '",
            )


def _recurs(rows: list[list[str]]) -> bool:
    return any(field in rows[0] for row in rows[1:] for field in row)


def _with_attributes(file: TextFile, line: Line) -> list[str]:
    """Split NetworkX's `u v {'weight': w}`. The braces are parsed, never evaluated."""
    number, text = line
    ends, brace, rest = text.strip().partition("{")
    delimiter = next((d for d in "\t;," if ends.rstrip(" ").endswith(d)), SPACES)
    nodes = file.split((number, ends), delimiter)
    if len(nodes) != 2 or not brace:
        raise file.error(number, "expected two nodes and their attributes: u v {'weight': 1}")
    if simple := _WEIGHT_ONLY.fullmatch(brace + rest):
        return [*nodes, simple[1] or "1"]
    try:
        attributes = ast.parse(brace + rest, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        attributes = None
    if not isinstance(attributes, ast.Dict):
        raise file.error(number, f"{brace + rest!r} is not a dictionary of attributes")
    for key, value in zip(attributes.keys, attributes.values, strict=True):
        if isinstance(key, ast.Constant) and str(key.value).casefold() == "weight":
            written = ast.get_source_segment(brace + rest, value) or ""
            return [*nodes, re.sub(r"^np\.(?:float|u?int)\d+\((.*)\)$", r"\1", written)]
    return [*nodes, "1"]
