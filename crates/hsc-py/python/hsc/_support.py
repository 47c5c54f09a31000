"""What the public modules share: names, warnings and JSON."""

import inspect
import os
import warnings
from collections.abc import Iterable
from collections.abc import Set as AbstractSet
from pathlib import Path
from typing import TypeAlias, TypeVar

from .errors import ModelWarning

T = TypeVar("T")

Name: TypeAlias = str | int | tuple[object, ...]
"""A state or an event. Anything but a string stands for its `str()`."""

Names: TypeAlias = str | int | Iterable[Name]
"""Several names, or one string or integer for a list of one."""

FilePath: TypeAlias = str | os.PathLike[str]
Located: TypeAlias = tuple[str, Path | None, int | None, int | None]
Remarks: TypeAlias = list[tuple[bool, Located]]


def names(items: Names) -> list[str]:
    """The names as strings. A set is sorted, so that results do not depend on its order."""
    if isinstance(items, str) or not isinstance(items, Iterable):
        if items is None:
            raise TypeError("expected names, got None")
        return [str(items)]
    listed = [str(item) for item in items]
    return sorted(listed) if isinstance(items, AbstractSet) else listed


def expect(value: object, kind: type[T]) -> T:
    """`value`, which must be of this `kind`."""
    if isinstance(value, kind):
        return value
    article = "an" if kind.__name__[0] in "AEIOU" else "a"
    raise TypeError(f"expected {article} {kind.__name__}, got {type(value).__name__}")


def warn(warning: ModelWarning) -> None:
    """Issues `warning` for the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def warn_of(remarks: Remarks) -> None:
    """Issues those remarks of a reader or a writer that are warnings."""
    for is_warning, located in remarks:
        if is_warning:
            warn(ModelWarning(*located))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
