"""Codes wind-turbine maintenance reports with RDS-PP and ZEUS, and asks a person when it is unsure.

>>> import windlabel
>>> windlabel.load().classify(["Generator bearing replaced after damage"])[0].component.code
'MKA11 GA001'
"""

from importlib import import_module
from typing import TYPE_CHECKING

from windlabel._shadowing import check_shadowing

check_shadowing()

if TYPE_CHECKING:
    from classifier.results import Also, Label, Result, Results
    from formats.errors import InputError
    from windlabel._model import Model, load
    from windlabel._training import evaluate, train

__all__ = ["Also", "InputError", "Label", "Model", "Result", "Results", "evaluate", "load", "train"]

# Imported on first use, so that the command line starts without the numerical libraries.
_HOMES = {
    "classifier.results": ("Also", "Label", "Result", "Results"),
    "formats.errors": ("InputError",),
    "windlabel._model": ("Model", "load"),
    "windlabel._training": ("evaluate", "train"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'windlabel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
