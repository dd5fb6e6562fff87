"""One module a layout, each with `layout(random) -> Document`. A new file here is found by itself."""

import importlib
import pkgutil
from collections.abc import Callable
from random import Random

from benchmarks.documents.page import Document


def all_layouts() -> dict[str, Callable[[Random], Document]]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return {name: importlib.import_module(f"{__name__}.{name}").layout for name in names}
