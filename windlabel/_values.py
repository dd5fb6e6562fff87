"""Python values, as callers have them in lists and data frames, to the text that the core reads."""

from collections.abc import Iterable, Mapping

from formats.errors import InputError


def as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    # None, and the missing values of NumPy and pandas, without importing either.
    if value is None or repr(value) in ("nan", "<NA>", "NaT") or str(value) == "nan":
        return ""
    if isinstance(value, list | tuple):
        return ";".join(map(as_text, value))
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def as_texts(values: Iterable[object], name: str, length: int | None = None) -> list[str]:
    if isinstance(values, str | bytes | Mapping) or hasattr(values, "columns") or not isinstance(values, Iterable):
        raise InputError(f"{name} is a {type(values).__name__}. Give a list or one column, with one value a report.")
    texts = [value if isinstance(value, str) else as_text(value) for value in values]
    if length is not None and len(texts) != length:
        raise InputError(f"{name} has {len(texts)} values for {length} reports. Give one for each.")
    return texts


def as_names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
