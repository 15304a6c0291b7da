"""Options that several commands share."""

import argparse


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON document instead")


def add_outputs(parser: argparse.ArgumentParser) -> None:
    """Add the outputs of a command that analyses something."""
    add_json(parser)
    parser.add_argument(
        "-o", "--output", dest="tables", metavar="FILE", help="write the tables as .csv or .xlsx"
    )
