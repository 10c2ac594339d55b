"""The settings under which the notebooks and the tests run, whatever the user's own are."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib import import_module
from pathlib import Path

import ksub
from ksub.files.locations import HOME

# An environment variable is dropped if its name begins like this...
DROPPED = "IPY", "JPY_", "JUPYTER", "MATPLOTLIB", "MPL", "PANDAS_", "PAPERMILL", "PYTHON", "TQDM_"
# ...unless it only says where the packages and their caches are.
KEPT = {
    *("PYTHONHOME", "PYTHONPATH", "PYTHONPLATLIBDIR", "PYTHONUSERBASE", "PYTHONNOUSERSITE"),
    *("PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX", "MPLCONFIGDIR"),
}
KERNEL = {
    "argv": [
        sys.executable,
        "-P",
        "-m",
        "ksub_companion.reproduce.kernel",
        "-f",
        "{connection_file}",
    ],
    "env": {"KSUB_PROGRESS": "0"},  # nobody would see the bars
    "display_name": "Python 3",
    "language": "python",
}


@contextmanager
def our_settings() -> Iterator[None]:
    """Set the environment variables for a block, and give Jupyter our own kernel as `python3`.

    That kernel runs this very Python and this very copy of ksub, and needs no home folder.
    """
    users = dict(os.environ)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        kernel = Path(folder, "kernels", "python3")
        kernel.mkdir(parents=True)
        (kernel / "kernel.json").write_text(json.dumps(KERNEL), "utf-8")
        Path(folder, "matplotlibrc").touch()
        try:
            _replace_environment(_ours(users, folder))
            yield
        finally:
            _replace_environment(users)


def _ours(users: dict[str, str], folder: str) -> dict[str, str]:
    ours = {name: x for name, x in users.items() if name in KEPT or not name.startswith(DROPPED)}
    places = "JUPYTER_PATH", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"
    ours |= dict.fromkeys([*places, "MATPLOTLIBRC"], folder)
    filters = [x for x in users.get("PYTHONWARNINGS", "").split(",") if "ksub" in x]
    if filters:
        ours["PYTHONWARNINGS"] = ",".join(filters)  # those about us are meant for this run
    if Path(ksub.__file__).resolve().parent != HOME:  # a clone; another one may be installed
        folders = str(HOME), str(HOME / "notebooks"), users.get("PYTHONPATH")
        ours["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
    return ours


def _replace_environment(variables: dict[str, str]) -> None:
    for name in os.environ.keys() - variables.keys():
        del os.environ[name]
    os.environ.update(variables.items() - os.environ.items())


def import_matplotlib() -> None:
    """Import it from an empty folder, as a matplotlibrc in the working one overrides any other."""
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        import_module("matplotlib")
