"""The exceptions and warnings of the package."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gdp._result import Result


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong in a model. Lines and columns count from 1."""

    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    hint: str | None = None


class Error(Exception):
    """gdp could not do what was asked."""


class ModelError(Error):
    """A fault in a model or its data, or a failed `assert`.

    Its text is what the command prints. `faults` lists each independent fault, and the other
    attributes are those of the first.
    """

    def __init__(self, text: str, faults: Sequence[Fault]) -> None:
        super().__init__(text, faults)  # both, so that the error survives pickling
        self.faults = tuple(faults)
        first = self.faults[0]
        self.message = first.message
        self.file = first.file
        self.line = first.line
        self.column = first.column
        self.hint = first.hint

    def __str__(self) -> str:
        return str(self.args[0])


class ModelWarning(UserWarning):
    """The model was read, but may not say what its author meant."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped gdp. `result` holds the best point and bound so far, if there was a solve."""

    def __init__(self, result: Result | None = None) -> None:
        super().__init__()
        self.result = result
