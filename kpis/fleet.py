"""The turbines, and how long each was watched."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from formats.errors import InputError
from kpis.cells import Cells
from kpis.histories import Years

_EPOCH, _YEAR = datetime(1970, 1, 1), timedelta(days=365.25)
HOURS_A_YEAR = _YEAR / timedelta(hours=1)
_OWN_COLUMNS = ("turbine", "rated_mw", "commissioned", "observed_from", "observed_to")
# Above any turbine built, and below any rating in kW.
_MOST_MW = 50
# In years since 1970. ERP systems write 2099 or 9999 for no end.
_NO_END = 120


def in_years(moment: datetime | None) -> float:
    """Since 1970. Not a number for no date."""
    return (moment - _EPOCH) / _YEAR if moment else np.nan


def as_date(years: float) -> datetime:
    return _EPOCH + timedelta(seconds=round(years * _YEAR.total_seconds()))


def turbine_key(name: str) -> str:
    """Without case, or the leading zeros that a spreadsheet drops from a number."""
    return name.lstrip("0") or "0" if name.isdecimal() else name.casefold()


@dataclass
class Fleet:
    turbines: list[str]
    start: Years
    end: Years
    """Exclusive."""
    commissioned: Years
    rated_mw: Years
    """These two are not a number where they are unknown."""
    groups: dict[str, list[str]] = field(default_factory=dict)
    """The further columns as written."""
    covariates: dict[str, NDArray[np.float64] | list[str]] = field(default_factory=dict)
    """The same, as numbers where they are numbers."""
    estimated: bool = False

    def sizes(self, per: str) -> Years:
        """What a year of each turbine counts for."""
        if per == "turbine":
            return np.ones(len(self.turbines))
        if unrated := [name for name, rating in zip(self.turbines, self.rated_mw, strict=True) if np.isnan(rating)]:
            raise InputError(
                f"--per mw needs each turbine's rating, and {unrated[0]} has none. Give --fleet with rated_mw."
            )
        return self.rated_mw

    def years(self, start: Years | float = -np.inf, end: Years | float = np.inf) -> Years:
        """How long each turbine was watched within a period."""
        watched: Years = np.maximum(np.minimum(self.end, end) - np.maximum(self.start, start), 0)
        return watched


def read_fleet(cells: Cells) -> Fleet:
    names = cells.texts("turbine")
    built, start, end = (
        np.array(list(map(in_years, dates)))
        for dates in cells.dates(
            cells.find("commissioned"), cells.find("observed_from"), cells.find("observed_to") or "observed_to"
        )
    )
    start = np.where(np.isnan(start), built, start)
    ratings = np.array(cells.numbers(cells.find("rated_mw")), dtype=float)
    problems, seen = [], dict[str, int]()
    for row, (_, number) in enumerate(cells.places):
        earlier = seen.setdefault(turbine_key(names[row]), number)
        checks = {
            "the turbine has no name. Fill it in.": not names[row],
            f"{names[row]} is also in row {earlier}. Keep one row a turbine.": earlier != number,
            "observed_from or observed_to is empty. Fill in both.": np.isnan(start[row] + end[row]),
            "observed_to is not after observed_from. Correct one of them.": end[row] <= start[row],
            "observed_to is open-ended. Give the day after the last that the reports cover.": end[row] > _NO_END,
            "observed_from is before commissioned. Correct one of them.": start[row] < built[row],
            f"rated_mw is {ratings[row]:g}. Give megawatts, not kilowatts.": ratings[row] <= 0
            or ratings[row] > _MOST_MW,
        }
        problems += [f"row {number}: {problem}" for problem, found in checks.items() if found]
    if problems or not names:
        raise InputError.listing(f"{cells.table.name} is no usable fleet file", problems or ["it has no turbines."])
    fleet, own = Fleet(names, start, end, built, ratings), set(map(cells.find, _OWN_COLUMNS))
    for column in (column for column in cells.table.columns if column not in own):
        fleet.groups[column] = fleet.covariates[column] = cells.texts(column)
        try:
            fleet.covariates[column] = np.array(cells.numbers(column), dtype=float)
        except InputError:
            # Names are categories, but numbers with an unclear decimal mark are not.
            if all(
                cell.lstrip("-").replace(",", "").replace(".", "").isdecimal() and cell.count(".") < 2
                for cell in filter(None, fleet.groups[column])
            ):
                raise
    if not np.isnan(ratings).all():
        fleet.groups["rated_mw"] = ["" if np.isnan(rating) else f"{rating:g}" for rating in ratings]
        fleet.covariates["rated_mw"] = ratings
    return fleet


def estimate_fleet(sightings: Iterable[tuple[str, float]]) -> Fleet:
    """From turbines and times: all that appear, each watched from the first report's day to the last's."""
    seen = [(name, time) for name, time in sightings if name and not np.isnan(time)]
    if not seen:
        raise InputError("No report has both a turbine and a date. Check --turbine and --date.")
    first, last = (as_date(pick(time for _, time in seen)).replace(hour=0, minute=0, second=0) for pick in (min, max))
    names = sorted({turbine_key(name): name for name, _ in seen}.values())
    start, end, unknown = (
        np.full(len(names), value) for value in (in_years(first), in_years(last + timedelta(days=1)), np.nan)
    )
    return Fleet(names, start, end, unknown, unknown, estimated=True)
