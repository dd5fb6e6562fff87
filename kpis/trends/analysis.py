"""Runs every method on each subsystem, and gathers the tables and plots."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from formats.table import Value
from kpis.histories import Histories
from kpis.options import WHOLE_TURBINE
from kpis.trends import crow_amsaa, plots, regression
from kpis.trends.common import LEVEL, Floats, NoFit, positive, trend
from kpis.trends.design import Design, make_design
from kpis.trends.nelson_aalen import Curve, nelson_aalen
from kpis.trends.phases import Phase, find_phases
from kpis.trends.regression import Row

_PLOTTED = 6
_MIN_POINTS = 5
_HEADERS = {
    "nelson_aalen": "code,age,failures,at_risk,cumulative,note",
    "phases": "code,phase,from_age,to_age,failures,exposure,rate,delta,lower,upper,loglog_slope,note",
    "power_law": "code,model,failures,turbines,delta,lower,upper,scale,frailty_variance,log_likelihood,note",
    "covariates": "code,covariate,kind,level,reference,inclusion_rate,selected,p_value,beta,lower,upper,"
    "rate_ratio,ratio_lower,ratio_upper,note",
    "crow_amsaa": "code,data,failures,exposure,beta,lower,upper,scale,trend,test,statistic,degrees,p_value,fits,note",
}
COLUMNS = {table: tuple(header.split(",")) for table, header in _HEADERS.items()}


@dataclass
class Trends:
    tables: dict[str, tuple[Sequence[str], list[list[Value]]]] = field(
        default_factory=lambda: {table: (columns, []) for table, columns in COLUMNS.items()}
    )
    curve_plots: dict[str, str] = field(default_factory=dict)
    inclusion_plots: dict[str, str] = field(default_factory=dict)

    def add(self, table: str, code: str, row: Mapping[str, Value]) -> None:
        columns, rows = self.tables[table]
        rows.append([code, *(row.get(column, "" if column == "note" else None) for column in columns[1:])])

    def rows(self, table: str, code: str | None = None) -> list[Row]:
        columns, rows = self.tables[table]
        return [dict(zip(columns, row, strict=True)) for row in rows if code in (None, row[0])]


def analyse_trends(
    histories: Mapping[str, Histories],
    covariates: Mapping[str, Floats | Sequence[str]],
    select: Sequence[str],
    seed: int,
    start: Callable[[str, int], None],
    step: Callable[[], None],
) -> Trends:
    """`covariates` hold one value a turbine. Their selection runs for the codes in `select`."""
    trends = Trends()
    fleets = {code: positive(history) for code, history in histories.items()}
    subsystems = sorted(fleets.keys() - {WHOLE_TURBINE}, key=lambda code: (-len(fleets[code].ages), code))
    codes = [WHOLE_TURBINE, *subsystems] if WHOLE_TURBINE in fleets else subsystems
    start("Fitting trends", len(codes))
    for code in codes:
        fleet = fleets[code]
        curve = nelson_aalen(fleet)
        _add_curve(trends, code, fleet, curve)
        phases = _add_phases(trends, code, fleet, curve, _random(seed, code))
        try:
            model = regression.age_only(fleet)
        except NoFit as reason:
            model = {"note": str(reason)}
        _add_model(trends, code, fleet, "age only", model)
        _add_growth(trends, code, fleet)
        if code in (WHOLE_TURBINE, *subsystems[:_PLOTTED]) and len(curve.ages) >= _MIN_POINTS:
            trends.curve_plots[code] = plots.curve_plot(curve, phases)
        step()
    design = make_design(covariates)
    for code in dict.fromkeys(select):
        if code in fleets:
            begin = partial(start, f"Selecting covariates for {code}")
            _add_covariates(trends, code, fleets[code], design, _random(seed, code), begin, step)
        else:
            trends.add("covariates", code, {"note": "No failures have this code."})
    return trends


def _random(seed: int, code: str) -> np.random.Generator:
    """A subsystem's figures do not depend on which others are analysed."""
    return np.random.default_rng([abs(seed), *code.encode()])


def _add_curve(trends: Trends, code: str, fleet: Histories, curve: Curve) -> None:
    if not len(curve.ages):
        trends.add("nelson_aalen", code, {"failures": 0, "note": "No failures."})
        return
    first = fleet.entry.min()
    note = f"Counted from age {first:.2f}: no younger turbine was observed." if first >= 0.01 else ""
    for age, failures, at_risk, cumulative in zip(*(column.tolist() for column in curve), strict=True):
        trends.tables["nelson_aalen"][1].append([code, age, failures, at_risk, cumulative, note])
        note = ""


def _add_phases(trends: Trends, code: str, fleet: Histories, curve: Curve, random: np.random.Generator) -> list[Phase]:
    try:
        phases = find_phases(fleet, curve, random)
    except NoFit as reason:
        trends.add("phases", code, {"failures": len(fleet.ages), "note": str(reason)})
        return []
    for phase in phases:
        row: Row = {"phase": phase.name or None, "from_age": phase.start, "to_age": phase.end}
        row |= {"failures": phase.failures, "exposure": phase.exposure}
        row["rate"] = phase.failures / phase.exposure if phase.exposure else None
        row |= {"delta": phase.delta, "lower": phase.lower, "upper": phase.upper, "loglog_slope": phase.slope}
        if not phase.name:
            row["note"] = "Too few turbines failed at these ages."
        elif phase.delta is None or phase.lower is None or phase.upper is None:
            row["note"] = "δ or its interval reaches beyond the range tried, 0.02 to 30."
        elif phase.name == "constant" and phase.upper > 2 * phase.lower:
            row["note"] = "The interval is wide: a trend could be hidden."
        trends.add("phases", code, row)
    return phases


def _add_model(trends: Trends, code: str, fleet: Histories, model: str, row: Row) -> None:
    turbines = int((fleet.exit > fleet.entry).sum())
    trends.add("power_law", code, row | {"model": model, "failures": len(fleet.ages), "turbines": turbines})


def _add_growth(trends: Trends, code: str, fleet: Histories) -> None:
    exposure = float((fleet.exit - fleet.entry).sum())
    for data, test, fit in (
        ("exact", "Cramér-von Mises", crow_amsaa.fleet_exact),
        ("grouped", "chi-squared", crow_amsaa.fleet_grouped),
    ):
        row: Row = {"data": data, "failures": len(fleet.ages), "exposure": exposure}
        try:
            growth = fit(fleet)
        except NoFit as reason:
            row["note"] = str(reason)
        else:
            row |= vars(growth) | {"trend": trend(growth.lower, growth.upper), "test": test}
            if growth.p_value is None:
                row["note"] = "Too few failures or intervals to test the fit."
            else:
                row["fits"] = growth.p_value >= LEVEL
                row["note"] = "" if row["fits"] else "One power law does not fit: β is only an average."
        trends.add("crow_amsaa", code, row)


def _add_covariates(
    trends: Trends,
    code: str,
    fleet: Histories,
    design: Design,
    random: np.random.Generator,
    start: Callable[[int], None],
    step: Callable[[], None],
) -> None:
    try:
        model, rows = regression.with_covariates(fleet, design, random, start, step)
    except NoFit as reason:
        rows = [{"note": str(reason)}]
    else:
        _add_model(trends, code, fleet, "with covariates", model)
        rates = {str(row["covariate"]): float(row["inclusion_rate"] or 0) for row in rows if row["kind"] != "component"}
        if len(trends.inclusion_plots) <= _PLOTTED:
            trends.inclusion_plots[code] = plots.inclusion_plot(rates)
    for row in rows:
        trends.add("covariates", code, row)
    for name, why in design.left_out.items():
        trends.add("covariates", code, {"covariate": name, "note": why})
