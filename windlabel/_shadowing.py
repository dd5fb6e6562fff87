"""Our packages have plain names, so a user's own `training.py` can hide one of them."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("classifier", "formats", "kpis", "label_maps", "model_cards", "serving", "training")


def check_shadowing() -> None:
    home = Path(__file__).resolve().parent.parent
    for name in _PACKAGES:
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent != home / name:
            raise ImportError(
                f'{spec.origin} shadows windlabel\'s own package "{name}". Rename it, or run from another folder.'
            )
