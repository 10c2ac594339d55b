"""Lines that announce how many nodes and edges a graph has."""

from statistics import mode

import numpy as np
import pandas as pd

from ksub.checks import Ints
from ksub.files.listing import Options, is_mirrored
from ksub.files.names import number_names
from ksub.files.text import Rows, TextFile, is_whole

LIMITS = {"nodes": 10_000_000, "edges": 100_000_000}


def announced(file: TextFile, line: int, text: str, what: str) -> int:
    """Return a header's number of "nodes" or "edges", before any memory is set aside for them."""
    if not text.isdecimal():
        raise file.error(line, f"the number of {what}, {text!r}, is not a whole number")
    if not is_whole(text) or int(text) > LIMITS[what]:
        raise file.error(line, f"{text[:30]} {what} is past the limit of {LIMITS[what]:,}")
    return int(text)


def numbered(file: TextFile, ends: pd.DataFrame, n: int, first: int = 1) -> tuple[Ints, list[str]]:
    """Return the edges and the names, if the nodes are the `n` numbers from `first`."""
    edges = _as_numbers(ends) - first
    if edges.size and not 0 <= edges.min() <= edges.max() < n:
        row, column = np.argwhere((edges < 0) | (edges >= n))[0]
        cause = f"is not among the announced {first} to {first + n - 1}"
        raise file.error(ends.index[row], f"the node {str(ends.iat[row, column])!r} {cause}")
    return edges, list(map(str, range(first, first + n)))


def separate_sizes(file: TextFile, rows: Rows, options: Options) -> bool:
    """Tell whether the first row must be the sizes: the user says so, or its length does."""
    top, *below = rows.values()
    may_be = len(top) <= 3 and all(map(str.isdecimal, top)) and bool(below)
    if options.format == "gset" or b"matrixmarket" in file.data[:20].lower():
        if not may_be:
            raise file.error(min(rows), "expected the sizes 'NODES EDGES' here, and edges below")
        return True
    return may_be and options.format != "edgelist" and len(top) != mode(map(len, below))


def gives_sizes(
    file: TextFile, line: int, top: list[str], ends: pd.DataFrame, options: Options
) -> bool:
    """Tell whether a line that looks like an edge gives the sizes of those below, or refuse it."""
    if options.format == "edgelist" or ends.empty or len(top) > 3 or not all(map(is_whole, top)):
        return False
    sizes = list(map(int, top))
    n = max(sizes[:-1])
    m = sizes[-1]
    edges = _as_numbers(ends)
    span = ends.stack().nunique() if edges.min() < 0 else edges.max() + (edges.min() == 0)
    leads_on = edges[0, 0] in sizes[:2]  # as an edge does, if they are listed node by node
    fits = _is_count(file, m, ends) and (n >= span or n == ends.stack().nunique())
    is_square = min(sizes[:-1]) == n
    is_natural_edge = len(sizes) == 2 and m <= n and (leads_on or n > 2 * span)
    if fits and (is_square or options.two_kinds) and not is_natural_edge:
        return True
    is_near = n >= span and min(abs(m - len(ends)), abs(m - len(ends) / 2)) <= 1 + m / 4
    is_swapped = sizes == [len(ends), span]
    is_beyond = len(sizes) == 2 and m > max(n, span) + 1 and n > 0.8 * span
    if fits or ((is_near or is_swapped or is_beyond) and is_square and not leads_on):
        form = "gset" if is_square else "bipartite"
        cause = f"{' '.join(top)!r} could be the numbers of nodes and edges, or an edge"
        mend = f"pass format='{form}' if it gives the sizes, or format='edgelist' if it is an edge"
        raise file.error(line, f"{cause}; {mend}")
    return False


def below_sizes(
    file: TextFile, line: int, sizes: list[str], ends: pd.DataFrame, options: Options
) -> tuple[Ints, list[str]] | None:
    """Check the sizes. Return what `numbered` does, or None if the nodes have other names."""
    n = announced(file, line, sizes[0], "nodes")
    m = announced(file, line, sizes[-1], "edges") if sizes[1:] else len(ends)
    is_near = m / 2 <= len(ends) <= 2.5 * m  # some lists have each edge in both directions
    if not (_is_count(file, m, ends) or (is_near and options.format == "gset")):
        mend = "if none are lost, pass format='gset'" if is_near else "correct or remove it"
        raise file.error(line, f"this line announces {m} edges, but {len(ends)} follow; {mend}")
    if options.two_kinds:
        return None
    if len(set(sizes[:-1])) > 1:
        raise file.error(line, "if this line counts two kinds of node, pass format='bipartite'")
    edges = _as_numbers(ends)
    first = int(edges.min() != 0)
    if edges.max() < 0 or (edges.max() >= first + n and ends.stack().nunique() == n):
        return None
    return numbered(file, ends, n, first)


def _is_count(file: TextFile, m: int, ends: pd.DataFrame) -> bool:
    """Tell whether these are `m` edges, listed once or in both directions."""
    if 2 * m == len(ends):
        return is_mirrored(number_names(file, "node", ends, exact=True)[0])
    return m == len(ends)


def _as_numbers(ends: pd.DataFrame) -> Ints:
    """Return the cells as whole numbers, and -1 for each that is none."""
    cells = ends.to_numpy()
    if cells.dtype.kind == "i":
        return cells
    codes, distinct = pd.factorize(cells.ravel())
    texts = (str(name).strip() for name in distinct)
    found = np.array([int(text) if is_whole(text) else -1 for text in texts], np.int64)
    return found[codes].reshape(cells.shape)
