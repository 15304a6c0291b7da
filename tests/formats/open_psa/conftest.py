import pytest

from guasto.errors import InputError
from guasto.formats.loading import load


@pytest.fixture
def read(write):
    """Load a model from what stands inside <opsa-mef>, each part on a line from the second."""

    def run(*lines):
        return load(write("model.xml", "\n".join(("<opsa-mef>", *lines, "</opsa-mef>")).encode()))

    return run


@pytest.fixture
def errors(read):
    """The line and text of each error in such a model."""

    def run(*lines):
        with pytest.raises(InputError) as caught:
            read(*lines)
        return [(message.location.line, message.text) for message in caught.value.messages]

    return run
