"""What the analysis of event trees gives. Frequencies are per year."""

from collections.abc import Mapping
from dataclasses import dataclass

from guasto.analysis.importance import Importance
from guasto.analysis.target import TargetResult


@dataclass(frozen=True)
class SequenceResult(TargetResult):
    """A sequence, whose probability is given the initiating event or, in a bow-tie, includes it."""

    frequency: float | None = None
    frequency_bounds: tuple[float, float] | None = None


@dataclass(frozen=True)
class EventTreeResult:
    """What follows one initiating event.

    `uncovered` is the probability of the cases that no path takes. `certain_events` holds the
    events of probability 1 (true) and 0 (false), which the sets take as known.
    """

    event_tree: str
    frequency: float | None
    uncovered: float | None
    certain_events: Mapping[str, bool]
    sequences: Mapping[str, SequenceResult]


@dataclass(frozen=True)
class Total:
    """Some sequences together. A case that several of them share counts once.

    There is a `frequency` if all their initiating events have one. There is a `probability` if
    they follow one initiating event, or only bow-ties without a frequency. `bounds`, `importance`
    and `by_initiating_event` speak of the frequency, and without one of the probability.
    """

    frequency: float | None
    probability: float | None
    exact: bool
    bounds: tuple[float, float] | None
    by_initiating_event: Mapping[str, float | None]
    importance: Mapping[str, Importance] | None
