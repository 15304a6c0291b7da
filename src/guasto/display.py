"""How models and results show themselves in a notebook."""

from importlib import import_module


class Displayed:
    """Jupyter asks for `_repr_html_`. The renderer is in a higher layer, and is found by name."""

    __slots__ = ()

    def _repr_html_(self) -> str | None:
        text: str | None = import_module("guasto.report.notebook").html(self)
        return text
