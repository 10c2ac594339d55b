"""An adjacency matrix as a table, with or without names."""

from itertools import dropwhile, islice

import numpy as np
import pandas as pd

from ksub.files.columns import names_the_ends
from ksub.files.header import is_default
from ksub.files.listing import Listing, Options, describe, direction_of_matrix
from ksub.files.numbers import numbers
from ksub.files.text import TITLE_LINES, Rows, TextFile, column_key, is_number, split
from ksub.naming import matching_key


def is_matrix(file: TextFile) -> bool:
    """Tell whether the rows and the columns have the same names, or are a square of numbers."""
    top = next(iter(_rows(file, TITLE_LINES).values()), [])
    if not top or names_the_ends(top):
        return False
    rows, columns, cells = _layout(_rows(file, TITLE_LINES + len(top) + 2))
    n = len(columns)
    is_named = rows and not is_default(columns)
    if is_named and 2 * _shared(rows, columns) > max(n, len(rows), 2):
        return True  # `matrix` will say if anything is wrong
    if not all(len(row) == n and all(map(is_number, set(row))) for row in cells.values()):
        return False
    if is_named:  # two kinds of node, unless the first column only numbers the edges
        return not top[0] and not all(map(str.isdigit, rows))
    if len(cells) != n:
        return False
    # A few edges with their weights can form a square too, but a weight is seldom 0.
    entries = np.array(list(cells.values()))
    is_zero = np.char.strip(entries, "0.,e+") == ""
    is_symmetric = np.array_equal(entries, entries.T)
    has_no_loops = is_zero.diagonal().all()
    if n > 3:
        return is_symmetric or is_zero[:, 2:].sum() >= n - 2 or n > 6
    if not is_number(top[0]):
        return has_no_loops or (is_symmetric and n == 3)
    if n == 3 and is_symmetric != has_no_loops:
        mend = "pass format='matrix' if it is a matrix, or format='edgelist' if it is a list"
        raise file.error(None, f"this could be a matrix, or a few edges with weights; {mend}")
    return has_no_loops and (n == 3 or "." in entries[0, 0])


def matrix(file: TextFile, options: Options) -> Listing:
    """Read the matrix. Rows and columns with different names are two kinds of node."""
    rows, columns, cells = _layout(_rows(file, None) or {1: ["?"]})
    rows = rows or columns
    for line, row in cells.items():
        if len(row) != len(columns):
            raise file.error(line, f"{len(row)} entries, but the matrix has {len(columns)} columns")
    odd = set(rows) ^ set(columns) if _shared(rows, columns) else set()
    if odd or len(rows) != len(cells) or any(len(set(x)) < len(x) for x in (rows, columns)):
        which = f", but {min(odd)!a} is on one side only" if odd else ""
        raise file.error(None, f"a matrix needs one row and one column for each node{which}")
    table = pd.DataFrame(np.array(list(cells.values()), object), list(cells), dtype=object)
    values = numbers(file, "weight", table, file.delimiter, signed=options.weight is False)
    names = list(dict.fromkeys(rows + columns))
    i, j = values.nonzero()
    edges = np.c_[i, pd.Index(names).get_indexer(columns)[j]]
    weights = np.ones((len(i), 0)) if options.weight is False else values[i, j, None]
    taken = describe("a matrix", "row and column", ["the entry"] if weights.shape[1] else [])
    directed = direction_of_matrix(edges, weights)
    return Listing(names, edges, weights, table.index[i], directed, taken)


def _shared(rows: list[str], columns: list[str]) -> int:
    """Count the names on both sides, however they are typed."""
    one, other = ({column_key(matching_key(name)) for name in side} for side in (rows, columns))
    return len(one & other)


def _rows(file: TextFile, count: int | None) -> Rows:
    """Return the first lines below any title. A row's name may begin with #."""
    lines = dropwhile(lambda line: line[0] < file.head[0][0], file.lines(comments=True))
    rows = ((line, split(text, file.delimiter)) for line, text in islice(lines, count))
    return dict(dropwhile(lambda row: len(row[1]) < 2, rows))


def _layout(table: Rows) -> tuple[list[str], list[str], Rows]:
    """Return the rows' names if they have any, the columns', and the cells. A gap is 0."""
    top = table[min(table)]
    body = dict(islice(table.items(), 1, None))
    rows = [row[0] for row in body.values()]
    no_corner = sorted(top) == sorted(rows) and max(map(len, body.values())) > len(top)  # R's way
    is_shared = 2 * _shared(rows, top[1:]) > len(rows) and len(top) > len(body)
    has_words = not any(map(is_number, rows))
    has_corner = not top[0] or (not is_number(top[0]) and (is_shared or has_words))
    if no_corner or has_corner:
        columns = top if no_corner else top[1:]
        if is_default(columns) and rows == [str(j + 1) for j in range(len(columns))]:
            rows = columns  # R calls the same nodes 1, 2, 3 and V1, V2, V3
        for line, row in body.items():
            body[line] = [cell or "0" for cell in row[1:]] + ["0"] * (len(columns) + 1 - len(row))
        return rows, columns, body
    if len(body) == len(top):
        return [], top, body
    return [], [str(j) for j in range(len(top))], table
