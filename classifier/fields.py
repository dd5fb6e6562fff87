"""The three things that a report is coded with."""

from formats.errors import InputError

COMPONENT = "component"
MAINTENANCE_TYPE = "maintenance_type"
MEASURE = "measure"
FIELDS = (COMPONENT, MAINTENANCE_TYPE, MEASURE)
FAILURE = "failure"


def check_field(name: str, allowed: tuple[str, ...] = FIELDS) -> str:
    if name not in allowed:
        raise InputError(f'There is no field "{name}". Choose from {", ".join(allowed)}.')
    return name
