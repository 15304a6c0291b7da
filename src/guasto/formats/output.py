"""Writing a file whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from guasto.errors import InputError, Location, Message


def check_destination(path: str | os.PathLike[str], inputs: Iterable[str] = ()) -> None:
    """Refuse a path that is an input, or that cannot become a file."""
    destination, location = Path(path), Location(os.fspath(path))
    if destination.is_dir():
        raise InputError(Message(location, "this is a folder; give the name of a file"))
    if not destination.parent.is_dir():
        raise InputError(Message(location, f"there is no folder {destination.parent}; create it"))
    if destination.exists() and any(Path(i).exists() and destination.samefile(i) for i in inputs):
        raise InputError(Message(location, "this is an input; choose another name for the output"))


@contextmanager
def whole_file(path: str | os.PathLike[str], inputs: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a scratch path to write, which takes the place of `path` only on success."""
    check_destination(path, inputs)
    destination = Path(path).resolve()
    scratch = destination.with_name(f".{destination.name}.{os.getpid()}.part")
    try:
        if destination.exists() and not destination.is_file():
            yield destination  # A pipe or a device must not be replaced.
            return
        yield scratch
        scratch.replace(destination)
    except OSError as error:
        text = f"cannot write this file: {error.strerror or error}"
        raise InputError(Message(Location(os.fspath(path)), text)) from None
    finally:
        scratch.unlink(missing_ok=True)
