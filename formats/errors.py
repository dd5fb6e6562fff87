"""The one error that users are meant to read."""


class InputError(ValueError):
    """Something the user gave us cannot be used. The message names the cause and the remedy."""

    @classmethod
    def listing(cls, headline: str, problems: list[str], most: int = 30) -> "InputError":
        """One error for all of a file's problems, so that the user mends them in one go."""
        more = [f"and {len(problems) - most:,} more"] if len(problems) > most else []
        return cls("\n  ".join([f"{headline}:", *problems[:most], *more]))
