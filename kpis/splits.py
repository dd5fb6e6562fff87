"""Rates split by the fleet's columns, by operating year and by month."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from itertools import pairwise

import numpy as np

from formats.column_names import fold
from formats.errors import InputError
from formats.notes import listing
from formats.table import Value
from kpis.counting import Rate
from kpis.fleet import as_date, in_years
from kpis.tables import Sheet, Study
from kpis.visits import Visit

OPERATING_YEAR, MONTH, MONTH_OF_YEAR = "operating_year", "month", "month_of_year"
_MOST_VALUES = 20

Split = tuple[str, Mapping[str, float], Callable[[Visit], str]]
"""Its name, the exposure of each of its values, and a visit's value."""


def splits(study: Study) -> Sheet:
    rows: list[list[Value]] = []
    for name, exposures, value_of in (*_by_columns(study), *_by_time(study)):
        for code in study.codes:
            counts = Counter(map(value_of, study.failures[code]))
            rows += [
                [name, value, code, *Rate.of(counts[value], exposure)]
                for value, exposure in exposures.items()
                if exposure > 1e-9
            ]
    return Sheet(("by", "value", "code", *Rate._fields), rows)


def _by_columns(study: Study) -> Iterator[Split]:
    """Those that were asked for, and all that have few values."""
    fleet = study.fleet
    columns = fleet.groups | {"turbine": fleet.turbines}
    asked = {fold(name) for name in study.options.by}
    if unknown := asked - {fold(name) for name in (*columns, OPERATING_YEAR, MONTH, MONTH_OF_YEAR)}:
        raise InputError(
            f"--by {min(unknown)} is no column of the fleet file. Choose from {listing(list(columns), 40)}."
        )
    shares = fleet.years() * fleet.sizes(study.options.per)
    for name, values in columns.items():
        if fold(name) in asked or 1 < len(set(values)) <= _MOST_VALUES:
            exposures: dict[str, float] = defaultdict(float)
            for value, share in sorted(zip(values, shares, strict=True)):
                exposures[value] += share
            yield name, exposures, _lookup(study, values)


def _lookup(study: Study, values: list[str]) -> Callable[[Visit], str]:
    return lambda visit: values[study.turbine(visit)]


def _by_time(study: Study) -> Iterator[Split]:
    fleet, sizes = study.fleet, study.fleet.sizes(study.options.per)
    if not np.isnan(built := fleet.commissioned).any():
        years = range(int((fleet.end - built).max()) + 1)
        exposures = {str(year + 1): float(fleet.years(built + year, built + year + 1) @ sizes) for year in years}
        yield OPERATING_YEAR, exposures, lambda visit: str(int(visit.time - built[study.turbine(visit)]) + 1)
    first, last = as_date(fleet.start.min()), as_date(fleet.end.max())
    starts = [
        datetime(month // 12, month % 12 + 1, 1)
        for month in range(12 * first.year + first.month - 1, 12 * last.year + last.month + 1)
    ]
    months = {
        f"{start:%Y-%m}": float(fleet.years(in_years(start), in_years(end)) @ sizes) for start, end in pairwise(starts)
    }
    yield MONTH, months, lambda visit: f"{as_date(visit.time):%Y-%m}"
    seasons = {
        f"{month:02}": sum(own for name, own in months.items() if int(name[-2:]) == month) for month in range(1, 13)
    }
    yield MONTH_OF_YEAR, seasons, lambda visit: f"{as_date(visit.time):%m}"
