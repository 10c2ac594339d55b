"""The command's side of the terminal: signals, a closed pipe, and advice in the command's flags."""

import errno
import os
import re
import shlex
import signal
import sys
from contextlib import suppress
from typing import Any, TextIO

from ksub.runtime.interrupts import SIGNALS

_ARGUMENT = re.compile(
    r"(?<= )(directed|format|encoding|(?:elements_)?sheet|ends|weight|repeats|exact_names)="
    r"""('[^']*'|\([^)]*\)|\w*)(?=[ ,;.]|$)"""
)
_OTHER_WORDS = {
    "read_elements": "--elements",
    "an elements_file": "--elements",
    "elements_file": "--elements",
    "set probability": "set --probability",
}


class Interrupts:
    """Turns Ctrl-C and its kin into KeyboardInterrupt, until the new results move into place."""

    def __init__(self) -> None:
        self.received = 0
        self.too_late = False
        for number in SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._stop)

    def _stop(self, number: int, _: Any) -> None:
        if not self.too_late:
            self.received = number
            raise KeyboardInterrupt

    def last_chance(self) -> None:
        """Stop if a signal has come, even if a library swallowed it. Later ones are ignored."""
        self.too_late = True
        if self.received:
            raise KeyboardInterrupt


def say(text: str, needed: bool = False, stream: TextIO | None = None, end: str = "\n") -> None:
    """Print a line. If the reader has left, as `head` does, go on only if it was not `needed`."""
    stream = stream or sys.stdout
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter is how Windows says it
            raise
        with suppress(OSError):  # or Python complains when it flushes the stream at its exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if needed:
            raise SystemExit(0) from None


def in_flags(message: Any) -> str:
    """Return a message of the library as one line that advises in the flags of `ksub solve`.

    >>> in_flags("pass directed=True, or weight='travel time'")
    "pass --directed, or --weight 'travel time'"
    """

    def flag(argument: re.Match[str]) -> str:
        name, value = argument.groups()
        if argument[0] == "directed=False":
            return "--undirected"
        option = f"--{name.replace('_', '-')}"
        if value in ("", "True"):
            return option
        words = shlex.split(value.lower() if value == "False" else value.strip("()"))
        return f"{option} {shlex.join(word.removesuffix(',') for word in words)}"

    text = _ARGUMENT.sub(flag, " ".join(str(message).splitlines()))
    for word, option in _OTHER_WORDS.items():
        text = re.sub(rf"(?<= ){word}(?=[ ,])", option, text)
    return text
