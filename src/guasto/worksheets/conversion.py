"""The start of a model from a sheet: fault trees from an FMEA, bow-ties from a HAZOP."""

import os
from collections.abc import Mapping
from pathlib import Path

from guasto.errors import Findings, InputError
from guasto.formats.tables.reading import LacksColumnError
from guasto.formats.tables.sheet import refusal
from guasto.worksheets.bow_ties import add_bow_ties
from guasto.worksheets.effect_trees import add_effect_trees
from guasto.worksheets.fmeca import fmeca
from guasto.worksheets.fmeca_result import Fmeca
from guasto.worksheets.hazop import hazop
from guasto.worksheets.hazop_result import Hazop
from guasto.worksheets.methods import FMECA, HAZOP
from guasto.worksheets.sketch import Sketch


def model_sections(
    path: str | os.PathLike[str],
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    findings: Findings | None = None,
) -> dict[str, object]:
    """The sections of a YAML model, as plain data. The sheet's warnings go into `findings`."""
    file, sketch = os.fspath(path), Sketch()
    study = _study(file, sheet, columns or {})
    findings = findings or Findings()
    findings.warnings.extend(study.warnings)
    if isinstance(study, Fmeca):
        add_effect_trees(study, sketch, findings)
    else:
        add_bow_ties(study, sketch, findings)
    if not sketch.gates:
        lacking = "failure mode" if isinstance(study, Fmeca) else "cause with a consequence"
        raise refusal(file, f"the sheet has no {lacking} to start a model from; fill it in")
    return sketch.sections(Path(file).stem)


def _study(file: str, sheet: str | None, columns: Mapping[str, str]) -> Fmeca | Hazop:
    """A sheet is a HAZOP if it has deviations, unless the user names a role of an FMEA."""
    if columns.keys() & (FMECA.kind.roles.keys() - HAZOP.kind.roles.keys()):
        return fmeca(file, sheet=sheet, columns=columns)
    try:
        return hazop(file, sheet=sheet, columns=columns)
    except LacksColumnError as not_a_hazop:
        if columns.keys() - FMECA.kind.roles.keys():
            raise
        try:
            return fmeca(file, sheet=sheet, columns=columns)
        except LacksColumnError as not_an_fmea:
            raise InputError(*not_an_fmea.messages, *not_a_hazop.messages) from None
