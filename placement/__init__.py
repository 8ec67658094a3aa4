"""Decide where sensors go on a structure.

The names in ``__all__`` are the public interface, one for each command. Everything else is private.
"""

from importlib import import_module
from typing import Any

from placement._version import __version__
from placement.errors import InputError, InputWarning

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "init": "placement.study.init",
    "list_bundled": "placement.study.listing",
    "run": "placement.study.run",
    "score": "placement.study.score",
    "validate": "placement.study.validate",
    "export": "placement.monitoring.export",
    "monitor": "placement.monitoring.monitor",
    "write_report": "placement.study.redraw",
    "modes": "placement.study.modes",
    "measure_fatigue": "placement.study.measured",
    "select": "placement.search.select",
}

__all__ = ["InputError", "InputWarning", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'placement' has no attribute {name!r}")
