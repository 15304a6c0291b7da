"""`python -m guasto` is the `guasto` command."""

from guasto.cli.main import run

run()
