import pytest

from tests.browser import launched


@pytest.fixture(scope="module")
def browser():
    yield from launched()


@pytest.fixture
def tab(browser):
    """A page on which no script may fail, open a dialog, or reach for anything but a file."""
    page, troubles = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.set_default_timeout(20_000)
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: r.url.startswith("file:") or troubles.append(r.url))
    yield page
    page.close()
    assert troubles == []
