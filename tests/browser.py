"""A real Chromium, and the measures that it takes of a picture."""

import os
import shutil

import pytest

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome")

# Each fault of layout in the visible pictures, in words.
FAULTS = """() => {
  const faults = [];
  const measured = (svg, selector) =>
    [...svg.querySelectorAll(selector)].map((e) => [e, e.getBoundingClientRect()]);
  const meet = (a, b, slack) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > slack &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
  const inside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 &&
    a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    if (!frame.width) continue;
    const texts = measured(svg, "text"), shapes = measured(svg, ".box, .symbol");
    for (const [e, box] of svg.matches(".stage") ? [] : [...texts, ...shapes]) {
      if (!inside(box, frame)) faults.push(`clipped: ${e.outerHTML}`);
    }
    for (const group of [texts, shapes]) {
      group.forEach(([a, first], n) => group.slice(n + 1).forEach(([b, second]) => {
        const holds = a.matches(".box") && b.matches(".symbol") && inside(second, first);
        if (meet(first, second, 2) && !holds) faults.push(`overlap: ${a.outerHTML} ${b.outerHTML}`);
      }));
    }
    for (const [text, first] of texts) {
      for (const [, second] of shapes) {
        if (meet(first, second, 1) && !inside(first, second)) faults.push(`out: ${text.outerHTML}`);
      }
    }
    // A wire may pass behind the round tag of a nameless gate.
    const isTag = (e) => e.parentElement.previousElementSibling?.matches(".box:not([rx='3'])");
    const boxes = shapes.filter(([e]) => e.matches(".box[rx='3']"));
    const obstacles = [...texts.filter(([e]) => !isTag(e)), ...boxes];
    for (const wire of svg.matches(".stage") ? [] : svg.querySelectorAll(".wire")) {
      const matrix = wire.getScreenCTM(), length = wire.getTotalLength();
      for (let along = 0; along < length; along += Math.max(9, length / 120)) {
        const { x, y } = wire.getPointAtLength(along).matrixTransform(matrix);
        const hit = obstacles.find(([, b]) =>
          x > b.left + 2 && x < b.right - 2 && y > b.top + 2 && y < b.bottom - 2);
        if (hit) faults.push(`crossed: ${hit[0].outerHTML}`);
      }
    }
  }
  return [...new Set(faults)];
}"""


def launched():
    """Yield a browser. Without one, skip; or fail, if GUASTO_REQUIRE_BROWSER is 1."""
    missing = pytest.fail if os.environ.get("GUASTO_REQUIRE_BROWSER") == "1" else pytest.skip
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        missing("Playwright is not installed")
    with sync_playwright() as playwright:
        program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
        try:
            browser = playwright.chromium.launch(executable_path=program)
        except Error as error:
            missing(f"there is no Chromium to run: {error.message.splitlines()[0]}")
        yield browser
        browser.close()
