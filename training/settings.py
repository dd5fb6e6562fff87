"""The options of a training, the same on the command line, in Python and in a project's settings."""

from dataclasses import dataclass

from formats.errors import InputError

BACKENDS = ("linear", "transformer", "ensemble", "auto")
DEFAULT_ENCODER = "FacebookAI/xlm-roberta-base"


@dataclass(frozen=True)
class Settings:
    precision: float = 0.9
    """The share of accepted answers that has to be right."""
    backend: str = "linear"
    encoder: str = DEFAULT_ENCODER
    """A name on the Hugging Face hub, or a folder."""
    seed: int = 0
    level: int | None = None
    """Cuts component labels at this level. In RDS-PP, 2 is the subsystem."""
    top: int | None = None
    """Keeps the commonest subsystems, and calls the rest "other"."""

    def __post_init__(self) -> None:
        if not 0.5 <= self.precision < 1:
            raise InputError(f"The precision is {self.precision}. Give a share from 0.5 to below 1, such as 0.9.")
        if self.backend not in BACKENDS:
            raise InputError(f'There is no back end "{self.backend}". Choose from {", ".join(BACKENDS)}.')
        if not 0 <= self.seed < 2**31:
            raise InputError(f"The seed is {self.seed}. Give a whole number from 0 to {2**31 - 1}.")
        for name, value in (("level", self.level), ("top", self.top)):
            if value is not None and value < 1:
                raise InputError(f"--{name} is {value}. Give 1 or more, or leave it out.")
