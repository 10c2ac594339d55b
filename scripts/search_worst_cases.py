"""Searches again in the setting of each stored record, and keeps only improvements."""

import argparse
import time
from pathlib import Path

from ksub.worst import load_record, search
from ksub.worst.records import record_paths


def improve(path: Path, seconds: float) -> bool:
    """Spend half the time near the record and half afresh. Return False after Ctrl-C."""
    record = load_record(path)
    setting = record.algorithm, record.constraint, record.cone.n, record.cone.k
    for start in record, None:
        began = time.monotonic()
        found = search(*setting, seconds=seconds / 2, classes=record.cone.classes, start=start)
        as_binding = found.binding >= record.binding / 2
        replaced = as_binding and not found.meets_a_tie() and found.save_if_better(path)
        print(
            f"{path.stem}: stored {float(record.ratio):.5f}, found {float(found.ratio):.5f} "
            f"{'near it' if start else 'afresh'}{', replaced' if replaced else ''}"
        )
        if time.monotonic() - began < seconds / 2:
            return False
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--only", default="", help="a part of the records' file names")
    arguments = parser.parse_args()
    paths = [path for path in record_paths() if arguments.only in path.stem]
    if not paths:
        raise SystemExit(f"no record's file name contains {arguments.only!r}")
    if all(improve(path, arguments.seconds) for path in paths):
        print("If a record was replaced, run make reproduce and make refresh.")


if __name__ == "__main__":
    main()
