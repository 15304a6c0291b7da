"""What a name stands for in a model."""

from guasto.model.elements import Element
from guasto.model.model import Model


def is_logical(name: str, model: Model) -> bool:
    """Whether the name may stand in a formula."""
    kinds = (model.gates, model.diagrams, model.events, model.house_events)
    return any(name in names for names in kinds)


def gate_or_event(name: str, model: Model) -> Element | None:
    """The gate, diagram or basic event of that name."""
    return model.gates.get(name) or model.diagrams.get(name) or model.events.get(name)
