"""A user's own settings neither change nor stop a run."""

import json
import os
import signal
import sys

import nbformat
import pytest

import ksub
from ksub.command import main
from ksub_companion.reproduce import run as reproduce
from ksub_companion.reproduce.settings import our_settings

from .test_reproduce import fake_notebook

LOOK = """
import json, sys, matplotlib.pyplot as plt, ksub
plt.plot([1, 2]), plt.show()
seen = sys.executable, ksub.__file__, plt.rcParams["text.usetex"], plt.rcParams["lines.linewidth"]
print(json.dumps([*seen, __debug__]), file=open(output_dir + "/seen", "w"))
"""
MATPLOTLIBRC = "text.usetex: True\nlines.linewidth: 9\nbackend: svg\n"
STOP = "import os; os._exit(1)\n"
OTHER_KERNEL = json.dumps({"argv": ["/gone/python"], "display_name": "", "language": "python"})
FILES = {
    "matplotlibrc": MATPLOTLIBRC,  # in the working folder, and where the variables point
    "home/.config/matplotlib/matplotlibrc": MATPLOTLIBRC,
    "seaborn.py": STOP,
    "matplotlib.py": STOP,
    "startup.py": STOP,
    "ipython_kernel_config.py": STOP,
    "profile_default/ipython_config.py": STOP,
    "profile_default/startup/00.py": STOP,
    "home/.ipython/profile_default/startup/00.py": STOP,
    "kernels/python3/kernel.json": OTHER_KERNEL,
    "home/.local/share/jupyter/kernels/python3/kernel.json": OTHER_KERNEL,
}


@pytest.mark.parametrize("has_variables", [True, False])
def test_a_notebook_gets_our_python_our_code_and_our_pictures(tmp_path, monkeypatch, has_variables):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for name in "MATPLOTLIBRC", "MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_PATH", "JUPYTER_DATA_DIR":
        monkeypatch.setenv(name, str(tmp_path))
        if not has_variables:
            monkeypatch.delenv(name)
    variables = {"HOME": tmp_path / "home", "PYTHONSTARTUP": tmp_path / "startup.py"}
    for name, value in (variables | {"MPLBACKEND": "Agg", "PYTHONOPTIMIZE": 1}).items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    notebook = fake_notebook(tmp_path / "a.ipynb", LOOK)
    monkeypatch.setattr(reproduce, "notebooks", lambda only: [notebook] if only else [])

    main(["reproduce", "--only", "a", "--out", "out"])
    seen = json.loads((tmp_path / "out" / "seen").read_text())
    assert seen == [sys.executable, ksub.__file__, False, 1.5, True]
    [picture] = nbformat.read(tmp_path / "out" / "build" / "a.ipynb", 4).cells[-1].outputs
    assert "image/png" in picture.data


def test_what_a_user_needs_stays_and_the_rest_comes_back(monkeypatch):
    needed = {"HTTPS_PROXY": "a", "NUMBA_CACHE_DIR": "b", "PYTHONPYCACHEPREFIX": "c"}
    for name, value in (needed | {"MPLBACKEND": "pdf", "PYTHONWARNINGS": "error"}).items():
        monkeypatch.setenv(name, value)
    before = dict(os.environ)
    with pytest.raises(KeyboardInterrupt), our_settings():
        assert needed.items() <= os.environ.items()
        assert not {"MPLBACKEND", "PYTHONWARNINGS"} & set(os.environ)
        raise KeyboardInterrupt
    assert dict(os.environ) == before
