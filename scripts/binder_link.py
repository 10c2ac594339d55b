"""Prints the Binder link that opens the overview, for this clone's git remote."""

import re
import subprocess
from urllib.parse import quote

OVERVIEW = "lab/tree/notebooks/00_overview.ipynb"
REMOTE = re.compile(r"(?:(https?|ssh|git)://(?:[^/]*@)?([^/:]+)(:\d+)?/|[^/@]+@([^/:]+):)(.+)")


def link(remote: str, ref: str) -> str:
    """Return the link. A user name or token in the remote's address is left out."""
    match = REMOTE.fullmatch(remote)
    if not match:
        raise SystemExit(f"Binder cannot reach the remote {remote!r}; push to a public host first")
    scheme, host, port, short_host, rest = match.groups("")
    host = host or short_host
    path = rest.rstrip("/").removesuffix(".git")
    # Binder cannot log in by ssh, so it gets https, where the ssh port means nothing.
    address = (
        f"https://{host}/{rest}" if scheme in ("ssh", "") else f"{scheme}://{host}{port}/{rest}"
    )
    source = {"github.com": f"gh/{path}", "gitlab.com": f"gl/{quote(path, safe='')}"}.get(
        host, f"git/{quote(address, safe='')}"
    )
    return f"https://mybinder.org/v2/{source}/{quote(ref, safe='')}?urlpath={OVERVIEW}"


def git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], capture_output=True, text=True).stdout.strip()


if __name__ == "__main__":
    remotes = git("remote").split()
    if not remotes:
        raise SystemExit("This clone has no git remote; add one with: git remote add origin URL")
    name = "origin" if "origin" in remotes else remotes[0]
    print(link(git("remote", "get-url", name), git("branch", "--show-current") or "HEAD"))
