"""`analyze`: how likely each target of a model is, and why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from guasto.analysis.request import Request
from guasto.analysis.scenario import scenario
from guasto.analysis.subject import Subject
from guasto.analysis.target import TargetResult, examine
from guasto.engine.limits import Limits
from guasto.engine.sets import Selection
from guasto.engine.translation import Translation
from guasto.errors import NOWHERE, Findings, Location, Message
from guasto.model.evaluation import PointValues
from guasto.model.model import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor


@dataclass(frozen=True)
class Analysis:
    """The result of each target, by name. `mission_time` is in hours."""

    mission_time: float
    results: Mapping[str, TargetResult]
    warnings: tuple[Message, ...]

    @property
    def only_bounded(self) -> bool:
        """Whether some probability could only be bounded."""
        return any(result.method == "bounds" for result in self.results.values())


def analyze(
    model: Model,
    *,
    target: str | Iterable[str] | None = None,
    time: float | str | None = None,
    set: Mapping[str, bool | float] | None = None,
    probability_only: bool = False,
    top: int | Literal["all"] = 10,
    cut_off: float = 0.0,
    max_order: int | None = None,
    path_sets: bool = False,
    prime_implicants: bool = False,
    importance: bool = False,
    over_time: bool = False,
    reliability: float | None = None,
    points: int | None = None,
    polynomial: bool = False,
    disjoint: bool = False,
    states: bool = False,
    key_item: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    executor: "Executor | None" = None,
) -> Analysis:
    """Analyse a model. The arguments are the options of `guasto analyze`.

    Raises an InputError if they do not suit the model. Limits that cut the work short leave proven
    bounds, or None, and a warning.
    """
    limits = Limits(time_limit, memory_limit, executor)
    request = Request(
        Selection(None if top == "all" else top, cut_off, max_order),
        not probability_only,
        path_sets,
        prime_implicants,
        importance,
        over_time,
        reliability,
        points,
        polynomial,
        disjoint,
        states,
        key_item,
    ).checked()
    chosen = scenario(model, target, time, set)
    model, translation, findings = chosen.model, chosen.translation(), Findings()
    values = PointValues(model, model.mission_time)
    results = {}
    for done, name in enumerate(model.targets):
        root, location = translation.literal(name), _location(name, model)
        subject = Subject(name, name, root, translation, values, findings, location)
        # One hard target must leave time for those after it.
        share = 1.0 if done + 1 == len(model.targets) else 0.5
        results[name] = examine(subject, request, limits.share(share))
    _warn_of_central_values(translation, findings)
    return Analysis(model.mission_time, results, (*chosen.warnings, *findings.warnings))


def _location(name: str, model: Model) -> Location:
    element = model.gates.get(name) or model.diagrams.get(name) or model.events.get(name)
    return element.location if element else NOWHERE


def _warn_of_central_values(translation: Translation, findings: Findings) -> None:
    expressions = {
        event.name: event.probability
        for event in translation.events
        if event.probability is not None and not isinstance(event.probability, float)
    }
    if not expressions:
        return
    from guasto.model.uncertain_inputs import uncertain_inputs

    if inputs := uncertain_inputs(translation.model, expressions):
        more = f" and {len(inputs) - 1:,} more inputs are" if len(inputs) > 1 else " is"
        text = (
            f"'{inputs[0].name}'{more} uncertain; these figures use central values, "
            "and guasto uncertainty gives the spread"
        )
        findings.warn(inputs[0].location, text)
