"""The answers that a page opens with."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from guasto.analysis.analyze import Analysis
from guasto.analysis.target import TargetResult
from guasto.report.document import Document, Section
from guasto.report.pictures.shapes import figure


class Answer(NamedTuple):
    """What the section at `position` says. `standing` is exact, bounded, or empty."""

    position: int
    title: str
    text: str
    standing: str = ""
    headline: str = ""
    odds: str = ""


def answers(document: Document, result: object) -> Iterator[Answer]:
    """The first answer of a document, and that on each of its targets."""
    answered = [(n, section) for n, section in enumerate(document.sections) if section.answer]
    seen = {""}
    for position, section in answered:
        if position == answered[0][0] or section.target not in seen:
            seen.add(section.target)
            yield _answer(position, section, target_result(result, section.target))


def target_result(result: object, target: str) -> TargetResult | None:
    return result.results.get(target) if isinstance(result, Analysis) else None


def _answer(position: int, section: Section, result: TargetResult | None) -> Answer:
    answer = Answer(position, section.title, section.answer)
    if result is None or result.bounds is None:
        return answer
    if result.probability is None:
        return answer._replace(standing="bounded")
    chance = result.probability
    return answer._replace(standing="exact", headline=figure(chance), odds=_odds(chance))


def _odds(probability: float) -> str:
    if not 1e-12 <= probability <= 0.995:
        return ""
    if probability >= 0.1:
        return f"about {probability:.0%}"
    cases = 1 / probability
    return f"about 1 in {round(cases, 1 - math.floor(math.log10(cases))):,.0f}"
