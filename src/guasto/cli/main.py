"""The `guasto` command. Each subcommand is a module with `configure(parser)` and `run(options)`."""

import argparse
import gc
import io
import os
import sys
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from typing import NoReturn

from guasto.cli.outcome import BAD_INPUT, INTERRUPTED, ONLY_BOUNDED, check_outputs, save, show, tell
from guasto.cli.parser import Parser
from guasto.errors import NOWHERE, InputError, LimitError, Message, near_miss
from guasto.version import __version__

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
_OVERVIEW = """\
usage: guasto COMMAND FILE [options]

Exact reliability and risk analysis.

commands:
{commands}

To start:
  guasto new model -o plant.yaml
  guasto analyze plant.yaml --report plant.html

guasto COMMAND --help explains a command, and guasto --version gives the version.
Exit status: 0 done, 2 bad input, 3 only bounds were reached, 130 interrupted."""
_BROKEN_PIPE = 141


def main(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        options = _options(arguments)
        started = time.monotonic()
        check_outputs(options)
        with _progress("Working"):
            outcome = options.run(options)
        with _progress("Writing"):
            written = save(outcome, options, time.monotonic() - started)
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


def _options(arguments: Sequence[str]) -> argparse.Namespace:
    """The options of the chosen command. Only that command's module is imported."""
    name, *rest = arguments or ["--help"]
    if name == "help":
        name, rest = (*rest, "--help")[0], ["--help"]
    if name not in COMMANDS:
        _without_command(name)
    module = import_module(f"guasto.cli.{name}")
    parser = Parser(f"guasto {name}", module.__doc__)
    module.configure(parser)
    parser.set_defaults(run=module.run)
    return parser.read(rest)


def _without_command(word: str) -> NoReturn:
    parser = Parser("guasto", None)
    if word in ("-h", "--help", "--version"):
        print(f"guasto {__version__}" if word == "--version" else _overview())
        parser.exit()
    if word.startswith("-"):
        hint = near_miss(word, ["--help", "--version"])
        parser.error(f"the command comes before any option, as in guasto analyze MODEL.{hint}")
    hint = near_miss(word, COMMANDS)
    if os.access(word, os.F_OK):
        hint = f" To work on that file, put a command before it, as in guasto analyze {word}."
    parser.error(f"there is no command '{word}'.{hint}")


def _overview() -> str:
    commands = "\n".join(f"  {name:13}{purpose}" for name, purpose in COMMANDS.items())
    return _OVERVIEW.format(commands=commands)
