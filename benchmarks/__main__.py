"""Prints every measurement as a row of a Markdown table."""

import argparse
import os
from itertools import chain
from pathlib import Path

import networkx as nx

import ksub
from benchmarks import (
    coverage,
    growth,
    knapsack,
    limits,
    objectives,
    problems,
    quality,
    reading,
    scaling,
    solver,
    startup,
)
from benchmarks.measure import Row, show, timed
from ksub.adapters.graph import Graph, as_graph


def load(path: str, nodes: int, links: int) -> Graph:
    """Read a graph, or generate one of about the same size with heavy-tailed degrees."""
    return ksub.read_graph(path) if path else as_graph(nx.barabasi_albert_graph(nodes, links, 0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "enron", "facebook", "g14", "g22":
        parser.add_argument(f"--{name}", default="", metavar="FILE")
    paths = parser.parse_args()
    os.environ["KSUB_PROGRESS"] = "0"
    try:
        enron = load(paths.enron, 36_692, 5)
        facebook = load(paths.facebook, 4039, 22)
        gset = {
            name: ksub.read_graph(p) for name, p in (("G14", paths.g14), ("G22", paths.g22)) if p
        }
    except (OSError, ValueError) as error:
        raise SystemExit(str(error)) from None
    print(f"Coverage runs on {paths.enron or 'a generated graph'}: {enron}")
    print(
        f"Algorithm 2 and the black box run on {paths.facebook or 'a generated graph'}: {facebook}"
    )

    cuts = gset | {"random, 10,000 nodes": as_graph(nx.gnm_random_graph(10_000, 30_000, seed=0))}
    enron_time = [timed(lambda: ksub.read_graph(paths.enron), 3)[0]] if paths.enron else []
    print("\n| Work | Measured |\n| --- | --- |")
    for row in chain(
        startup.first_call(),
        [Row("read_graph: Enron", show(seconds)) for seconds in enron_time],
        reading.beside_pandas(),
        coverage.beside_peers(enron),
        knapsack.beside_numpy(facebook),
        knapsack.fewer_guesses(),
        knapsack.by_label(),
        knapsack.assignments(),
        scaling.tenfold(Path("build/scaling.png")),
        scaling.large_ranks(),
        growth.tenfold(),
        growth.other_advice(),
        solver.beside_highs(),
        problems.beside_the_plain_run(),
        limits.scarce(),
        limits.one_second(),
        coverage.queries(facebook),
        objectives.facility_location(),
        objectives.entropy(),
        *(quality.max_cut(name, graph) for name, graph in cuts.items()),
        quality.constrained(*list(cuts.items())[-2 if paths.g22 else -1]),
    ):
        print(f"| {row.work} | {row.measured} |", flush=True)
    print("\nThe scaling plot is build/scaling.png.")


main()
