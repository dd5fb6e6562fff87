"""Fine-tunes a pretrained encoder. The only package that needs the `transformer` extra."""

from importlib.util import find_spec

from formats.errors import InputError


def check_extra(wanted: str) -> None:
    if missing := [name for name in ("torch", "transformers", "datasets") if find_spec(name) is None]:
        raise InputError(
            f"{wanted} needs {', '.join(missing)}. In windlabel's folder, run: pip install '.[transformer]'"
        )
