"""Exact reliability and risk analysis. Only the names in `__all__` are public."""

from importlib import import_module

__version__ = "0.1.0"

# Each name is imported on first use: NumPy alone takes longer to import than most analyses run.
_HOMES = {
    "InputError": "errors",
    "LimitError": "errors",
    "Model": "model.model",
    "analyze": "analysis.analyze",
    "build": "formats.loading",
    "check": "analysis.inventory",
    "load": "formats.loading",
    "rank": "decisions.ranking.rank",
    "save": "formats.saving",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'guasto' has no attribute {name!r}")
    return getattr(import_module(f"guasto.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
