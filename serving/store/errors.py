"""Refusals that callers tell apart."""

from formats.errors import InputError


class NotFound(InputError):
    pass


class Conflict(InputError):
    """Right in itself, but not in the present state."""


class Unavailable(InputError):
    """The database is away or full. Trying again later is safe."""
