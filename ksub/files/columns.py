"""Which columns of a list of edges are the ends, and which hold the weights."""

import re
from collections.abc import Sequence

from ksub.files.listing import Options
from ksub.files.text import TextFile, column_key

SENDERS = "sender|follower|citing"  # a column of this name says that the edges have a direction
_RECEIVERS = "receiver|recipient|followee|followed|cited"
_NODE = r"(node|vertex|user|id|nodeid|name)"
_ROLES = {
    "source": rf"(source|src|from|origin|tail|start|{SENDERS}){_NODE}?|{_NODE}[1au]|u|i",
    "target": rf"(target|dst|dest|destination|to|head|end|{_RECEIVERS}){_NODE}?|{_NODE}[2bv]|v|j",
    "weight": r"(edge)?weights?|w|wt|value|strength|count|p|prob|probability",
    "topic": r"weight\d+",
    "index": r"(unnamed:\d+)?",  # the numbers of the rows, as pandas and R write them
}
# A column of such a name holds no weights, even if it holds numbers.
_NO_AMOUNT = re.compile(r"(?i)(.*[\W_])?(id|key|index|timestamp|date|year|type|code|label|class)")
# Seconds since 1970 from 1985 to 2039, or finer units of them; or a date.
_TIME = re.compile(r"([5-9]\d{8}|(1\d|2[01])\d{8})(\d{3}){0,3}(\.\d+)?|\d{4}-\d\d-\d\d.*")
_AMOUNT = re.compile(r"\W*\d[\d .,]*([eE][+-]?\d+)?\W*")  # also as in $3 or 30%


def role(name: str) -> str | None:
    """Return what a column's name means, if it is one that we know."""
    return next((x for x in _ROLES if re.fullmatch(_ROLES[x], column_key(name))), None)


def names_the_ends(names: list[str]) -> bool:
    """Tell whether these are names of columns that we know, for both ends."""
    return {"source", "target"} <= set(map(role, names))


def choose_columns(
    file: TextFile, line: int, top: list[str], rows: list[list[str]], options: Options, named: bool
) -> tuple[list[int], list[int]]:
    """Return the columns of the ends and of the weights, given the first `rows`.

    The `top` row holds the columns' names if they are `named`. If not, they go by position.
    """
    cells = [[row[j] for row in rows if any(row[j : j + 1])] for j in range(len(top))]
    amounts = [[_AMOUNT.fullmatch(x) for x in column if x not in ("NA", "NaN")] for column in cells]
    numeric = [j for j, found in enumerate(amounts) if 2 * sum(map(bool, found)) >= len(found) > 0]
    names = top if named else _by_position(top, cells, numeric, options)
    ends = _end_columns(names, cells, numeric, options)
    free = [j for j in range(len(names)) if j not in ends]
    weights = weight_columns(names, free, numeric, options)
    if len(set(ends)) == 2 and weights is not None:
        return ends, weights
    given = {"ends": options.ends, "weight": options.weight}
    tried = "".join(f", and {name} is {x!r}" for name, x in given.items() if x is not None)
    cause = f"the columns are {dict(enumerate(top[:30]))}{tried}"
    mend = "name or number the two columns of nodes with ends="
    if options.weight is None or weights is None:
        mend += " and that of the weights with weight=, where weight=False means none"
    if len(numeric) == len(top) == len(rows):
        mend += "; if this is a matrix, pass format='matrix'"
    if options.topics:
        mend += "; a header must call the columns of the topics weight1, weight2 and so on"
    raise file.error(line, f"it is open what the ends and the weight are: {cause}; {mend}")


def weight_columns(
    names: Sequence[str], free: Sequence[int], numeric: list[int], options: Options
) -> list[int] | None:
    """Return which of the `free` columns hold the weight or the topics, or None if that is open.

    It is open if one of the `numeric` ones would be dropped, unless another is called "weight".
    """
    if options.weight is False:
        return []
    if options.weight is not None:
        return [j for j in _called(names, options.weight) if j in free] or None
    topics = [j for j in free if role(names[j]) == "topic"]
    if options.topics and topics:
        ordered = [j for i in range(len(topics)) for j in _called(names, f"weight{i + 1}")]
        return ordered if len(ordered) == len(topics) else None
    weights = [j for j in free if re.fullmatch("(edge)?weights?", column_key(names[j]))]
    amounts = [j for j in free if j in numeric and role(names[j]) != "index"]
    amounts = [j for j in amounts if not _NO_AMOUNT.fullmatch(names[j])]
    weights = weights or amounts
    return weights if [role(names[j]) for j in weights] in ([], ["weight"]) else None


def _end_columns(
    names: Sequence[str], cells: list[list[str]], numeric: list[int], options: Options
) -> list[int]:
    """Return the columns that could be the ends. Unless there are two, that is open."""
    if options.ends:
        return [j for end in options.ends for j in _called(names, end)]
    roles = list(map(role, names))
    given = [] if options.column is None else _called(names, options.column)
    others = [j for j, x in enumerate(roles) if x not in ("weight", "topic", "index")]
    others += [j for j, x in enumerate(names) if x.lower() in ("p", "w")]  # as in "p,q"
    others = sorted(set(others) - set(given))
    words = [j for j in others if j not in numeric]
    if roles.count("source") == roles.count("target") == 1:
        known = [roles.index("source"), roles.index("target")]
        word = column_key(names[known[0]])
        has_digits = "".join(cells[known[0]])[:1].isdigit()
        may_be_times = word == "start" or (word == "from" and has_digits)
        return others if may_be_times and len(set(words) - set(known)) > 1 else known
    if len(words) == 2 and set(cells[words[0]]) & set(cells[words[1]]):
        others = words  # the same names stand in both, and the other columns hold numbers
    return sorted(others, key=lambda j: (roles[j] == "target") - (roles[j] == "source"))


def _called(names: Sequence[str], wanted: str | int) -> list[int]:
    """Return the one column with this name or number, or none."""
    found = [j for j, name in enumerate(names) if name == wanted]
    found = found or [j for j, name in enumerate(names) if column_key(name) == column_key(wanted)]
    if isinstance(wanted, int) or not found:
        found = [j for j in range(len(names)) if str(j) == str(wanted)]
    return found if len(found) == 1 else []


def _by_position(
    top: list[str], cells: list[list[str]], numeric: list[int], options: Options
) -> list[str]:
    """Name the columns source, target and weight, unless something speaks against that."""
    first = int(top[0] == "")
    names = [""] * first + ["?"] * (len(top) - first)
    is_time = [all(map(_TIME.fullmatch, column)) for column in cells[first:]]
    has_weight = len(is_time) == 3 and first + 2 in numeric
    has_ends = len(is_time) > 1 and is_time[0] <= is_time[1]
    for column in cells[first : first + 2]:  # fractions are no names of nodes
        if all(re.fullmatch(r"-?\d*[.,][\de+-]+", x) for x in column):
            has_ends &= not re.search(r"[.,]0*[1-9]", " ".join(column))
    if not has_ends:
        return names
    if has_weight and (not is_time[2] or options.weight == "weight"):
        names[first:] = "source", "target", "weight"
    elif options.weight is False or options.column not in (None, 0, 1):
        later = {x for j in range(first + 2, len(top)) if j not in numeric for x in cells[j]}
        if later.isdisjoint(cells[first] + cells[first + 1]):  # or it may be "node relation node"
            names[first : first + 2] = "source", "target"
    return names
