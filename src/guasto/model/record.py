"""Frozen dataclasses that are quick to define."""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Class = TypeVar("_Class", bound=type)


@dataclass_transform(frozen_default=True)
def record(cls: _Class) -> _Class:
    """`dataclass(frozen=True, slots=True)`, with comparison and printing not compiled per class.

    That compiling took a tenth of the time of a small analysis.
    """
    made: Any = dataclass(frozen=True, slots=True, eq=False, repr=False)(cls)
    names = [field.name for field in fields(made)]
    contents = attrgetter("__class__", *names)

    def equals(self: object, other: object) -> bool:
        return type(other) is type(self) and contents(self) == contents(other)

    def text(self: object) -> str:
        return f"{cls.__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in names)})"

    made.__eq__, made.__repr__, made.__hash__ = equals, text, lambda self: hash(contents(self))
    defined: _Class = made
    return defined
