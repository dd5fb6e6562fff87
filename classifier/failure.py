"""What counts as a failure: corrective maintenance (02-08-01) in which something was replaced (02-09-09-01)."""

from functools import lru_cache

from classifier.fields import MAINTENANCE_TYPE, MEASURE
from classifier.spelling import standard_lineage
from classifier.tree import Code

CORRECTIVE = "02-08-01"
REPLACEMENT = "02-09-09-01"
CONDITIONS = {MAINTENANCE_TYPE: CORRECTIVE, MEASURE: REPLACEMENT}


@lru_cache(maxsize=4096)
def is_within(code: Code, wanted: Code) -> bool | None:
    """Whether a ZEUS code is the wanted one or below it. None if it is undefined, or of another list."""
    lineage = standard_lineage(code)
    if not lineage or lineage[0][:5] != wanted[:5] or lineage[-1].endswith("-97"):
        return None
    return wanted in lineage


def both(first: bool | None, second: bool | None) -> bool | None:
    if first is False or second is False:
        return False
    return first and second


def is_failure(maintenance_type: Code, measure: Code) -> bool | None:
    """For codes that a person gave. None where they cannot tell."""
    return both(is_within(maintenance_type, CORRECTIVE), is_within(measure, REPLACEMENT))
