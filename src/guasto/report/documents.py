"""The document of any result, for whoever holds only the result."""

from importlib import import_module
from inspect import signature

from guasto.analysis.analyze import Analysis
from guasto.model import event_trees as trees
from guasto.model.meta_logic import Alignment
from guasto.model.model import Model
from guasto.report.document import Document, Section
from guasto.report.views import analyze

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
    if isinstance(result, Analysis) and model is None:
        return _without_model(result)
    view = import_module(f"guasto.report.views.{command_of(result)}").document
    needs_model = "model" in signature(view).parameters
    document: Document = view(result, model=model or Model()) if needs_model else view(result)
    return document


def _without_model(analysis: Analysis) -> Document:
    """The view is given a stand-in that has the analysis's names, and may have phases."""
    names = {name: None for tree in analysis.event_trees.values() for name in tree.sequences}
    start = trees.Branch((), trees.SequenceName(""))
    tree = trees.EventTree("", sequences={n: trees.Sequence(n) for n in names}, initial_state=start)
    stand_in = Model(
        initiating_events={name: trees.InitiatingEvent(name) for name in analysis.event_trees},
        event_trees={"": tree},
        alignments={"": Alignment("")},
    )
    document = analyze.document(analysis, stand_in)
    return document._replace(sections=[_for_any_start(s, analysis) for s in document.sections])


def _for_any_start(section: Section, analysis: Analysis) -> Section:
    """Only the model tells a bow-tie from an event tree, so the words must hold for both."""
    if section.target not in analysis.event_trees:
        return section
    either = "is given the initiating event, or in a bow-tie includes the initiator"
    return section._replace(
        answer=section.answer.replace("is given the initiating event", either),
        notes=[note for note in section.notes if "--frequency" not in note],
    )
