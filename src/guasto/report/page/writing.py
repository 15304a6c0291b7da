"""`write_report`: a result as one HTML page that needs nothing else."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from guasto.errors import InputError, Location, Message
from guasto.formats.output import check_destination, whole_file
from guasto.report.document import Document

if TYPE_CHECKING:
    from guasto.model.model import Model


def write_report(
    result: object,
    path: str | os.PathLike[str],
    model: "Model | None" = None,
    *,
    options: Mapping[str, object] | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Write the page of any result. With its `model`, the page has the trees too.

    `options` are the keyword arguments that gave the result. They are recorded, and the trees
    follow `time` and `set`. `inputs` are files to record beside those that are known.
    """
    from guasto.report.documents import command_of, document_of

    source = getattr(getattr(result, "source", None), "file", None)
    files = [*(model.files if model else ()), *filter(None, [source]), *map(str, inputs)]
    check_report(path, files)
    document = document_of(result, model)
    write_page(path, document, result, model, f"guasto.{command_of(result)}", options or {}, files)


def check_report(path: str | os.PathLike[str], inputs: Iterable[str]) -> None:
    """Refuse a name that no browser would open as a page, or a file that cannot be written."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        text = "a report is a web page; end its name with .html, and print that for a PDF"
        raise InputError(Message(Location(os.fspath(path)), text))
    check_destination(path, inputs)


def write_page(
    path: str | os.PathLike[str],
    document: Document,
    result: object,
    model: "Model | None",
    command: str,
    options: Mapping[str, object],
    inputs: Sequence[str],
    seconds_spent: float = 0.0,
) -> None:
    """Write the page of a document that `command` made of `inputs`, with these options."""
    from guasto.report.page.record import record
    from guasto.report.page.rendering import page
    from guasto.report.page.targets import trees_of

    trees = trees_of(document, result, model, options, seconds_spent) if model else None
    text = page(document, result, record(command, inputs, options, result), trees)
    with whole_file(path, inputs) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
