"""An argument parser whose errors are short and suggest what was meant."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from guasto.cli.outcome import BAD_INPUT
from guasto.errors import near_miss
from guasto.report.terminal import printable


class Parser(argparse.ArgumentParser):
    """Takes no abbreviations, since a later option could change what one means."""

    def __init__(self, prog: str, description: str | None, epilog: str | None = None) -> None:
        super().__init__(prog, description=description, epilog=epilog, allow_abbrev=False)

    def read(self, arguments: Sequence[str]) -> argparse.Namespace:
        """The options of a command line, on which files and options may come in any order."""
        known = [option for action in self._actions for option in action.option_strings]
        for word in arguments:
            if word == "--":
                return self.parse_args(arguments)
            option = word.partition("=")[0]
            if re.fullmatch(r"--[\w-]+", option) and option not in known:
                self.error(f"there is no option {option}.{_suggestion(option, known)}")
        return self.parse_intermixed_args(arguments)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {printable(message)}\nSee {self.prog} --help.\n")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            choices = [*map(str, action.choices)]
            text = f"'{value}' is not one of {', '.join(choices)}.{near_miss(str(value), choices)}"
            raise argparse.ArgumentError(action, text)


def _suggestion(option: str, known: Sequence[str]) -> str:
    longer = [name for name in known if name.startswith(option)]
    if len(longer) == 1:
        return f" Did you mean '{longer[0]}'?"
    # The dashes that all options share would make any two look alike.
    words = [name[2:] for name in known if name.startswith("--")]
    return near_miss(option[2:], words).replace(" '", " '--")
