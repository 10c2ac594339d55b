"""Keeps notebook 11 from showing or writing an answer that belongs to an earlier run."""

from collections.abc import Iterable, Mapping
from typing import Any

from ksub.command.answer import Answer


class Guard:
    """Remembers the values that a notebook's `variables` have under these `names`."""

    def __init__(self, variables: Mapping[str, Any], names: Iterable[str]) -> None:
        self.variables = variables
        self.then = {x: repr(variables[x]) for x in names}

    def check(self) -> None:
        """Refuse to go on if a parameter has changed since."""
        for name, then in self.then.items():
            if repr(self.variables[name]) != then:
                raise RuntimeError(
                    f"{name} has changed since the problem was set up; choose Run > Run All Cells"
                )

    def current(self, answer: Any) -> Answer:
        """Return `answer`, unless it is missing or belongs to other parameters."""
        self.check()
        if not isinstance(answer, Answer):
            raise RuntimeError(
                "there is no answer yet: the solving cell has not run, has failed, or was "
                "interrupted before it had found one; run that cell again"
            )
        return answer
