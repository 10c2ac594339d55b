"""Runs `pip install` with only those of the user's settings that say how to reach the packages.

Any other setting, such as `user`, `target`, `no-binary` or `constraint`, could change what is
installed, or where. Run this file with the environment's Python. It needs nothing but pip.
"""

import os
import re
import subprocess
import sys
from configparser import RawConfigParser

KEPT = {
    *("index-url", "extra-index-url", "no-index", "find-links"),  # mirrors
    *("proxy", "no-proxy-env", "timeout", "default-timeout", "retries", "resume-retries"),
    *("cert", "client-cert", "trusted-host", "use-feature", "use-deprecated"),  # certificates
    *("keyring-provider", "no-input", "cache-dir", "no-cache-dir"),
}
PIP = sys.executable, "-I", "-m", "pip"


def configuration_files() -> list[str]:
    """Ask pip which files it reads. A later one overrides an earlier one."""
    unfiltered = dict.fromkeys(["PIP_GLOBAL", "PIP_USER", "PIP_SITE", "PIP_QUIET"], "0")
    command = [*PIP, "config", "list", "--verbose"]
    said = subprocess.run(command, env=os.environ | unfiltered, capture_output=True, text=True)
    return [
        file
        for kind in ("global", "user", "site", "env")
        for file in re.findall(rf"variant '{kind}', will try loading '(.*)'", said.stdout)
    ]


def pip_environment() -> dict[str, str]:
    """Return our environment variables, with the kept settings as all that pip is told."""
    parser = RawConfigParser()
    files = configuration_files()
    parser.read(files)
    sections = [parser[name] for name in ("global", "install") if name in parser]
    variables = {name[4:]: value for name, value in os.environ.items() if name.startswith("PIP_")}
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    for settings in *sections, variables:
        for name, value in settings.items():
            option = name.lower().replace("_", "-").lstrip("-")
            if value and option in KEPT:
                environment[f"PIP_{option.upper().replace('-', '_')}"] = value
    # If pip has not named its files, it had better read them than lose its mirror.
    only_file = os.devnull if files else variables.get("CONFIG_FILE")
    if only_file:
        environment["PIP_CONFIG_FILE"] = only_file
    return environment


if __name__ == "__main__":
    command = [*PIP, "install", "--quiet", "--disable-pip-version-check", *sys.argv[1:]]
    if not os.environ.get("PYTHONDONTWRITEBYTECODE"):  # Python will compile the few files it needs
        command.append("--no-compile")
    sys.exit(subprocess.run(command, env=pip_environment()).returncode)
