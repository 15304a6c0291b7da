import pytest

import guasto
from guasto.uncertainty.propagate import propagate


@pytest.fixture
def solve():
    """The result of one formula, named Top, over some events."""

    def run(formula, events, sections=None, **options):
        model = guasto.build(gates={"Top": formula}, events=events, **(sections or {}))
        return propagate(model, target="Top", **options).results["Top"]

    return run
