"""The report's charts. Each takes one field's scores by method, and gives an image."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from formats.html_report import COLOURS, Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Methods = Mapping[str, Mapping[str, Any]]
_GUIDE = "#8a94a0"


def review(methods: Methods, target: float | None) -> str:
    with Chart("Share of reports reviewed by a person", "Precision of the rest", percent="xy") as chart:
        for number, (method, scores) in enumerate(methods.items()):
            points = [point for point in scores["review"] if point["precision"] is not None]
            reviewed, precision = ([point[key] for point in points] for key in ("reviewed", "precision"))
            chart.axes.plot(reviewed, precision, marker=".", markersize=3, label=method, **_line(number))
        ours = next(iter(methods.values()))
        if ours["precision"]["mean"] is not None:
            point = 1 - ours["accepted"]["mean"], ours["precision"]["mean"]
            chart.axes.plot(
                *point, "o", color=COLOURS[0], markersize=9, markeredgecolor="white", label="threshold in use"
            )
        if target:
            chart.axes.axhline(target, color=_GUIDE, linestyle=":", linewidth=1, label="target")
        chart.axes.set_xlim(-0.02, 1.02)
        _cap(chart.axes)
        return chart.image()


def calibration(methods: Methods) -> str:
    with Chart("Stated confidence", "Share right", percent="xy") as chart:
        for number, (method, scores) in enumerate(methods.items()):
            said, right, counts = ([b[key] for b in scores["calibration"]] for key in ("confidence", "right", "count"))
            chart.axes.plot(said, right, label=method, **_line(number))
            sizes = [8 + 160 * count / sum(counts) for count in counts]
            chart.axes.scatter(said, right, sizes, color=_line(number)["color"], zorder=3)
        chart.axes.plot([0, 1], [0, 1], color=_GUIDE, linestyle=":", linewidth=1, label="perfect")
        return chart.image()


def precision_recall(curves: Mapping[str, Mapping[str, Any]], dashed: bool = True) -> str:
    with Chart("Recall", "Precision", percent="xy") as chart:
        for number, (name, curve) in enumerate(curves.items()):
            label = f"{name if len(name) <= 26 else name[:25] + '…'} ({curve['average_precision']:.2f})"
            recall, precision = [0, *curve["recall"]], [curve["precision"][0], *curve["precision"]]
            chart.axes.plot(recall, precision, label=label, **_line(number, dashed))
        chart.axes.set(xlim=(0, 1.02), ylim=(0, 1.02))
        return chart.image(columns=2)


def learning(points: Sequence[tuple[int, Methods]], figure: str, label: str) -> str:
    """`points` are training sizes with their scores."""
    with Chart("Reports in the training set", label, percent="y" if figure != "macro_f1" else "") as chart:
        for number, method in enumerate(points[-1][1]):
            known = [(rows, methods[method][figure]) for rows, methods in points if method in methods]
            sizes = [rows for rows, _ in known]
            chart.axes.plot(sizes, [value["mean"] for _, value in known], marker="o", label=method, **_line(number))
            ends = ([v["mean"] if v[end] is None else v[end] for _, v in known] for end in ("lower", "upper"))
            lower, upper = ends
            chart.axes.fill_between(sizes, lower, upper, color=_line(number)["color"], alpha=0.12, linewidth=0)
        chart.axes.set_xlim(left=0)
        _cap(chart.axes)
        return chart.image()


def _line(number: int, dashed: bool = True) -> dict[str, Any]:
    """Dashes tell the methods apart in print too."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": ("-", "--", "-.")[number % 3] if dashed else "-"}


def _cap(axes: "Axes") -> None:
    low, high = axes.get_ylim()
    axes.set_ylim(max(low, -0.005), min(high, 1.005))
