"""The trees behind a document, under the options of its run."""

from collections.abc import Mapping
from typing import Any

from guasto.analysis.analyze import Analysis
from guasto.analysis.scenario import scenario
from guasto.engine.limits import Limits
from guasto.model.model import Model
from guasto.report.document import Document
from guasto.report.page.trees import Trees
from guasto.report.pictures.figures import Figures

_SECONDS_FOR_GATES = 10.0


def trees_of(document: Document, result: object, model: Model, options: Mapping[str, Any]) -> Trees:
    """Only a plain analysis gets figures: beside an interval or a plan they would mislead."""
    settings = dict(options.get("set") or {})
    time = getattr(result, "mission_time", options.get("time"))
    figures = Figures(scenario(model, None, time, settings), settings)
    names = [section.target for section in document.sections if section.target]
    if not isinstance(result, Analysis):
        return Trees(figures, names, None)
    seconds = min(options.get("time_limit") or _SECONDS_FOR_GATES, _SECONDS_FOR_GATES)
    trees = Trees(figures, names, Limits(seconds, options.get("memory_limit")))
    exact = {name: one.probability for name, one in result.results.items() if name in names}
    if not all(trees.agree_on(name, p) for name, p in exact.items() if p is not None):
        trees.drop_probabilities(
            "The tree has no figures, because alone it does not give the result above, which rests "
            "on phases, substitutions or settings too."
        )
    return trees
