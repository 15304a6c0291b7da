"""Everything that is asked about one target."""

from collections.abc import Mapping
from dataclasses import dataclass

from guasto.analysis import minimal_sets
from guasto.analysis.importance import Importance, importance
from guasto.analysis.minimal_sets import MinimalSets
from guasto.analysis.probability import Probability, probability
from guasto.analysis.request import Request
from guasto.analysis.subject import Subject
from guasto.engine.limits import Limits
from guasto.errors import LimitError


@dataclass(frozen=True)
class TargetResult:
    """The analysis of a gate, a diagram or a sequence. What was not asked for is None.

    `probability` is that of failure. It is None unless `exact`; `bounds` are then proven.
    """

    probability: float | None
    exact: bool
    bounds: tuple[float, float] | None
    method: str | None
    cut_sets: MinimalSets | None = None
    path_sets: MinimalSets | None = None
    prime_implicants: MinimalSets | None = None
    importance: Mapping[str, Importance] | None = None
    fussell_vesely_method: str | None = None
    phases: Mapping[str, "TargetResult"] | None = None


def examine(
    subject: Subject, request: Request, limits: Limits, known: Probability | None = None
) -> TargetResult:
    """Answer a request. `known` is the probability, if it was found together with others."""
    top = known or probability(subject, limits)
    hard = top.method in ("elimination", "bounds")
    family = cut_sets = measures = method = None
    if request.cut_sets:
        family = minimal_sets.cut_set_family(subject, request, hard, limits)
        cut_sets = minimal_sets.described(family, "cut sets", subject, request.selection, limits)
    if request.importance and top.value is None:
        subject.warn("importance is missing, because it needs the exact probability")
    elif request.importance and top.value is not None:
        try:
            measures, method = importance(subject, top.value, family, request, limits)
        except LimitError as error:
            subject.warn(f"importance is missing: {error}")
    arguments = (subject, request, hard, limits)
    return TargetResult(
        probability=top.value,
        exact=top.value is not None,
        bounds=top.bounds,
        method=top.method,
        cut_sets=cut_sets,
        path_sets=minimal_sets.path_sets(*arguments) if request.path_sets else None,
        prime_implicants=(
            minimal_sets.prime_implicants(*arguments) if request.prime_implicants else None
        ),
        importance=measures,
        fussell_vesely_method=method,
    )
