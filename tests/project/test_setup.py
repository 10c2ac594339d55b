"""How `make` builds its environment, whatever pip and git are told."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts import install

ROOT = Path(__file__).parents[2]
PIP_CONF = """
[global]
index-url = file:///mirror
user = yes
timeout = 5
require-hashes = yes
[install]
trusted_host = mirror
target = /elsewhere
no-binary = :all:
timeout = 7
[download]
retries = 0
"""


@pytest.mark.parametrize("file", [".config/pip/pip.conf", ".pip/pip.conf", "named.conf"])
def test_pip_keeps_the_way_to_the_packages_and_nothing_else(file, tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith(("PIP_", "XDG_"))]:
        monkeypatch.delenv(name)
    (path := tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(PIP_CONF)
    variables = {"PIP_USER": "yes", "PIP_PREFIX": "/x", "PIP_QUIET": "3", "PIP_PROXY": "proxy"}
    variables |= {"HOME": str(tmp_path)} | (
        {"PIP_CONFIG_FILE": str(path)} if "named" in file else {}
    )
    for name, value in variables.items():
        monkeypatch.setenv(name, value)

    command = [*install.PIP, "config", "list"]
    said = subprocess.check_output(command, env=install.pip_environment(), text=True)
    told = dict(line.removeprefix(":env:.").split("=", 1) for line in said.splitlines())
    kept = {"index-url": "file:///mirror", "timeout": "7", "trusted-host": "mirror"}
    assert {(x, repr(value)) for x, value in (kept | {"proxy": "proxy"}).items()} <= {*told.items()}
    assert not {"user", "prefix", "quiet", "target", "no-binary", "require-hashes"} & {
        name.rpartition(".")[2] for name in told
    }


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_builds_its_environment_anew_only_in_another_folder(tmp_path):
    def plan(folder):
        plain = {name: os.environ[name] for name in ["PATH"]}  # no conda, and no outer make
        return subprocess.check_output(["make", "-n", "lint"], cwd=folder, env=plain, text=True)

    (first := tmp_path / "my ksub").mkdir()
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy(ROOT / name, first)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", ".venv"], cwd=first, check=True)
    (first / ".venv" / "ready").touch()
    (link := tmp_path / "link").symlink_to(first)
    assert "-m venv" not in plan(first) + plan(link)
    assert "-m venv --clear" in plan(shutil.copytree(first, tmp_path / "ksub", symlinks=True))
    assert "-m venv --clear" in plan(first.rename(tmp_path / "my ksub 2"))


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("is_link", [True, False])
def test_make_leaves_an_environment_of_the_users_alone(is_link, tmp_path):
    own = tmp_path / "own"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", own], check=True)
    (own / "mine.txt").touch()
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path)
    if is_link:
        (own / "ready").touch()
        (tmp_path / ".venv").symlink_to(own)
    else:
        own = own.rename(tmp_path / ".venv")
    before = sorted(own.rglob("*"))
    command = ["make", ".venv/ready", "INSTALL=true", f"PYTHON={shlex.quote(sys.executable)}"]
    plain = {"PATH": os.environ["PATH"]}
    done = subprocess.run(command, cwd=tmp_path, env=plain, capture_output=True, text=True)
    assert done.returncode and "would change" in done.stdout
    assert sorted(own.rglob("*")) == before


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_checkout_keeps_our_line_ends(tmp_path):
    def git(*arguments):
        plain = {name: x for name, x in os.environ.items() if not name.startswith("GIT_")}
        command = ["git", "-c", "core.autocrlf=true", "-c", "core.safecrlf=false", *arguments]
        subprocess.run(command, cwd=tmp_path, env=plain, check=True, capture_output=True)

    files = "start", "postBuild", "Makefile", "figures/headline.md", "figures/report.pdf"
    for name in *files, ".gitattributes":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    git("init")
    git("add", "--force", ".")
    git("checkout-index", "--all", "--prefix=copy/")
    assert [
        x for x in files if (tmp_path / "copy" / x).read_bytes() != (ROOT / x).read_bytes()
    ] == []
