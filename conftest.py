"""Settings for the tests, the doc examples and nbval alike."""

import os

# Whether a bar appears depends on the clock, and nbval compares standard error.
os.environ["KSUB_PROGRESS"] = "0"
