"""Which visits are failures of what, and rates with their intervals."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from classifier.tree import Code, CodeTree
from kpis.fleet import HOURS_A_YEAR, turbine_key
from kpis.options import WHOLE_TURBINE, Definition
from kpis.visits import Coding, Visit

TAIL = 0.05


class Rate(NamedTuple):
    failures: int
    exposure: float
    rate: float
    lower: float
    upper: float

    @classmethod
    def of(cls, failures: int, exposure: float) -> "Rate":
        """With the 90% interval for time-censored data: χ²(0.05, 2N) / 2T to χ²(0.95, 2N + 2) / 2T."""
        lower = special.gammaincinv(failures, TAIL) if failures else 0
        upper = special.gammaincinv(failures + 1, 1 - TAIL)
        return cls(failures, float(exposure), *(float(count / exposure) for count in (failures, lower, upper)))


@dataclass
class Counter:
    """Counts by the codes of one level. A report counts once for each code, and once for the whole turbine."""

    tree: CodeTree
    level: int

    def rows(self, components: Iterable[Code]) -> set[Code]:
        codes = {self.tree.cut(component, self.level) for component in components}
        return (codes - {""}) | {WHOLE_TURBINE} if codes else set()

    def failed(self, coding: Coding, definition: Definition, outcome: bool | None = True) -> set[Code]:
        return self.rows(component for component, failed in coding.outcomes(definition.failures) if failed is outcome)

    def failures(self, visits: Sequence[Visit], definition: Definition) -> dict[Code, list[Visit]]:
        """By code, in the order of `visits`, which is that of time. Reports under review count for nothing."""
        found: dict[Code, list[Visit]] = defaultdict(list)
        ended: dict[tuple[str, Code], float] = {}
        for visit in visits:
            if visit.under_review or not passes_limits(visit, definition):
                continue
            for code in self.failed(visit.coding, definition):
                last = ended.get(key := (turbine_key(visit.turbine), code), -np.inf)
                if not definition.grouping or round((visit.time - last) * HOURS_A_YEAR, 3) > definition.grouping:
                    found[code].append(visit)
                ended[key] = max(last, visit.time + (visit.downtime or 0) / HOURS_A_YEAR)
        return found

    def could_add(self, visit: Visit, definition: Definition, codes: Iterable[Code]) -> set[Code]:
        """The rows to which an unassigned report might yet add a failure. Under review, it might be any."""
        if not passes_limits(visit, definition):
            return set()
        failed, unknown = (self.failed(visit.coding, definition, outcome) for outcome in (True, None))
        if visit.under_review:
            return set(codes) if failed or unknown else set()
        return unknown - failed


def passes_limits(visit: Visit, definition: Definition) -> bool:
    """An event of unknown length passes."""
    lengths = (visit.downtime, definition.downtime), (visit.repair_time, definition.repair)
    return all(hours is None or hours >= limit for hours, limit in lengths)
