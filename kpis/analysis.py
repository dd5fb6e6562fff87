"""From labelled reports and a fleet to all tables, and to what a reader has to be told about them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from classifier.fields import COMPONENT
from classifier.tree import CodeTree
from formats.column_names import fold
from formats.errors import InputError
from formats.table import Table, Value
from formats.writing import write_table
from kpis import options, tables
from kpis.cells import Cells, Notation
from kpis.counting import Counter
from kpis.fleet import Fleet, as_date, estimate_fleet, in_years, read_fleet, turbine_key
from kpis.histories import Histories
from kpis.options import WHOLE_TURBINE, Columns, Options
from kpis.splits import splits
from kpis.tables import Sheet, Study
from kpis.trends.analysis import Trends, analyse_trends
from kpis.visits import Visit, read_visits

# Past this share of reports that cannot tell, the file is probably not the kind that the definition expects.
_MANY_UNKNOWN = 0.3


@dataclass
class Analysis:
    study: Study
    sheets: dict[str, Sheet]
    trends: Trends | None
    """None where the turbines' ages are unknown."""
    warnings: list[str]
    notes: list[str]
    correction: str

    @contextmanager
    def writing_tables(self, out: Path, inputs: Sequence[Path]) -> Iterator[None]:
        """The tables take their places only after the block, so that a failure leaves no mix of old and new."""
        with ExitStack() as drafts:
            for name, (columns, rows) in (self.sheets | (self.trends.tables if self.trends else {})).items():
                drafts.enter_context(write_table(out / f"{name}.csv", columns, inputs))(rows)
            yield


def read_study(
    reports: Sequence[Table],
    fleet_table: Table | None,
    columns: Columns,
    trees: dict[str, CodeTree],
    asked: Options,
    notation: Notation,
) -> tuple[Study, Sheet]:
    """And the reports that are left out, each with its reason."""
    for flag, names in (("--turbine", columns.turbine), ("--date", columns.date)):
        for name in names:
            if reports and not any(fold(name) in map(fold, table.columns) for table in reports):
                reports[0].index(name, flag)  # Raises, with the likeliest column.
    visits = [
        visit
        for table in reports
        for visit in read_visits(Cells(table, notation), columns, trees, asked.definition.failures)
    ]
    fleet = (
        read_fleet(Cells(fleet_table, notation))
        if fleet_table
        else estimate_fleet((visit.turbine, visit.time) for visit in visits)
    )
    places = {turbine_key(name): place for place, name in enumerate(fleet.turbines)}
    kept, left_out = [], list[list[Value]]()
    for visit in visits:
        if reason := _reason_to_leave_out(visit, fleet, places.get(turbine_key(visit.turbine))):
            left_out.append(
                [*visit.place, visit.turbine, None if np.isnan(visit.time) else as_date(visit.time).isoformat(), reason]
            )
        else:
            kept.append(visit)
    if not kept:
        reasons = ", ".join(sorted({str(row[-1]) for row in left_out})) or "there are none"
        raise InputError(f"No report can be counted ({reasons}). Check that turbines and dates match the fleet's.")
    tree = trees[COMPONENT]
    if (level := asked.level or tree.subsystem_level) < tree.subsystem_level:
        raise InputError(f"At level {level} every code is {tree.root}. Give --level 2 for subsystems.")
    study = Study(sorted(kept, key=lambda visit: visit.time), fleet, Counter(tree, level), asked)
    for limit, amount, flag in (
        (asked.definition.downtime, "downtime", "downtime"),
        (asked.definition.repair, "repair_time", "repair-time"),
    ):
        if limit and not study.has(amount):
            raise InputError(
                f"The limit needs each report's {flag.replace('-', ' ')} in hours. Name the column with --{flag}."
            )
    return study, Sheet(("file", "row", "turbine", "date", "reason"), left_out)


def _reason_to_leave_out(visit: Visit, fleet: Fleet, place: int | None) -> str | None:
    if np.isnan(visit.time):
        return "no date"
    if place is None:
        return "unknown turbine" if visit.turbine else "no turbine"
    return None if fleet.start[place] <= visit.time < fleet.end[place] else "outside the observed window"


def analyse(study: Study, left_out: Sheet, start: Callable[[str, int], None], step: Callable[[], None]) -> Analysis:
    makers = {
        "rates": tables.rates,
        "unassigned": tables.unassigned,
        "maintenance": tables.maintenance,
        "definitions": tables.definitions,
        "splits": splits,
    }
    start("Counting failures", len(makers))
    sheets = {"left_out": left_out}
    for name, make in makers.items():
        sheets[name] = make(study)
        step()
    sheets["corrected"], correction = tables.corrected(study)
    trends, notes = _trends(study, start, step), []
    if trends is None:
        notes.append(
            "Behaviour over time needs the turbines' ages: give a fleet file with each one's commissioned date."
        )
    return Analysis(study, sheets, trends, _warnings(study, left_out), notes, correction)


def _trends(study: Study, start: Callable[[str, int], None], step: Callable[[], None]) -> Trends | None:
    fleet, select = study.fleet, []
    for written in study.options.select:
        code = WHOLE_TURBINE if written.upper() == WHOLE_TURBINE else study.counter.tree.resolve(written)
        if code is None or code not in study.codes:
            raise InputError(f"--select {written} is none of the rows. Choose from {', '.join(study.codes)}.")
        select.append(code)
    if np.isnan(built := fleet.commissioned).any():
        return None
    histories = {}
    for code in study.codes:
        turbines = np.array([study.turbine(visit) for visit in study.failures[code]], np.intp)
        ages = np.array([visit.time for visit in study.failures[code]]) - built[turbines]
        histories[code] = Histories(fleet.start - built, fleet.end - built, turbines, ages)
    return analyse_trends(histories, fleet.covariates, select or [WHOLE_TURBINE], study.options.seed, start, step)


def _warnings(study: Study, left_out: Sheet) -> list[str]:
    warnings, definition, fleet = [], study.options.definition, study.fleet
    if fleet.estimated:
        warnings.append(
            f"There is no fleet file, so the exposure is estimated from the reports: {len(fleet.turbines):,} turbines, "
            f"each from {as_date(fleet.start[0]):%Y-%m-%d} to {as_date(fleet.end[0]):%Y-%m-%d}. Turbines that never "
            "failed are missing, so the rates may be far too high. Give --fleet."
        )
    if fleet.end.max() > in_years(datetime.now() + timedelta(days=366)):
        warnings.append(
            "Some observed_to is over a year ahead. Time yet to come counts as exposure, and lowers the rates."
        )
    unknown = sum(
        any(failed is None for _, failed in visit.coding.outcomes(definition.failures)) for visit in study.visits
    )
    if definition.failures != options.ALL and unknown > _MANY_UNKNOWN * len(study.visits):
        warnings.append(
            f"{unknown:,} of {len(study.visits):,} reports do not say whether they are failures, and are not counted. "
            "If the file lists failures only, as a logbook does, give --failures all."
        )
    if waiting := sum(visit.under_review for visit in study.visits):
        warnings.append(f"Reports under review: {waiting:,}. unassigned.csv shows how far they could move the rates.")
    if left_out.rows:
        reasons = ", ".join(sorted({str(row[-1]) for row in left_out.rows}))
        warnings.append(f"Reports left out ({reasons}): {len(left_out.rows):,}. They are listed in left_out.csv.")
        if "no date" in reasons or "no turbine" in reasons:
            warnings[-1] += " If your sources name their columns differently, repeat --turbine and --date."
    return warnings
