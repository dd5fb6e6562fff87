"""The tables of an analysis. Each function gives one CSV file."""

from collections import Counter as Tally
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np

from classifier.failure import CORRECTIVE, is_within
from classifier.tree import Code
from formats.table import Value
from kpis import options
from kpis.correction import LEAST_AUDITS, Sample, corrected_count
from kpis.counting import Counter, Rate, passes_limits
from kpis.fleet import Fleet, turbine_key
from kpis.options import WHOLE_TURBINE, Definition, Options
from kpis.visits import Visit

_PREVENTIVE = "02-08-02"
# The codes of the components in the thesis's Table 16.
_MAJOR = {
    "MDA10",
    "MDA11",
    "MDA12",
    "MDA13",
    "MDA20",
    "MDK10",
    "MDK20 TL001",
    "MDK40",
    "MKA11 GA001",
    "MST11",
    "MUD10",
    "UMD10",
    "UMD11",
    "UMD29",
}
# Scheu's classes, as Anderson gives them: the days of downtime up to which a failure is minor, and major.
_MINOR_HOURS, _MAJOR_HOURS = 7 * 24, 15 * 24


class Sheet(NamedTuple):
    columns: Sequence[str]
    rows: list[list[Value]]

    def records(self) -> list[dict[str, Value]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


@dataclass
class Study:
    """The visits within the fleet's windows, in the order of time."""

    visits: list[Visit]
    fleet: Fleet
    counter: Counter
    options: Options

    @cached_property
    def failures(self) -> dict[Code, list[Visit]]:
        return self.counter.failures(self.visits, self.options.definition)

    @cached_property
    def codes(self) -> list[Code]:
        """All that some settled report names, those that never failed too. The whole turbine comes last."""
        named = self.counter.rows(
            part.component for visit in self.visits if not visit.under_review for part in visit.coding.parts
        )
        return [*sorted(named - {WHOLE_TURBINE}), WHOLE_TURBINE]

    @cached_property
    def exposure(self) -> float:
        return float(self.fleet.years() @ self.fleet.sizes(self.options.per))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {turbine_key(name): place for place, name in enumerate(self.fleet.turbines)}

    def turbine(self, visit: Visit) -> int:
        return self._places[turbine_key(visit.turbine)]

    def has(self, amount: str) -> bool:
        return any(getattr(visit, amount) is not None for visit in self.visits)


def rates(study: Study) -> Sheet:
    return Sheet(
        ("code", *Rate._fields), [[code, *Rate.of(len(study.failures[code]), study.exposure)] for code in study.codes]
    )


def unassigned(study: Study) -> Sheet:
    """How far each rate would rise if every unassigned report that might be its failure were one."""
    more = Tally(
        code for visit in study.visits for code in study.counter.could_add(visit, study.options.definition, study.codes)
    )
    counts = ((code, len(study.failures[code])) for code in study.codes)
    rows: list[list[Value]] = [
        [code, own, more[code], own / study.exposure, (own + more[code]) / study.exposure] for code, own in counts
    ]
    return Sheet(("code", "failures", "unassigned", "rate", "rate_at_most"), rows)


def maintenance(study: Study) -> Sheet:
    settled, rows = [visit for visit in study.visits if not visit.under_review], study.counter.rows
    corrective, preventive = (
        Tally(
            code
            for visit in settled
            if is_within(visit.coding.maintenance_type, kind)
            for code in rows(part.component for part in visit.coding.parts)
        )
        for kind in (CORRECTIVE, _PREVENTIVE)
    )
    major = Tally(code for visit in settled for code in rows(_major_parts(visit)))
    years, table = float(study.fleet.years().sum()), list[list[Value]]()
    for code in study.codes:
        failures = study.failures[code]
        known = {
            name: [value for visit in failures if (value := getattr(visit, name)) is not None]
            for name in ("downtime", "repair_time", "technicians")
        }
        classes = Tally((hours > _MINOR_HOURS) + (hours > _MAJOR_HOURS) for hours in known["downtime"])
        table.append(
            [
                code,
                *(
                    value
                    for counts in (corrective, preventive, major)
                    for value in (counts[code], counts[code] / study.exposure)
                ),
                years / len(failures) if failures else None,
                *(fmean(values) if values else None for values in known.values()),
                *(classes[severity] if classes else None for severity in range(3)),
            ]
        )
    counts = (
        "corrective",
        "corrective_rate",
        "preventive",
        "preventive_rate",
        "major_replacements",
        "major_replacement_rate",
    )
    means = ("mtbf_years", "mean_downtime_hours", "mean_repair_hours", "mean_technicians")
    return Sheet(("code", *counts, *means, "severity_minor", "severity_major", "severity_replacement"), table)


def _major_parts(visit: Visit) -> Iterable[Code]:
    if visit.major is not None:
        return [visit.coding.parts[0].component] if visit.major else []
    return [part.component for part in visit.coding.parts if part.failure and part.component in _MAJOR]


def definitions(study: Study) -> Sheet:
    """The whole turbine's rate, with one part of the definition changed at a time."""
    chosen = study.options.definition

    def variants() -> Iterator[Definition]:
        yield chosen
        yield from (replace(chosen, failures=name) for name in options.DEFINITIONS)
        yield from (replace(chosen, grouping=hours) for hours in (0, 24, 72, 168))
        yield from (replace(chosen, downtime=hours) for hours in (0, 1, 6, 24) if study.has("downtime"))
        yield from (replace(chosen, repair=hours) for hours in (0, 1, 2, 4) if study.has("repair_time"))

    rows: list[list[Value]] = []
    for one in dict.fromkeys(variants()):
        count, base = len(study.counter.failures(study.visits, one)[WHOLE_TURBINE]), len(study.failures[WHOLE_TURBINE])
        rows.append(
            [
                one.failures,
                one.grouping,
                one.downtime,
                one.repair,
                *Rate.of(count, study.exposure),
                count / base if base else None,
            ]
        )
    return Sheet(("definition", "grouping_limit", "downtime_limit", "repair_limit", *Rate._fields, "ratio"), rows)


def corrected(study: Study) -> tuple[Sheet, str]:
    """And what the report should say about it."""
    sheet = Sheet(("code", "raw_failures", "raw_rate", "failures", "exposure", "rate", "lower", "upper"), [])
    definition = study.options.definition
    visits = [visit for visit in study.visits if passes_limits(visit, definition)]
    judged = [visit.by_person and not visit.under_review for visit in visits]
    if all(visit.by_person for visit in visits):
        return sheet, "People gave every label, so there are no errors of the classifier to correct."
    weights = np.array(
        [
            1 / visit.audit_probability if visit.audit_probability and done else 0
            for visit, done in zip(visits, judged, strict=True)
        ]
    )
    if (audits := np.count_nonzero(weights)) < LEAST_AUDITS:
        return sheet, (
            f"The rates are not corrected for the classifier's errors: that takes {LEAST_AUDITS - audits} more random "
            f"audits, {LEAST_AUDITS} in all. To draw them, import the reports into a project, and review."
        )
    accepted = np.array([visit.accepted for visit in visits])
    # People seek out the accepted answers that are wrong. Counted as known, those would be corrected twice.
    sample = Sample(np.array(judged) & (~accepted | (weights > 0)), accepted, weights)
    guessed, true = (
        [study.counter.failed(getattr(visit, name), definition) for visit in visits] for name in ("guess", "coding")
    )
    raw, random = (
        study.counter.failures(study.visits, replace(definition, grouping=0)),
        np.random.default_rng(study.options.seed),
    )
    # A subsystem may so far be named only by reports under review.
    for code in [*sorted(set(study.codes).union(*guessed) - {WHOLE_TURBINE}), WHOLE_TURBINE]:
        estimate = corrected_count(
            sample, np.array([code in codes for codes in guessed]), np.array([code in codes for codes in true]), random
        )
        count, exposure = len(raw[code]), study.exposure
        sheet.rows.append(
            [
                code,
                count,
                count / exposure,
                estimate.failures,
                exposure,
                estimate.failures / exposure,
                *estimate.rate_interval(exposure, random),
            ]
        )
    remarks = [f"Corrected with {audits:,} random audits."]
    for side, which in ((True, "accepted reports"), (False, "reports under review")):
        if (~sample.known & (accepted == side)).any() and not weights[accepted == side].any():
            remarks.append(f"None is of the {which}, so there the model's guesses count, with a wide interval.")
    if definition.grouping:
        remarks.append("The grouping limit is not applied here.")
    return sheet, " ".join(remarks)
