"""What a column of a list of edges could be, so that advice names only a fitting one."""

import re
from typing import Any

from ksub.files.text import column_key, is_number

NAME_COLUMNS = "name the columns source, target and weight"
# Seconds since 1970 from 1985 to 2039, or finer units of them; or a date.
TIME = re.compile(r"([5-9]\d{8}|(1\d|2[01])\d{8})(\d{3}){0,3}(\.\d+)?|\d{4}-\d\d-\d\d.*")
_EDGE_NUMBER = re.compile(r"(link|edge|arc|row)?(id|no|nr|index|idx|key)|link|edge|arc|row")
_NO_AMOUNT = re.compile(
    r".*(timestamp|date|type|code)|datetime|year|label|class|category|zip|[xyz]"
    r"|lat(itude)?|lon(gitude)?|lng|(link|edge|arc|row)num(ber)?|(osm|node|user|object|f)id"
)


def names_edge_numbers(name: str) -> bool:
    """Tell whether a column's name, such as "link" or "edge_id", says that it numbers the edges."""
    return bool(_EDGE_NUMBER.fullmatch(column_key(name)))


def counts_rows(cells: list[str]) -> bool:
    """Tell whether `cells` are 0, 1, 2 and so on, or 1, 2, 3 and so on."""
    counts = ([str(first + j) for j in range(len(cells))] for first in (0, 1))
    return len(cells) > 2 and cells in counts


def numbers_the_edges(header: list[str] | None, rows: list[list[str]]) -> bool:
    """Tell whether the first of three or more columns could number the edges, and be no end."""
    if len(header or rows[0]) < 3:
        return False
    return bool(header and names_edge_numbers(header[0])) or counts_rows([x[0] for x in rows if x])


def numeric_hint(columns: dict[Any, list[str]]) -> str:
    """Offer the first of these columns that could be the weight, if any."""
    for name, cells in columns.items():
        if all(is_number(x) and not x.startswith("-") for x in cells) and _is_amount(name, cells):
            return f"; to use one as the weight, pass weight={name!r}"
    return ""


def _is_amount(name: str | int, cells: list[str]) -> bool:
    """Rule out a column of numbers that identify or date something."""
    if isinstance(name, str):
        if names_edge_numbers(name) or _NO_AMOUNT.fullmatch(column_key(name)):
            return False
        if re.search(r"[\W_](?i:id)$|[a-z]I[Dd]$", name):  # as in user_id or linkID, but not paid
            return False
        if "time" in name.lower() and all(map(TIME.fullmatch, cells)):
            return False
    return len(cells) < 10 or not counts_rows(cells)  # a few weights may well be 1, 2, 3
