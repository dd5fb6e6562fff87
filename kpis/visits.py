"""Labelled reports, as the statistics need them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from classifier.failure import CORRECTIVE, is_failure, is_within
from classifier.fields import COMPONENT, MAINTENANCE_TYPE, MEASURE
from classifier.spelling import standard_lineage
from classifier.tree import OTHER, Code, CodeTree
from formats.errors import InputError
from formats.notes import listing
from kpis import options
from kpis.cells import Cells
from kpis.fleet import in_years

Item = TypeVar("Item")
_REPAIR = "02-09-09"
_TRUE, _FALSE = {"true", "wahr", "vrai", "yes", "ja", "1", "x"}, {"false", "falsch", "faux", "no", "nein", "0"}


class Part(NamedTuple):
    component: Code
    failure: bool | None


class Coding(NamedTuple):
    maintenance_type: Code
    parts: list[Part]

    def outcomes(self, definition: str) -> list[tuple[Code, bool | None]]:
        """Each component, and whether it failed by this definition."""
        if definition == options.REPLACEMENT:
            return list(self.parts)
        failed = True if definition == options.ALL else is_within(self.maintenance_type, CORRECTIVE)
        return [(part.component, failed) for part in self.parts]


@dataclass(slots=True)
class Visit:
    place: tuple[str, int]
    turbine: str
    time: float
    """In years since 1970."""
    coding: Coding
    under_review: bool
    by_person: bool
    downtime: float | None
    repair_time: float | None
    technicians: float | None
    major: bool | None
    guess: Coding
    """The model's, before any person saw the report."""
    accepted: bool
    """By the model."""
    audit_probability: float | None
    """Only of a report that was drawn for an audit."""


def read_visits(cells: Cells, columns: options.Columns, trees: dict[str, CodeTree], definition: str) -> list[Visit]:
    """Adds well-formed codes that the component's tree lacks to it."""
    codes = _Codes(cells, trees)
    _check_columns(cells, definition)
    types = [found or [""] for found in codes.read(MAINTENANCE_TYPE, "maintenance_type_code")]
    components, measures = codes.read(COMPONENT, "component_code"), codes.read(MEASURE, "measure_code")
    further = zip(
        codes.read(COMPONENT, "component_also"),
        codes.read(MEASURE, "measure_also"),
        _flags(cells, "failure_also"),
        strict=True,
    )
    codings = [
        Coding(_visit_type(kinds), _parts(kinds, own or [""], work, stated) + _parts(kinds[:1], *also))
        for kinds, own, work, stated, also in zip(
            types, components, measures, _flags(cells, "failure"), further, strict=True
        )
    ]
    guesses = _guesses(cells, codes, codings)
    codes.check()
    # Elsewhere than in the output of `windlabel extract`, "hours" may be an operating-hours counter.
    repair_names = ("repair_hours", "repair_time", *(["hours"] if cells.find("extraction_review") else []))
    numbers = zip(
        _amounts(cells, columns.downtime or cells.find("downtime_hours", "downtime"), "--downtime"),
        _amounts(cells, columns.repair_time or cells.find(*repair_names), "--repair-time"),
        _amounts(cells, columns.technicians or cells.find("technicians"), "--technicians"),
        strict=True,
    )
    waiting, major, audited, routed = (
        [flags[0] if flags else None for flags in _flags(cells, name)]
        for name in ("needs_review", "major", "audited", "model_needs_review")
    )
    by_model, sources = (
        bool(cells.find("component_confidence")),
        cells.texts(cells.find("source") if cells.find("audited") else None),
    )
    chances = cells.numbers(cells.find("audit_probability"))
    turbines = [cells.texts(name, "--turbine") for name in cells.among(columns.turbine)]
    # Each by itself: columns from different sources may write their dates in different ways.
    dates = [cells.dates(name, flag="--date")[0] for name in cells.among(columns.date)]
    rows = zip(
        cells.places,
        (next(filter(None, found), "") for found in zip(*turbines, strict=True)),
        (next(filter(None, found), None) for found in zip(*dates, strict=True)),
        numbers,
        strict=True,
    )
    return [
        Visit(
            place,
            turbine,
            in_years(date),
            codings[row],
            bool(waiting[row]) or not codings[row].parts[0].component,
            sources[row] == "person" or not by_model,
            *amounts,
            major[row],
            guesses[row],
            not (waiting[row] if routed[row] is None else routed[row]),
            chances[row] if audited[row] else None,
        )
        for row, (place, turbine, date, amounts) in enumerate(rows)
    ]


def _check_columns(cells: Cells, definition: str) -> None:
    name = cells.table.name
    if not cells.find("component_code"):
        raise InputError(f"{name} has no component_code. Run windlabel label on it, or rename your column of codes.")
    needed = [MAINTENANCE_TYPE] if definition == options.CORRECTIVE else []
    if definition == options.REPLACEMENT and not cells.find("failure"):
        needed = [MAINTENANCE_TYPE, MEASURE]
    if missing := " or ".join(f"{field}_code" for field in needed if not cells.find(f"{field}_code")):
        raise InputError(f"{name} has no {missing}. Add that, or, if every row is a failure, give --failures all.")


def _visit_type(kinds: list[Code]) -> Code:
    """A visit with any corrective work is a corrective one."""
    return next((kind for kind in kinds if is_within(kind, CORRECTIVE)), kinds[0])


def _parts(
    kinds: list[Code], components: list[Code], measures: list[Code], stated: list[bool | None] | None
) -> list[Part]:
    """The lists are aligned, and a shorter one's last entry holds for the rest. `stated` goes before codes."""

    def at(values: Sequence[Item], place: int) -> Item:
        return values[min(place, len(values) - 1)]

    parts = []
    for place in range(max(map(len, (components, kinds, measures))) if components else 0):
        said, measure = at(stated or [None], place), at(measures or [""], place)
        by_codes = is_failure(at(kinds, place), measure)
        # Beside an empty `failure`, "repair" is a model that is torn between a replacement and other repairs.
        torn = stated is not None and measure == _REPAIR
        parts.append(Part(at(components, place), said if said is not None else None if torn else by_codes))
    return parts


def _guesses(cells: Cells, codes: "_Codes", codings: list[Coding]) -> list[Coding]:
    """Only a project's export has them."""
    if not cells.find("model_component"):
        return codings
    rows = zip(
        codes.read(MAINTENANCE_TYPE, "model_maintenance_type"),
        codes.read(COMPONENT, "model_component"),
        _flags(cells, "model_failure"),
        strict=True,
    )
    return [
        Coding("".join(kind), [Part(*pair) for pair in zip_longest(own, (failed or [])[: len(own)])])
        for kind, own, failed in rows
    ]


def _amounts(cells: Cells, column: str | None, flag: str) -> list[float | None]:
    numbers = cells.numbers(column, flag)
    if negative := [str(row) for (_, row), number in zip(cells.places, numbers, strict=True) if number and number < 0]:
        raise InputError(f"{cells.table.name}, row {listing(negative)}: {column} is negative. Correct or empty it.")
    return numbers


def _flags(cells: Cells, name: str) -> list[list[bool | None] | None]:
    """None for every row if there is no such column."""
    if not (column := cells.find(name)):
        return [None] * len(cells.places)
    rows = [[part.strip().lower() for part in cell.split(";")] for cell in cells.texts(column)]
    for (source, number), parts in zip(cells.places, rows, strict=True):
        if any(part and part not in _TRUE and part not in _FALSE for part in parts):
            raise InputError(
                f'{source}, row {number}: {column} is "{";".join(parts)}". Write true or false, or rename the column.'
            )
    return [[part in _TRUE if part else None for part in parts] for parts in rows]


class _Codes:
    """Reads columns of codes, and collects all that are none for one message."""

    def __init__(self, cells: Cells, trees: dict[str, CodeTree]) -> None:
        self._cells, self._trees = cells, trees
        self._unknown: dict[tuple[str, str], list[int]] = defaultdict(list)

    def read(self, field: str, column: str) -> list[list[Code]]:
        tree, cells = self._trees[field], self._cells.texts(self._cells.find(column))
        if field == COMPONENT and OTHER not in tree and any(OTHER in cell.split(";") for cell in cells):
            tree = CodeTree([*tree.nodes.values(), tree.other_node()])

        @cache
        def resolve(written: str) -> Code | None:
            # Any ZEUS code will do: only its place among the groups matters here.
            zeus = standard_lineage(written) if field != COMPONENT and written.startswith("02-") else ()
            return tree.resolve(written) or next(iter(zeus), None) if written else ""

        rows = []
        for (_, number), cell in zip(self._cells.places, cells, strict=True):
            written = [part.strip() for part in cell.split(";")] if cell else []
            rows.append([resolve(part) or "" for part in written])
            for part in (part for part in written if resolve(part) is None):
                self._unknown[column, part].append(number)
        if field == COMPONENT:
            self._trees[field] = tree.extended({code for row in rows for code in row if code})
        return rows

    def check(self) -> None:
        if problems := [f'row {listing(rows)}: "{part}" in {column}' for (column, part), rows in self._unknown.items()]:
            raise InputError.listing(
                f"{self._cells.table.name} has unknown codes. Correct them, or give yours with --label-map FIELD=FILE",
                problems,
            )
