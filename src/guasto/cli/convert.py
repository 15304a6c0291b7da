"""Write a model as YAML or Open-PSA, or start a model from an FMECA or HAZOP sheet.

Labels and attributes are kept. What the new format cannot hold is an error, never a loss.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from guasto.cli.options import add_json
from guasto.cli.outcome import Outcome
from guasto.cli.sheet_options import add_sheet, assignments
from guasto.errors import Findings, InputError
from guasto.formats.loading import SHEET_SUFFIXES, build, load
from guasto.formats.saving import save
from guasto.model.model import Model
from guasto.report.views.convert import document


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="YAML, Open-PSA or Galileo files of one model, or one worksheet",
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help=".yaml for YAML, .xml for Open-PSA"
    )
    add_sheet(parser, "cause=Causa")
    add_json(parser)


def run(options: argparse.Namespace) -> Outcome:
    model = _model(options.files, options.sheet, assignments(options.column, "--column"))
    result = save(model, options.output)
    return Outcome(result, lambda: document(result), model.files, result.warnings)


def _model(files: list[str], sheet: str | None, columns: dict[str, str]) -> Model:
    if not any(Path(file).suffix.lower() in SHEET_SUFFIXES for file in files):
        if sheet or columns:
            raise InputError("--sheet and --column apply only to a worksheet; leave them out")
        return load(*files)
    if len(files) > 1:
        raise InputError("a worksheet is converted on its own; give only that file")
    from guasto.worksheets.conversion import model_sections

    findings = Findings()
    model = build(**model_sections(files[0], sheet, columns, findings))
    return replace(model, files=tuple(files), warnings=(*findings.warnings, *model.warnings))
