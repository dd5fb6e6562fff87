"""What an analysis is asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass

from formats.errors import InputError

REPLACEMENT, CORRECTIVE, ALL = DEFINITIONS = ("replacement", "corrective", "all")
WHOLE_TURBINE = "WT"


@dataclass(frozen=True)
class Definition:
    """What counts as one failure. The limits are Anderson's, in hours."""

    failures: str = REPLACEMENT
    grouping: float = 0
    """A failure this soon after the one before, on the same turbine, is the same failure."""
    downtime: float = 0
    repair: float = 0
    """Shorter events are no failures."""

    def __post_init__(self) -> None:
        if self.failures not in DEFINITIONS:
            raise InputError(f'--failures is "{self.failures}". Choose from {", ".join(DEFINITIONS)}.')
        if not all(0 <= limit <= 100_000 for limit in (self.grouping, self.downtime, self.repair)):
            raise InputError("A limit is out of range. Give hours, from 0 to 100,000.")


@dataclass(frozen=True)
class Columns:
    """The reports' columns. The last three are found by their usual names if they are not given."""

    turbine: Sequence[str] = ("turbine",)
    date: Sequence[str] = ("date",)
    """Where sources name these two differently, the first column with a value counts."""
    downtime: str | None = None
    repair_time: str | None = None
    technicians: str | None = None


@dataclass(frozen=True)
class Options:
    definition: Definition
    per: str = "turbine"
    level: int | None = None
    by: Sequence[str] = ()
    select: Sequence[str] = ()
    seed: int = 0

    def __post_init__(self) -> None:
        if self.per not in ("turbine", "mw"):
            raise InputError(f'--per is "{self.per}". Give turbine or mw.')
        if self.level is not None and self.level < 1:
            raise InputError(f"--level is {self.level}. Give 2 for RDS-PP subsystems, or more.")
