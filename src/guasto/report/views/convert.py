"""The summary of `guasto convert`."""

from guasto.formats.saving import Saved
from guasto.report.document import Document, Section


def document(result: Saved) -> Document:
    answer = f"Wrote {result.output} in {result.output_format} format."
    return Document("", [Section("Conversion", answer)])
