"""Reports as one HTML file that loads nothing: control rooms are often offline."""

import base64
import io
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from formats.atomic import replacing

# Told apart with any kind of colour blindness.
COLOURS = ("#0b63a8", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_UNDEFINED = "–"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name with two dollar signs is not a formula
    "text.usetex": False,
    "svg.fonttype": "none",  # the browser draws the text, and has fonts for every script
    "svg.hashsalt": "windlabel",  # the same figures give the same file
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a94a0",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "legend.frameon": False,
    "lines.markersize": 4,
}


class Chart:
    """One plot in the reports' style. Draw on `axes` and call `image` inside the `with` block."""

    def __init__(self, x: str, y: str, percent: str = "", size: tuple[float, float] = (5.4, 3.7)) -> None:
        """`percent` names the axes that hold shares: "x", "y" or "xy"."""
        self._labels, self._percent, self._size = (x, y), percent, size

    def __enter__(self) -> Self:
        # Matplotlib is slow to import, and pyplot would pick a window system and keep every figure.
        from matplotlib import rc_context
        from matplotlib.figure import Figure
        from matplotlib.ticker import FuncFormatter

        with ExitStack() as stack:
            stack.enter_context(rc_context(_STYLE))
            self.figure = Figure(figsize=self._size, layout="constrained")
            self.axes = self.figure.add_subplot(xlabel=self._labels[0], ylabel=self._labels[1])
            for name in self._percent:
                getattr(self.axes, f"{name}axis").set_major_formatter(FuncFormatter(lambda at, _: f"{100 * at:.4g}%"))
            self._style = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._style.close()

    def image(self, columns: int = 4) -> str:
        """A data URI for `<img src>`, with a legend below. As an image, an SVG can run and load nothing."""
        if self.axes.get_legend_handles_labels()[0]:
            self.figure.legend(loc="outside lower center", ncols=columns, fontsize=9, columnspacing=1.2)
        svg = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"


def write_page(package: str, template: str, path: Path, **context: object) -> None:
    """Renders a template from the package's `templates` folder, which may extend `base.html.j2`."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("formats")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(percent=_percent, decimal=_decimal, whole=lambda value: _decimal(value, 0))
    page = environment.get_template(template).render(context)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")


def _percent(value: float | None, digits: int = 1) -> str:
    return _UNDEFINED if value is None else f"{value:.{digits}%}"


def _decimal(value: float | None, digits: int = 3) -> str:
    return _UNDEFINED if value is None else f"{value:,.{digits}f}"
