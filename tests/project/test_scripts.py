"""The scripts."""

import pytest

from scripts import binder_link


@pytest.mark.parametrize(
    ("remote", "source"),
    [
        ("git@github.com:owner/repo.git", "gh/owner/repo"),
        ("https://name:token@github.com/owner/repo", "gh/owner/repo"),
        ("ssh://git@gitlab.com:22/group/repo.git", "gl/group%2Frepo"),
        ("https://example.org/repo.git", "git/https%3A%2F%2Fexample.org%2Frepo.git"),
        ("https://example.org:8443/repo.git", "git/https%3A%2F%2Fexample.org%3A8443%2Frepo.git"),
    ],
)
def test_the_binder_link(remote, source):
    wanted = f"https://mybinder.org/v2/{source}/main?urlpath=lab/tree/notebooks/00_overview.ipynb"
    assert binder_link.link(remote, "main") == wanted


def test_a_local_remote_has_no_binder_link():
    with pytest.raises(SystemExit, match="public host"):
        binder_link.link("../clone", "main")
