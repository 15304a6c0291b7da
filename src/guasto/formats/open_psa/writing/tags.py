"""XML elements, and their text."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
_IN_TEXT = str.maketrans(_ESCAPES)
_IN_ATTRIBUTES = str.maketrans(_ESCAPES | {'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
# Indenting for ever would make the file grow with the square of its depth.
_DEEPEST_INDENT = 60


class Tag(NamedTuple):
    """An element. Its children may be a lazy iterator, so that deep trees need no recursion."""

    name: str
    fields: Mapping[str, str] = {}
    children: Iterable["Tag"] = ()
    text: str = ""


def lines_of(tags: Iterable[Tag], depth: int = 0) -> Iterator[str]:
    """The indented text of elements."""
    open_tags = [(iter(tags), "")]
    while open_tags:
        siblings, closing = open_tags[-1]
        if (tag := next(siblings, None)) is None:
            open_tags.pop()
            yield closing
            continue
        indent = "  " * min(depth + len(open_tags) - 1, _DEEPEST_INDENT)
        fields = "".join(f' {k}="{v.translate(_IN_ATTRIBUTES)}"' for k, v in tag.fields.items())
        children = iter(tag.children)
        if first := next(children, None):
            yield f"{indent}<{tag.name}{fields}>\n"
            open_tags.append((chain([first], children), f"{indent}</{tag.name}>\n"))
        elif tag.text:
            yield f"{indent}<{tag.name}{fields}>{tag.text.translate(_IN_TEXT)}</{tag.name}>\n"
        else:
            yield f"{indent}<{tag.name}{fields}/>\n"


def constant(state: bool) -> Tag:
    return Tag("constant", {"value": "true" if state else "false"})


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")
