"""The study that `guasto new study` writes."""

from importlib.resources import files


def starter_text() -> str:
    """A study of a process plant's maintenance, to be edited for one's own plant."""
    return files("guasto.decisions.ranking").joinpath("starter.yaml").read_text(encoding="utf-8")
