"""For each kind of result, the document that presents it."""
