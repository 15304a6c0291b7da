"""The document of any result, for whoever holds only the result."""

from importlib import import_module
from inspect import signature

from guasto.model.model import Model
from guasto.report.document import Document

# By the name of a result's class: its command, which is also the name of its view.
_COMMANDS = {
    "Analysis": "analyze",
    "Fmeca": "fmeca",
    "Hazop": "hazop",
    "Inventory": "check",
    "Life": "life",
    "Propagation": "uncertainty",
    "Ranking": "rank",
    "Shutdown": "maintain",
}


def command_of(result: object) -> str:
    """The command, and the function, that gives such a result."""
    if (name := type(result).__name__) not in _COMMANDS:
        raise TypeError(f"give a result, such as that of guasto.analyze(...), not a {name}")
    return _COMMANDS[name]


def document_of(result: object, model: Model | None = None) -> Document:
    """Without the model, a document lacks the labels."""
    model = model or getattr(result, "model", None)
    view = import_module(f"guasto.report.views.{command_of(result)}").document
    needs_model = "model" in signature(view).parameters
    document: Document = view(result, model=model or Model()) if needs_model else view(result)
    return document
