"""The document of `guasto analyze`."""

from guasto.analysis.analyze import Analysis
from guasto.model.model import Model
from guasto.report.document import Document, shown
from guasto.report.views.target import section


def document(analysis: Analysis, model: Model, brief: int | None = None) -> Document:
    """`brief` is the most sets of each kind that a terminal shows."""
    sections = [
        section(name, _label(name, model), result, brief)
        for name, result in analysis.results.items()
    ]
    time = f"mission time {shown(analysis.mission_time)} h"
    return Document(f"{model.name or 'Analysis'} ({time})", sections)


def _label(name: str, model: Model) -> str:
    element = model.gates.get(name) or model.diagrams.get(name) or model.events.get(name)
    return element.label if element else ""
