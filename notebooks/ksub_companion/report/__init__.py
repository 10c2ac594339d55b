"""figures/report.pdf: a short article, typeset from the result files of one run.

report.typ has the text that holds for every run, and `findings` all that depends on the results.
"""

import json
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import typst

from ksub.files.output import replacing
from ksub_companion.report.findings import findings

RESULTS = "cardinality", "matroid", "knapsack", "large", "hard"


def write_report(
    folder: Path, version: str, settings: Sequence[str], parameters: Mapping[str, Mapping[str, str]]
) -> None:
    """Write the report on the results in `folder`, and on no others.

    `settings` are the name=value of the command, and `parameters` those of each notebook that ran.
    """
    rows = {name: pd.read_csv(folder / "data" / "results" / f"{name}.csv") for name in RESULTS}
    run = {
        "version": version,
        "is_default": not settings,
        "command": shlex.join(["ksub", "reproduce", *settings]),
        "parameters": {
            notebook: ", ".join(f"{name}={value}" for name, value in values.items())
            for notebook, values in parameters.items()
        },
    }
    source: Any = Path(__file__).with_name("report.typ").read_bytes()
    found = json.dumps(findings(rows)).replace("'", "’")
    document = typst.compile(
        source,
        root=str(folder / "figures"),
        ignore_system_fonts=True,  # so that the same results give the same bytes on every machine
        sys_inputs={"run": json.dumps(run), "found": found},
    )
    with replacing(folder / "figures" / "report.pdf") as scratch:
        scratch.write_bytes(document)
