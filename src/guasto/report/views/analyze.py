"""The document of `guasto analyze`."""

from guasto.analysis.analyze import Analysis
from guasto.analysis.target import TargetResult
from guasto.model.model import Model
from guasto.report.document import Document, Section, shown
from guasto.report.views.target import section


def document(analysis: Analysis, model: Model, brief: int | None = None) -> Document:
    """`brief` is the most sets of each kind that a terminal shows."""
    sections = [_target(name, result, model, brief) for name, result in analysis.results.items()]
    if analysis.event_trees:
        from guasto.report.views import event_trees, totals

        for name, tree in analysis.event_trees.items():
            sections += event_trees.sections(name, tree, model, brief)
        sections += totals.sections(analysis)
    time = f"mission time {shown(analysis.mission_time)} h"
    return Document(f"{model.name or 'Analysis'} ({time})", sections)


def _target(name: str, result: TargetResult, model: Model, brief: int | None) -> Section:
    element = model.gates.get(name) or model.diagrams.get(name) or model.events.get(name)
    label = element.label if element else ""
    if not model.alignments and not model.substitutions:
        return section(name, label, result, brief)
    from guasto.report.views import meta_logic

    return meta_logic.section(name, label, result, brief)
