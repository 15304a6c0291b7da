"""Writing a model to a file."""

import os
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from guasto.errors import InputError, Location, Message
from guasto.formats.output import check_destination, whole_file
from guasto.model.model import Model

_FORMATS = {".yaml": "YAML", ".yml": "YAML", ".xml": "Open-PSA", ".mef": "Open-PSA"}
_WRITERS = {"YAML": "guasto.formats.yaml.writer", "Open-PSA": "guasto.formats.open_psa.writer"}


@dataclass(frozen=True)
class Saved:
    """The file that was written, and the warnings of the model in it."""

    output: str
    output_format: str
    warnings: tuple[Message, ...]


def save(model: Model, path: str | os.PathLike[str]) -> Saved:
    """Write a model as YAML (.yaml, .yml) or Open-PSA (.xml, .mef), by the file's extension.

    What the format cannot hold raises an InputError, and so does a file that the model came from.
    """
    file = os.fspath(path)
    check_destination(file, model.files)
    if not (name := _FORMATS.get(Path(file).suffix.lower())):
        text = "the extension chooses the format; use .yaml for YAML or .xml for Open-PSA"
        raise InputError(Message(Location(file), text))
    content: str = import_module(_WRITERS[name]).write(model)
    with whole_file(file, model.files) as scratch:
        scratch.write_bytes(content.encode())
    return Saved(file, name, model.warnings)
