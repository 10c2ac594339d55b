"""Tells a first line of sizes from a first edge, by what the whole list shows."""

from typing import NamedTuple

from ksub.files.listing import announced, is_whole
from ksub.files.text import TextFile


class Sizes(NamedTuple):
    """How many rows give the sizes, and what they say about the nodes."""

    rows: int = 0
    nodes: int | None = None  # if the nodes are numbered
    first: int = 1
    two_kinds: bool = False


def find_sizes(
    file: TextFile, lines: list[int], rows: list[list[str]], sure: bool, directed: bool
) -> Sizes:
    """Recognize "n", "n m", "n n m" or "n1 n2 m" above the edges. With `sure`, it must be there."""
    top = 2 if len(rows) > 2 and len(rows[0]) == len(rows[1]) == 1 else 1  # n and m on two lines
    head, body = [field for row in rows[:top] for field in row], rows[top:]
    if not (1 <= len(head) <= 3 and all(map(is_whole, head)) and (body or sure)):
        if sure:
            raise file.error(lines[0], "expected the sizes 'NODES EDGES' on this line")
        return Sizes()
    sample = body[:50]
    sure |= 2 * sum(len(row) != len(rows[0]) for row in sample) > len(sample) and (
        len(head) < 3
        or len(head[0]) < 18
        and len(body) in {*map(_number, head[1:]), *(2 * _number(x) for x in head[1:])}
    )
    counted = len(head) == 3 and sure and _number(head[1]) == len(body) != _number(head[2])
    n, m = _number(head[0]), _number(head[1 if counted else -1])  # "n m flag" has m second
    counts = m == len(body) or (2 * m >= len(body) > m and _pairs_if_mirrored(body) == m)
    if not (sure or counts) and len(head) == 2 and n == len(body) > m:
        if len(ends := {name for row in body for name in row[:2]}) == m and head[0] not in ends:
            file.warn(lines[0], f"if this counts {n} edges on {m} nodes, swap its two numbers")
    if not (sure or counts or (len(head) == 2 and len(body) > 9 and n < m < 2 * len(body) < 4 * m)):
        return Sizes()

    ends = {name for row in body for name in row[:2]}
    numbered = all(map(is_whole, ends))
    first, highest = int("0" not in ends), max(map(_number, ends), default=0) if numbered else 0
    in_range = numbered and highest - first < n
    if len(head) == 3 and head[0] != head[1] and not counted:
        return _two_kinds(file, lines[0], head, body, sure) if counts and numbered else Sizes()
    if sure:
        n = announced(file, lines[0], head[0], "nodes")
        if len(head) > 1 and not counts:
            raise file.error(
                lines[0],
                f"this line announces {n} nodes and {announced(file, lines[0], head[-1], 'edges')} "
                f"edges, but {len(body)} edges follow; as an edge it has the wrong length",
            )
        by_name = not in_range and (
            n == len(ends) and first or not numbered or len(head) == 1 and counts
        )
        return Sizes(top, None if by_name and len(ends) > 2 else n, first)

    # The first line has the shape of an edge, so only its numbers can tell.
    if not (in_range or (n == len(ends) and (m >= 10 or not numbered))) or _pairs_if_mirrored(rows):
        return Sizes()
    if not directed and n == len(ends) and head[::-1] in body:
        return Sizes()  # as an edge it only repeats one, so both readings give the same graph
    near = not in_range or n <= 1.25 * (highest + 1) + 1 or m > n or m >= 20
    is_sizes = counts and near and m > 1
    if is_sizes and (len(head) == 3 or m > max(n, highest) or not numbered):
        pass  # a loop with just that weight, or an edge to a node past all others, is no rival
    elif counts or highest - first == n - 1:
        file.warn(
            lines[0],
            f"{' '.join(head)!r} could be the sizes or an edge, and is read as "
            f"{'the sizes' if is_sizes else 'an edge'}; "
            "format='gset' or format='edgelist' settles it",
        )
    if not is_sizes:
        return Sizes()
    return Sizes(1, announced(file, lines[0], head[0], "nodes") if in_range else None, first)


def _two_kinds(
    file: TextFile, line: int, head: list[str], body: list[list[str]], sure: bool
) -> Sizes:
    highest = [max((_number(row[j]) for row in body if len(row) > j), default=0) for j in (0, 1)]
    if not sure and (
        len(body) < 4
        or not all(0 <= _number(size) - top <= 1 for size, top in zip(head, highest, strict=False))
    ):
        return Sizes()
    file.warn(
        line,
        f"{' '.join(head)!r} is read as the sizes of a graph with two kinds of node; "
        "format='bipartite' or format='edgelist' settles it",
    )
    return Sizes(1, two_kinds=True)


def _number(text: str) -> int:
    return int(text[:30])


def _pairs_if_mirrored(rows: list[list[str]]) -> int:
    """Return the number of edges if each is listed in both directions, and otherwise 0."""
    arcs = {tuple(row[:2]) for row in rows}
    return len(set(map(frozenset, arcs))) if all(arc[::-1] in arcs for arc in arcs) else 0
