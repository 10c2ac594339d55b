"""An earlier path of `ksub.adapters.graph`."""

from ksub.adapters.graph import *  # noqa: F403
