"""From the names and formulas of a model to one Boolean circuit."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from guasto.engine._core import Circuit
from guasto.engine.connectives import FALSE, RULES, TRUE
from guasto.errors import InputError, Message
from guasto.model.elements import Event, Network
from guasto.model.logic import Connective, Formula, Operation, names_in
from guasto.model.model import Model


class Translation:
    """A circuit that grows as formulas are asked for. Variable i is the event `events[i]`.

    Common-cause groups become their independent events, and networks become gates. `settings`
    fixes the state of any name, or makes it an independent event with a given probability.
    """

    def __init__(self, model: Model, settings: Mapping[str, bool | float] | None = None) -> None:
        self.model = model
        self.settings = settings or {}
        self.circuit = Circuit()
        self.events: list[Event] = []
        self._literals: dict[str, int] = {}
        self._variables: dict[str, int] = {}
        self._derived: dict[str, Formula | Event] = {}
        self._groups = {name: g for g in model.common_causes.values() for name in g.members}

    def literal(self, formula: Formula, known: dict[str, int] | None = None) -> int:
        """The literal of a formula.

        `known` gives some names another meaning. It also keeps the gates that are translated under
        those meanings, so pass the same dictionary again to share the work.
        """
        literals = self._literals if known is None else known
        values: list[int] = []
        # An item is a formula to open, or a list that holds the name or operation to close.
        pending: list[Formula | list[str | Operation]] = [formula]
        while pending:
            item = pending.pop()
            if isinstance(item, str):
                if item in literals:
                    values.append(literals[item])
                elif isinstance(definition := self._definition(item), Event):
                    values.append(literals.setdefault(item, self.variable(definition)))
                else:
                    pending += [item], definition
            elif isinstance(item, Operation):
                pending.append([item])
                pending += reversed(item.arguments)
            elif isinstance(item, bool):
                values.append(TRUE if item else FALSE)
            elif isinstance(closed := item[0], str):
                literals[closed] = values[-1]
            else:
                first = len(values) - len(closed.arguments)
                values[first:] = (self._gate(closed, values[first:]),)
        return values[0]

    def variable(self, event: Event) -> int:
        """The literal of an independent event, which is added if its name is new."""
        index = self._variables.setdefault(event.name, len(self.events))
        if index == len(self.events):
            self.events.append(event)
        return self.circuit.variable(index)

    def variables(self, roots: Iterable[int]) -> list[int]:
        """The indices of the variables under some literals."""
        return sorted(index for index, _ in self.circuit.polarities([*roots]))

    def events_named(self, formula: Formula) -> list[Event]:
        """The events that a formula's text leads to, even those that the logic has cancelled."""
        names = dict.fromkeys(names_in(formula))
        pending, events = [*names], []
        for name in pending:
            if isinstance(definition := self._definition(name), Event):
                events.append(definition)
                continue
            new = {inner: None for inner in names_in(definition) if inner not in names}
            names.update(new)
            pending += new
        return events

    def trends(self, root: int) -> dict[int, int]:
        """For each variable: 1 if its failure can only help `root` occur, -1 if only hinder it.

        0 means that it stands in the formulas both ways.
        """
        return {index: (1, -1, 0)[ways - 1] for index, ways in self.circuit.polarities([root])}

    def given(self, root: int, states: Mapping[int, bool]) -> int:
        """The literal of `root` when some variables are known to have failed or not."""
        constants = [(index, TRUE if failed else FALSE) for index, failed in states.items()]
        return self.circuit.substitute([root], constants)[0] if constants else root

    def _gate(self, operation: Operation, literals: list[int]) -> int:
        if operation.connective is Connective.PRIORITY_AND:
            raise InputError(Message(self.events[0].location, "pand is not supported"))
        return RULES[operation.connective](self.circuit, literals, operation)

    def _definition(self, name: str) -> Formula | Event:
        model = self.model
        if name in self.settings:
            value = self.settings[name]
            if isinstance(value, bool):
                return value
            return replace(model.events.get(name) or Event(name), probability=value)
        if gate := model.gates.get(name):
            return gate.formula
        if name in self._derived:
            return self._derived[name]
        if name in model.house_events:
            return model.house_events[name].state
        if name in self._groups:
            self._add_common_causes(name)
        elif name in model.events:
            return model.events[name]
        elif isinstance(structure := model.diagrams[name].structure, Network):
            from guasto.model.networks import failure_logic

            self._derived.update(failure_logic(structure, name, model.diagrams[name].location))
        else:
            return structure
        return self._derived[name]

    def _add_common_causes(self, member: str) -> None:
        from guasto.model.common_causes import expand

        events, causes = expand(self._groups[member], self.model)
        self._derived.update((event.name, event) for event in events)
        self._derived.update((name, Operation(Connective.OR, causes[name])) for name in causes)
