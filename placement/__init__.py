"""Decide where sensors go on a structure.

The names in ``__all__`` are the public interface, one for each command. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from placement._version import __version__
from placement.errors import InputError, InputWarning

if TYPE_CHECKING:
    from placement.monitoring.export import export
    from placement.monitoring.monitor import monitor
    from placement.search.select import select
    from placement.study.init import init
    from placement.study.listing import list_bundled
    from placement.study.measured import measure_fatigue
    from placement.study.modes import modes
    from placement.study.redraw import write_report
    from placement.study.run import run
    from placement.study.score import score
    from placement.study.validate import validate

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

# Spelt out, as editors and type checkers read only a literal list.
__all__ = [
    "InputError",
    "InputWarning",
    "__version__",
    "export",
    "init",
    "list_bundled",
    "measure_fatigue",
    "modes",
    "monitor",
    "run",
    "score",
    "select",
    "validate",
    "write_report",
]

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        raise AttributeError(f"module 'placement' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, *(name for name in globals() if name[:2] == "__" and name not in __all__)]
