"""What counts as a failure: corrective maintenance (02-08-01) in which something was replaced (02-09-09-01)."""

from functools import lru_cache

from classifier.spelling import standard_lineage
from classifier.tree import Code

CORRECTIVE = "02-08-01"
REPLACEMENT = "02-09-09-01"


def is_within(code: Code, wanted: Code) -> bool | None:
    """Whether a ZEUS code is the wanted one or below it. None if it is undefined, too broad, or not ZEUS."""
    lineage = standard_lineage(code)
    if wanted in lineage:
        return True
    if not lineage or lineage[0][:5] != wanted[:5] or lineage[-1].endswith("-97") or wanted.startswith(lineage[0]):
        return None
    return False


@lru_cache(maxsize=4096)
def is_failure(maintenance_type: Code, measure: Code) -> bool | None:
    """None where the codes cannot tell."""
    conditions = (is_within(maintenance_type, CORRECTIVE), is_within(measure, REPLACEMENT))
    if False in conditions:
        return False
    return None if None in conditions else True
