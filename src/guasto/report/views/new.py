"""A starter file as a document: what was written, and what to do next."""

from guasto.report.document import Document, Section
from guasto.report.starters import Starter

_NEXT_COMMANDS = {"model": "analyze", "study": "rank", "fmeca": "fmeca", "hazop": "hazop"}


def document(starter: Starter) -> Document:
    """One sentence."""
    file = f'"{starter.file}"' if " " in starter.file else starter.file
    step = "Fill it in" if starter.kind in ("fmeca", "hazop") else "Make it yours"
    answer = f"Wrote {starter.file}. {step}, then run: guasto {_NEXT_COMMANDS[starter.kind]} {file}"
    return Document("", [Section("", answer)])
