"""The exceptions and the warning of the package."""

from pathlib import Path


class _Located(Exception):
    def __init__(
        self,
        message: str,
        file: Path | None = None,
        line: int | None = None,
        column: int | None = None,
        help: str | None = None,
    ) -> None:
        super().__init__(message, file, line, column, help)
        self.message = message
        self.file = file
        self.line = line
        self.column = column
        self.help = help

    def __str__(self) -> str:
        place = "".join(f"{it}:" for it in (self.file, self.line, self.column) if it is not None)
        text = f"{place} {self.message}" if place else self.message
        return f"{text}\nhelp: {self.help}" if self.help else text


class Error(_Located):
    """A question could not be answered. "No supervisor exists" is an answer, and not an error.

    Attributes:
        message: The cause, without the place.
        file: The file at fault, if there is one.
        line: The line in it, counted from 1.
        column: The column in that line, counted from 1.
        help: What to try, if the message does not say it.
    """


class InputError(Error, ValueError):
    """A file, a model or an argument is at fault."""


class LimitError(Error):
    """The work passed `max_states`, `max_nodes` or `max_memory`."""


class ModelWarning(_Located, UserWarning):
    """Something that may be a mistake. It has the attributes of an `Error`."""
