"""A whole model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from guasto.errors import Message
from guasto.model.elements import (
    Attribute,
    CommonCauseGroup,
    Diagram,
    Event,
    Gate,
    HouseEvent,
    Parameter,
)

HOURS_PER_YEAR = 8760.0


@dataclass(frozen=True, repr=False)
class Model:
    """Everything that the files of one study define, by name and in file order.

    Events, house events, gates and diagrams share one space of names. `targets` are the names
    that are analysed unless the user chooses others.
    """

    name: str = ""
    label: str = ""
    attributes: tuple[Attribute, ...] = ()
    mission_time: float = HOURS_PER_YEAR
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    events: Mapping[str, Event] = field(default_factory=dict)
    house_events: Mapping[str, HouseEvent] = field(default_factory=dict)
    gates: Mapping[str, Gate] = field(default_factory=dict)
    diagrams: Mapping[str, Diagram] = field(default_factory=dict)
    common_causes: Mapping[str, CommonCauseGroup] = field(default_factory=dict)
    targets: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    warnings: tuple[Message, ...] = ()

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {len(self.gates)} gates, {len(self.events)} events>"
