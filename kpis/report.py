"""The analysis as one page with plots."""

import tomllib
from collections import defaultdict
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from formats.html_report import COLOURS, Chart, write_page
from kpis import options
from kpis.analysis import Analysis
from kpis.fleet import as_date
from kpis.options import WHOLE_TURBINE
from kpis.splits import MONTH, MONTH_OF_YEAR, OPERATING_YEAR

Records = list[dict[str, Any]]
_MOST_BARS, _MOST_POINTS, _MOST_LABELS = 30, 400, 12
_MEANINGS = {
    options.REPLACEMENT: "corrective maintenance in which something was replaced",
    options.CORRECTIVE: "any corrective maintenance",
    options.ALL: "every report",
}
_AXES = {OPERATING_YEAR: "Operating year", MONTH: "Month", MONTH_OF_YEAR: "Month of the year"}


def write_report(analysis: Analysis, path: Path) -> None:
    study, sheets = (
        analysis.study,
        dict[str, Records]((name, sheet.records()) for name, sheet in analysis.sheets.items()),
    )
    fleet, unit = study.fleet, "MW-year" if study.options.per == "mw" else "turbine-year"
    *parts, whole = sheets["rates"]
    parts.sort(key=lambda row: -row["failures"])
    by_split = defaultdict(list)
    for row in sheets["splits"]:
        if row["code"] == WHOLE_TURBINE:
            by_split[row["by"]].append(row)
    write_page(
        "kpis",
        "report.html.j2",
        path,
        analysis=analysis,
        study=study,
        trends=analysis.trends,
        sheets=sheets,
        by_code={
            name: {row["code"]: row for row in sheets[name]} for name in ("unassigned", "corrected", "maintenance")
        },
        rows=[whole, *parts],
        names={code: study.counter.tree.name(code) for code in study.codes} | {WHOLE_TURBINE: "Whole turbine"},
        unit=unit,
        meaning=_MEANINGS[study.options.definition.failures],
        period=(as_date(fleet.start.min()), as_date(fleet.end.max())),
        rate_chart=_rate_chart(parts[:_MOST_BARS], sheets["corrected"], unit),
        published_chart=_published_chart(analysis, parts),
        split_charts={
            _AXES.get(name, name): _split_chart(name, rows, unit)
            for name, rows in by_split.items()
            if len(rows) <= _MOST_POINTS
        },
    )


def _errors(rows: Records) -> Any:
    return np.array([[row["rate"] - row["lower"], row["upper"] - row["rate"]] for row in rows]).reshape(-1, 2).T.clip(0)


def _by_code(chart: Chart, codes: list[str]) -> None:
    chart.axes.set_yticks(range(len(codes)), codes)
    chart.axes.set(ylim=(max(len(codes), 1) - 0.4, -0.6), xlim=(0, None))
    chart.axes.grid(False, axis="y")


def _rate_chart(rows: Records, corrected: Records, unit: str) -> str:
    with Chart(f"Failures per {unit}", "", size=(5.4, 1.6 + 0.26 * len(rows))) as chart:
        places, rates = np.arange(len(rows)), [row["rate"] for row in rows]
        chart.axes.barh(
            places,
            rates,
            0.6,
            xerr=_errors(rows),
            color="#8fbbe0",
            error_kw={"ecolor": COLOURS[0], "lw": 1},
            label="As labelled",
        )
        if mended := [next(own for own in corrected if own["code"] == row["code"]) for row in rows if corrected]:
            chart.axes.errorbar(
                [row["rate"] for row in mended],
                places + 0.22,
                xerr=_errors(mended),
                fmt="o",
                color=COLOURS[1],
                lw=1,
                label="Corrected",
            )
        _by_code(chart, [row["code"] for row in rows])
        return chart.image()


def _published_chart(analysis: Analysis, rows: Records) -> str | None:
    """None unless the rows are RDS-PP subsystems and the ratings are known, since the thesis counts per MW."""
    study = analysis.study
    megawatt_years = float(study.fleet.years() @ study.fleet.rated_mw)
    published = tomllib.loads((files("kpis") / "published_rates.toml").read_text(encoding="utf-8"))
    if np.isnan(megawatt_years) or study.counter.tree.root != "G" or study.counter.level != 2:
        return None
    scale = study.exposure / megawatt_years
    own = [row | {name: row[name] * scale for name in ("rate", "lower", "upper")} for row in rows]
    common = [code for code, rate in published["onshore"].items() if rate >= 0.05 and code != WHOLE_TURBINE]
    codes = list(dict.fromkeys([*(row["code"] for row in own), *common]))
    with Chart("Failures per MW-year", "", size=(5.4, 1.6 + 0.26 * len(codes))) as chart:
        chart.axes.errorbar(
            [row["rate"] for row in own],
            range(len(own)),
            xerr=_errors(own),
            fmt="o",
            color=COLOURS[0],
            lw=1,
            label="This fleet",
        )
        for (site, rates), marker, colour in zip(published.items(), "^s", COLOURS[1:], strict=False):
            chart.axes.plot(
                [rates.get(code, np.nan) for code in codes],
                range(len(codes)),
                marker,
                color=colour,
                label=f"Thesis, {site}",
            )
        _by_code(chart, codes)
        return chart.image()


def _split_chart(name: str, rows: Records, unit: str) -> str:
    with Chart(_AXES.get(name, name), f"Failures per {unit}", size=(5.4, 3)) as chart:
        chart.axes.errorbar(
            range(len(rows)), [row["rate"] for row in rows], _errors(rows), fmt="o", color=COLOURS[0], lw=1
        )
        every = -(-len(rows) // (_MOST_LABELS if name in _AXES else 30))
        labels = [row["value"][:20] or "(none)" for row in rows[::every]]
        slanted: dict[str, Any] = {"rotation": 45, "ha": "right"} if sum(map(len, labels)) > 45 else {}
        chart.axes.set_xticks(range(0, len(rows), every), labels, **slanted)
        chart.axes.set(xlim=(-0.6, len(rows) - 0.4), ylim=(0, None))
        return chart.image()
