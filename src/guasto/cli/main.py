"""The `guasto` command. Each subcommand is a module with `configure(parser)` and `run(options)`."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from typing import NoReturn

from guasto import __version__
from guasto.cli.outcome import BAD_INPUT, INTERRUPTED, ONLY_BOUNDED, check_outputs, save, show, tell
from guasto.errors import NOWHERE, InputError, LimitError, Message

COMMANDS = {
    "analyze": "how likely a system is to fail, and why",
    "uncertainty": "what uncertain inputs leave of the result",
    "maintain": "what to replace in a shutdown",
    "rank": "weigh criteria and choose a panel of indicators",
    "fmeca": "check and rank an FMEA or FMECA sheet",
    "hazop": "check a HAZOP sheet and find its gaps",
    "life": "reliability tables and fitted laws from life-test data",
    "check": "find the errors in a model",
    "convert": "change a model's format, or start a model from a sheet",
    "draw": "draw a tree or a diagram",
    "new": "write a starter model or worksheet",
}
_BROKEN_PIPE = 141


def main(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        options = _parser(arguments).parse_args(arguments)
        check_outputs(options)
        with _progress("Working"):
            outcome = options.run(options)
        with _progress("Writing"):
            written = save(outcome, options)
        return show(outcome, written, options)
    except InputError as error:
        tell(error.messages)
        return BAD_INPUT
    except LimitError as error:
        tell([Message(NOWHERE, str(error))])
        return ONLY_BOUNDED
    except MemoryError:
        tell([Message(NOWHERE, "the machine ran out of memory; give a lower --memory-limit")])
        return ONLY_BOUNDED
    except KeyboardInterrupt:
        tell([Message(NOWHERE, "interrupted")])
        return INTERRUPTED


def run() -> NoReturn:
    """The program's entry point."""
    # A model is millions of small objects without cycles, which the collector would only rescan.
    gc.set_threshold(200_000, 50, 1000)
    sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = _BROKEN_PIPE
    gc.freeze()
    sys.exit(status)


def _progress(stage: str) -> AbstractContextManager[None]:
    if not sys.stderr.isatty():
        return nullcontext()
    from guasto.cli.progress import showing_progress

    return showing_progress(stage)


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="guasto",
        description="Exact reliability and risk analysis.",
        epilog="To start: guasto new model -o plant.yaml, then guasto analyze plant.yaml. "
        "Exit status: 0 done, 2 bad input, 3 only bounds were reached, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"guasto {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    chosen = arguments[0] if arguments and arguments[0] in COMMANDS else None
    for name in [chosen] if chosen else COMMANDS:
        command = commands.add_parser(name, help=COMMANDS[name], allow_abbrev=False)
        if chosen:
            module = import_module(f"guasto.cli.{name}")
            command.description = module.__doc__
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser
