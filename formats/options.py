"""What a user can say about a file instead of having it detected."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None  # --encoding
    separator: str | None = None  # --separator: a character, a name such as "tab", or "none"
    header_row: int | None = None  # --header-row: counted from 1, or 0 for a file without a header
    sheet: str | None = None  # --sheet: a name, or a number counted from 1
