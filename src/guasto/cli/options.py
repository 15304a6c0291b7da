"""Options that several commands share."""

import argparse


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print JSON instead of the summary")


def add_outputs(parser: argparse.ArgumentParser) -> None:
    """Add the outputs of a command that analyses something."""
    add_json(parser)
    parser.add_argument(
        "-o", "--output", dest="tables", metavar="FILE", help="write the tables as .csv or .xlsx"
    )
    parser.add_argument("--report", metavar="FILE", help="write a self-contained .html page")
    parser.set_defaults(command=parser.prog)


def count_or_all(text: str) -> int | str:
    """The value of an option that takes a number, or the word all."""
    if text != "all" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"'{text}' is neither a count nor all")
    return text if text == "all" else int(text)
