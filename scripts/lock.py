"""Rewrites requirements.txt from pyproject.toml, and copies its versions to environment.yml."""

import os
import re
import shutil
import subprocess
import tomllib
from itertools import product
from pathlib import Path

SYSTEMS = "linux", "aarch64-apple-darwin", "x86_64-apple-darwin", "windows"
COMPILE = "uv", "pip", "compile", "--quiet"


def supported_pythons(pyproject: str) -> list[str]:
    """Return the versions of Python that the metadata names, oldest first."""
    classifiers = tomllib.loads(pyproject)["project"]["classifiers"]
    return re.findall(r"Python :: (3\.\d+)", "\n".join(classifiers))


def in_step(environment: str, lock: str) -> str:
    """Return environment.yml with each version that it pins set to the lock's.

    The lock has several versions of some packages. It lists the newest last, and that is the one
    for the environment's Python.
    """
    newest = dict(re.findall(r"^([\w-]+)==(\S+)", lock, re.MULTILINE))
    return re.sub(r"(?<=- )([\w-]+)==\S+", lambda pin: f"{pin[1]}=={newest[pin[1]]}", environment)


def main() -> None:
    if not shutil.which("uv"):
        raise SystemExit("make lock needs uv; install it with: pip install uv")
    pythons = supported_pythons(Path("pyproject.toml").read_text("utf-8"))
    options = ["--universal", "--python-version", pythons[0], "--no-annotate"]
    options += ["--extra", "notebooks", "--extra", "test", "--custom-compile-command", "make lock"]
    subprocess.run([*COMPILE, *options, "pyproject.toml", "-o", "requirements.txt"], check=True)
    environment = Path("environment.yml")
    lock = Path("requirements.txt")
    environment.write_text(
        in_step(environment.read_text("utf-8"), lock.read_text("utf-8")), "utf-8"
    )

    os.environ["MACOSX_DEPLOYMENT_TARGET"] = "14.0"
    for system, python in product(SYSTEMS, pythons):
        target = ["--only-binary", ":all:", "--python-platform", system, "--python-version", python]
        if subprocess.run([*COMPILE, *target, str(lock)], stdout=subprocess.DEVNULL).returncode:
            raise SystemExit(f"A locked package has no wheel for Python {python} on {system}.")


if __name__ == "__main__":
    main()
