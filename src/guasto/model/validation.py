"""The checks that a model passes before anything is computed from it."""

from collections.abc import Mapping
from dataclasses import replace

from guasto.errors import Findings, Location
from guasto.model.logic import names_in
from guasto.model.model import Model


def validated(model: Model, targets: Mapping[str, Location], findings: Findings) -> Model:
    """The model with its targets and warnings, or an InputError with all its faults."""
    findings.raise_errors()
    used = {name for gate in model.gates.values() for name in names_in(gate.formula)}
    unused = [name for name in model.gates if name not in used]
    return replace(model, targets=tuple(targets or unused), warnings=tuple(findings.warnings))
