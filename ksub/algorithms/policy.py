"""An earlier path of `ksub.rule`."""

from ksub.rule import *  # noqa: F403
