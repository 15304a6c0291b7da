"""What a command hands back, and how that reaches the user."""

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from guasto.errors import Message
from guasto.report.document import Document
from guasto.report.terminal import lines, printable

if TYPE_CHECKING:
    from guasto.model.model import Model

DONE, BAD_INPUT, ONLY_BOUNDED, INTERRUPTED = 0, 2, 3, 130


class Outcome(NamedTuple):
    """A result and the way to present it. `write` takes the place of the plain `-o` tables."""

    result: object
    document: Callable[[], Document]
    inputs: Sequence[str]
    warnings: Sequence[Message] = ()
    status: int = DONE
    model: "Model | None" = None
    write: Callable[[str], None] | None = None


def tell(messages: Iterable[Message], kind: str = "") -> None:
    """Print messages on standard error as `file:line: text`."""
    for location, text in dict.fromkeys(messages):
        print(printable(f"{str(location) or 'guasto'}: {kind}{text}"), file=sys.stderr)


def deliver(outcome: Outcome, options: argparse.Namespace) -> int:
    """Write the files that were asked for, print the summary or the JSON, and give the status."""
    tell(outcome.warnings, "warning: ")
    if path := getattr(options, "tables", None):
        if outcome.write:
            outcome.write(path)
        else:
            from guasto.report.tables import write_tables

            write_tables(outcome.document(), path, outcome.inputs)
    if getattr(options, "json", False):
        from guasto.report.json_text import pieces

        sys.stdout.writelines(pieces(outcome.result))
    else:
        styled = sys.stdout.isatty() and "NO_COLOR" not in os.environ and os.name != "nt"
        sys.stdout.writelines(line + "\n" for line in lines(outcome.document(), styled=styled))
    return outcome.status
