"""The section's plots, as data URIs."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from formats.html_report import COLOURS, Chart
from kpis.trends.nelson_aalen import Curve
from kpis.trends.phases import Phase

_PHASE_COLOURS = {"early failures": COLOURS[0], "constant": COLOURS[2], "wear-out": COLOURS[1]}
_GREY = "#8a94a0"


def curve_plot(curve: Curve, phases: Sequence[Phase]) -> str:
    # Evenly spaced on the log axis: thousands of points would only make the page heavy.
    shown = np.unique(np.searchsorted(curve.ages, np.geomspace(curve.ages[0], curve.ages[-1], 200)))
    shown = shown[shown < len(curve.ages)]
    ages, cumulative = curve.ages[shown], curve.cumulative[shown]
    with Chart("Age in years", "Failures per turbine so far") as chart:
        axes = chart.axes
        axes.set(xscale="log", yscale="log")
        if not phases:
            axes.plot(ages, cumulative, "o", color=COLOURS[0], label="Observed")
        for phase in phases:
            inside = (ages >= phase.start) & (ages <= phase.end)
            label = (phase.name or "not classified").capitalize()
            label += "" if phase.delta is None else f", δ = {phase.delta:.2f}"
            colour = _PHASE_COLOURS.get(phase.name, _GREY)
            axes.plot(ages[inside], cumulative[inside], "o", markersize=3, color=colour, label=label)
        for phase in phases[1:]:
            axes.axvline(phase.start, color=_GREY, linewidth=0.7)
        for axis, values in ((axes.xaxis, ages), (axes.yaxis, cumulative)):
            # The default labels are formulas, which the reports' style does not typeset.
            decades = np.log10(values[-1] / values[0])
            digits = "123456789" if decades < 0.7 else "125" if decades < 2 else ""
            axis.set_major_formatter(lambda at, _: f"{at:g}")
            axis.set_minor_formatter(_tick_labels(digits))
        return chart.image(columns=2)


def _tick_labels(digits: str) -> Callable[[float, float], str]:
    return lambda at, _: f"{at:g}" if f"{at:e}"[0] in digits else ""


def inclusion_plot(rates: Mapping[str, float]) -> str:
    names = sorted(rates, key=rates.__getitem__)
    with Chart("Subsamples that selected it", "", "x", (5.4, 0.9 + 0.27 * len(names))) as chart:
        colours = [COLOURS[0] if rates[name] > 0.5 else _GREY for name in names]
        chart.axes.barh(range(len(names)), [rates[name] for name in names], color=colours)
        chart.axes.set_yticks(range(len(names)), [name if len(name) <= 30 else f"{name[:29]}…" for name in names])
        chart.axes.axvline(0.5, color=_GREY, linestyle="--", linewidth=0.8)
        chart.axes.set_xlim(0, 1)
        return chart.image()
