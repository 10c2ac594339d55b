"""The `ksub` command: its arguments, and how it ends."""

import argparse
import atexit
import gc
import io
import signal
import sys
import time
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import distributions
from typing import Any, NoReturn

from ksub import __version__
from ksub.command.terminal import Interrupts, in_flags, say
from ksub.files.graphs import FORMATS
from ksub.files.locations import HOME
from ksub.runtime.jit import has_compiler
from ksub.runtime.progress import clock


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ksub: error: {message}; see {self.prog} --help\n")


def _limit(text: str) -> Any:
    try:
        numbers = [float(part) for part in text.strip("[]").split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no number, or list such as 3,2,2") from None
    return numbers if len(numbers) > 1 else numbers[0]


def _column(text: str) -> Any:
    return int(text) if text.isdecimal() else text


def _weight(text: str) -> Any:
    return False if text.lower() in ("false", "none") else _column(text)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ksub", description="Maximize k-submodular functions.")
    parser.add_argument("--version", action="version", version=f"ksub {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "Select nodes of a graph, give each one of k labels, and certify the answer."
    add = commands.add_parser("solve", help=about, description=about).add_argument
    add(
        "graph",
        metavar="GRAPH",
        help="a file: edge list, CSV, workbook, GraphML, ...; packed or not",
    )
    add(
        "--elements",
        default="",
        metavar="FILE",
        help="name, cost, group, fixed, cost1, bonus1, ...",
    )
    add("--objective", choices=["cut", "coverage", "influence"], default="cut", help="(cut)")
    add("--k", type=int, help="the number of labels (3, or as many as the files or --limit have)")
    kinds = ["cardinality", "partition", "knapsack", "labels"]
    several = "may be repeated, each with its --limit (cardinality, or labels if --limit is a list)"
    add("--constraint", choices=kinds, action="append", default=[], help=several)
    sizes = "nodes in all or in each group, or the budget; 3,2,2 gives one for each label (6)"
    add("--limit", type=_limit, action="append", default=[], help=sizes)
    add("--time-limit", type=float, default=30, metavar="SECONDS", help="(30)")
    add(
        "--model",
        choices=["cascade", "threshold"],
        default="cascade",
        help="for influence (cascade)",
    )
    add("--probability", type=float, help="for influence, on every edge (the edge's weight)")
    add("--error", type=float, default=0.02, help="for influence, as a share of the reach (0.02)")
    add("--seed", type=int, default=0, help="(0)")
    add("--out", metavar="DIR", help="write assignment.csv and assignment.xlsx there")
    add("--directed", action="store_true", default=None, help="read arcs (as the file says)")
    add("--undirected", action="store_false", default=None, dest="directed", help="read edges")
    add("--format", metavar="NAME", help=f"one of {', '.join(FORMATS)} (as the file shows)")
    add("--encoding", help="such as cp1251 (UTF-8 or UTF-16)")
    add("--sheet", metavar="NAME", help="of a workbook with the graph")
    add("--elements-sheet", metavar="NAME", help="of a workbook with the table of elements")
    add(
        "--ends",
        nargs=2,
        metavar="COLUMN",
        type=_column,
        help="the two columns of nodes: names, or numbers",
    )
    add("--weight", type=_weight, metavar="COLUMN", help="a name, a number from 0, or false")
    add("--repeats", choices=["sum", "first"], help="for an edge that is listed more than once")
    add("--exact-names", action="store_true", help="keep apart names such as Harbour and HARBOUR")

    about = "Run the notebooks, and write their tables and figures."
    add = commands.add_parser("reproduce", help=about, description=about).add_argument
    add("settings", nargs="*", metavar="name=value", help="a notebook's parameter, as in ks=[2,3]")
    add("--only", metavar="NAME", help="a part of one notebook's name")
    add("--out", default="out", metavar="DIR", help="(out)")
    add("--refresh", action="store_true", help=argparse.SUPPRESS)  # for make refresh
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. A warning or an error is one line on standard error."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # not every terminal can print √ or a node's name
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    parser = _parser()
    words = list(sys.argv[1:] if arguments is None else arguments)
    if "--ends" in words[:-1]:
        at = words.index("--ends") + 1
        if words[at].count(",") == 1:  # as in --ends person,friend
            words[at : at + 1] = words[at].split(",")
    options, rest = parser.parse_known_args(words)
    if rest and (options.command == "solve" or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:  # settings on both sides of an option
        options.settings += rest
    if options.command == "solve":
        has_compiler()  # imports numba now, so that this counts against the time limit
    options.started = clock()
    if arguments is None:  # the process is ours, so starting it counts against a time limit
        options.started -= time.process_time()
        atexit.register(gc.freeze)  # or it spends a second on collecting garbage at its end
    options.interrupts = Interrupts()

    def report(message: Any) -> str:
        return in_flags(message) if options.command == "solve" else str(message).replace("\n", " ")

    warnings.showwarning = lambda message, *_, **__: say(
        f"ksub: warning: {report(message)}", stream=sys.stderr
    )
    try:
        _module_of(options.command).main(options)
    except KeyboardInterrupt:
        say("ksub: interrupted; earlier results are untouched", stream=sys.stderr)
        raise SystemExit(128 + (options.interrupts.received or signal.SIGINT)) from None
    except ModuleNotFoundError as error:
        raise SystemExit(f"ksub: error: {error.name} is missing; {_how_to_install()}") from None
    except (ValueError, TypeError, OSError, MemoryError) as error:
        raise SystemExit(f"ksub: error: {report(error) or 'out of memory'}") from None
    say("", stream=sys.stderr, end="")  # drops any progress that a closed pipe has not taken


def _module_of(command: str) -> Any:
    if command == "solve":
        return import_module("ksub.command.solve")
    if (HOME / "notebooks/ksub_companion").is_dir():  # a clone; another one may be installed
        sys.path.insert(0, str(HOME / "notebooks"))
    return import_module("ksub_companion.reproduce.run")


def _how_to_install() -> str:
    """Name the extra. For a package that is installed already, pip adds only what is missing."""
    is_installed = any(distributions(name="ksubmodular"))
    return f'run pip install "{"ksubmodular" if is_installed else "."}[notebooks]"'
