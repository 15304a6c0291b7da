"""The document of `guasto analyze`."""

from collections.abc import Mapping

from guasto.analysis.analyze import Analysis
from guasto.analysis.target import TargetResult
from guasto.model.lookup import gate_or_event
from guasto.model.model import Model
from guasto.report.document import Document, Section, shown
from guasto.report.views.target import section

_FEW_TARGETS = 3


def document(analysis: Analysis, model: Model, brief: int | None = None) -> Document:
    """`brief` is the most sets of each kind that a terminal shows."""
    targets = {name: _target(name, one, model, brief) for name, one in analysis.results.items()}
    sections = (
        _study(analysis, targets, model, brief) if analysis.event_trees else [*targets.values()]
    )
    time = f"mission time {shown(analysis.mission_time)} h"
    return Document(f"{model.name or 'Analysis'} ({time})", sections)


def _study(
    analysis: Analysis, targets: Mapping[str, Section], model: Model, brief: int | None
) -> list[Section]:
    """The trees and their totals, and then the other targets, a line each if they are many."""
    from guasto.report.views import digest, event_trees, totals

    trees = analysis.event_trees.items()
    sections = [s for name, tree in trees for s in event_trees.sections(name, tree, model, brief)]
    sections += totals.sections(analysis)
    if len(targets) <= _FEW_TARGETS:
        return [*sections, *targets.values()]
    table = digest.overview("Target", analysis.results, {n: _label(n, model) for n in targets})
    others = Section("Other targets", "--target NAME gives one of these in full.", tables=[table])
    return [*sections, digest.with_details(others, "Target", targets, False)]


def _label(name: str, model: Model) -> str:
    element = gate_or_event(name, model)
    return element.label if element else ""


def _target(name: str, result: TargetResult, model: Model, brief: int | None) -> Section:
    label = _label(name, model)
    if not model.alignments and not model.substitutions:
        return section(name, label, result, brief)
    from guasto.report.views import meta_logic

    return meta_logic.section(name, label, result, brief)
