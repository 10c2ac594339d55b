"""An earlier path of `ksub.exact.cone`."""

from ksub.exact.cone import *  # noqa: F403
