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
# What a report does not list as an option: the inputs, which it lists apart, and the outputs.
_NO_OPTIONS = ("run", "command", "models", "study", "table", "file", "tables", "report", "json")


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


def check_outputs(options: argparse.Namespace) -> None:
    """Refuse a file that cannot be written before the work is done, not after."""
    if path := getattr(options, "tables", None):
        from guasto.formats.output import check_destination
        from guasto.report.tables import table_format

        table_format(path)
        check_destination(path, getattr(options, "models", ()))
    if (path := getattr(options, "report", None)) is not None:
        from guasto.report.page.writing import check_report

        check_report(path, getattr(options, "models", ()))


def save(outcome: Outcome, options: argparse.Namespace, seconds_spent: float) -> list[str]:
    """Write the files that were asked for, and give their names."""
    return [*_save_tables(outcome, options), *_save_report(outcome, options, seconds_spent)]


def _save_report(outcome: Outcome, options: argparse.Namespace, seconds_spent: float) -> list[str]:
    if not (path := getattr(options, "report", None)):
        return []
    from guasto.report.page.writing import write_page

    given = {name: value for name, value in vars(options).items() if name not in _NO_OPTIONS}
    contents = outcome.document(), outcome.result, outcome.model
    write_page(path, *contents, options.command, given, outcome.inputs, seconds_spent)
    return [path]


def _save_tables(outcome: Outcome, options: argparse.Namespace) -> list[str]:
    path = getattr(options, "tables", None)
    if not path:
        return []
    if outcome.write:
        outcome.write(path)
        return [path]
    from guasto.report.tables import write_tables

    return [*map(str, write_tables(outcome.document(), path, outcome.inputs))]


def show(outcome: Outcome, written: Sequence[str], options: argparse.Namespace) -> int:
    """Print the warnings, and the summary or the JSON, and give the exit status."""
    tell(outcome.warnings, "warning: ")
    if getattr(options, "json", False):
        from guasto.report.json_text import pieces

        sys.stdout.writelines(pieces(outcome.result))
        return outcome.status
    styled = sys.stdout.isatty() and "NO_COLOR" not in os.environ and os.name != "nt"
    sys.stdout.writelines(line + "\n" for line in lines(outcome.document(), styled=styled))
    if written:
        print("\n" + printable(f"Wrote {', '.join(written)}"))
    return outcome.status
