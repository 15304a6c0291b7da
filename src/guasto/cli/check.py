"""Find the errors in a model, all at once and each with its line, without analysing it."""

import argparse

from guasto.analysis.inventory import check
from guasto.cli.options import add_json
from guasto.cli.outcome import Outcome
from guasto.formats.loading import load
from guasto.report.views.check import document


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "models", nargs="+", metavar="MODEL", help="YAML, Open-PSA or Galileo files of one model"
    )
    add_json(parser)


def run(options: argparse.Namespace) -> Outcome:
    result = check(load(*options.models))
    return Outcome(result, lambda: document(result), result.files, result.warnings)
