"""Figures made of panels, each a journal's column wide. A panel is drawn once, and saved both alone and with others."""

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moea.plots.fonts import choose_fonts
from moea.plots.style import literal, new_figure, rendered
from moea.report.grid import wrapped

# In inches. 84 mm is the narrowest of the usual columns, so no journal needs to shrink the text.
WIDTH = 3.3
_PAD, _LEAST_AXES_WIDTH = 0.05, 0.8
# Matplotlib cannot measure the labels of 3-D axes before it draws them, so these have fixed room.
_MARGINS_3D = np.array([0.4, 0.12, 0.15, 0.0])
_DPI = 180
_STYLE = {
    # Both come with Matplotlib. The first matches the Times of most journals, and is three times as quick to embed.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9,
    "axes.labelsize": 10,
    "axes.titlesize": 10,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9,
    "grid.color": "#DDDDDD",
    "axes.formatter.use_mathtext": False,
    "mathtext.fontset": "stix",
    "text.usetex": False,
}


class Panel(NamedTuple):
    """`draw` takes the axes, whose `height` is in inches. `name` ends the name of the panel's file."""

    name: str
    title: str
    draw: Callable[[Any], Any]
    height: float = 1.9
    is_3d: bool = False
    is_highlighted: bool = False


class Drawing(NamedTuple):
    """A figure, described by data that any worker can draw."""

    name: str
    caption: str
    panels: list[Panel]


class Images(NamedTuple):
    """The PDF of the whole figure, and a PDF and a PNG of each panel."""

    whole: bytes
    pdfs: list[bytes]
    pngs: list[bytes]


@dataclass
class _Drawn:
    """`margins` are the room that the labels need on the left, below, on the right and above, in inches."""

    axes: Any
    legend: Any
    axes_height: float
    margins: Any

    @property
    def height(self) -> float:
        return self.axes_height + self.margins[1] + self.margins[3]

    def move_to(self, left: float, bottom: float) -> None:
        figure = self.axes.figure
        width = max(_LEAST_AXES_WIDTH, WIDTH - self.margins[0] - self.margins[2])
        box = np.array([left + self.margins[0], bottom + self.margins[1], width, self.axes_height])
        self.axes.set_position(box / np.tile(figure.get_size_inches(), 2))
        if self.legend:
            self.legend.set_bbox_to_anchor((left + WIDTH / 2, bottom), figure.dpi_scale_trans)


def render(drawing: Drawing, _: None = None) -> Images:
    """Draw a figure in two columns, which is the width of a page."""
    from matplotlib import rc_context
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    # `choose_fonts` gives one notice where Matplotlib would warn of each missing glyph.
    with rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):  # type: ignore[arg-type]
        figure = new_figure(WIDTH, 3, layout="none")
        figure.set_dpi(_DPI)
        canvas = FigureCanvasAgg(figure)
        drawn = [_draw(panel, figure) for panel in drawing.panels]
        n_columns, pitch = min(2, len(drawn)), max(own.height for own in drawn)
        height = pitch * -(-len(drawn) // n_columns)
        tops = [(WIDTH * (k % n_columns), pitch * (k // n_columns)) for k in range(len(drawn))]
        figure.set_size_inches(WIDTH * n_columns, height)
        for own, (left, top) in zip(drawn, tops):
            own.move_to(left, height - top - own.height)
        whole = rendered(figure, "pdf")
        pixels = _pixels(canvas)
        pngs = [_png(pixels, left, top, own.height) for own, (left, top) in zip(drawn, tops)]
        return Images(whole, [whole] if len(drawn) == 1 else [_alone(own, drawn) for own in drawn], pngs)


def _draw(panel: Panel, figure: Any) -> _Drawn:
    axes = figure.add_axes((0.17, 0.2, 0.8, panel.height / 3), projection="3d" if panel.is_3d else None)
    panel.draw(axes)
    weight = "bold" if panel.is_highlighted else "normal"
    # Placing a title by measuring is slow, and is needed only above ticks.
    place = None if axes.xaxis.get_label_position() == "top" else 0.97 if panel.is_3d else 1
    axes.set_title(literal("\n".join(wrapped(panel.title, 36))), fontweight=weight, y=place)
    choose_fonts(axes)
    drawn = _Drawn(axes, _legend_below(axes), panel.height, _MARGINS_3D.copy())
    if panel.is_3d:
        drawn.margins[3] = axes.title.get_window_extent().height / _DPI + 0.07
        return drawn
    # Ticks and centred labels change with the axes' width, so the room is measured again if that has changed much.
    for _ in range(3):
        outer, inner = axes.get_tightbbox().extents, axes.get_window_extent().extents
        drawn.margins = (outer - inner) * [-1, -1, 1, 1] / _DPI + _PAD
        drawn.margins[1] += drawn.legend.get_window_extent().height / _DPI + _PAD if drawn.legend else 0
        drawn.move_to(0, 0)
        if abs(axes.get_window_extent().width - inner[2] + inner[0]) < 0.2 * _DPI:
            break
    return drawn


def _legend_below(axes: Any) -> Any:
    """The legend in as many columns as fit, where it hides no curve."""
    if not (inside := axes.get_legend()):
        return None
    labels = [
        "\n".join(part for line in text.get_text().split("\n") for part in _legend_lines(line))
        for text in inside.get_texts()
    ]
    widest = max(text.get_window_extent().width for text in inside.get_texts()) / _DPI
    n_columns = max(1, int((WIDTH - _PAD) / (widest + 0.5)))
    spacing = {"columnspacing": 0.8, "handlelength": 2.8, "handletextpad": 0.4, "labelspacing": 0.3, "borderaxespad": 0}
    legend = axes.legend(inside.legend_handles, labels, ncols=n_columns, loc="lower center", frameon=False, **spacing)
    legend.set_in_layout(False)
    choose_fonts(legend)
    return legend


def _legend_lines(line: str) -> list[str]:
    """A formula must not be cut."""
    return [line] if re.search(r"(?<!\\)\$", line) else wrapped(line, 44)


def _alone(own: _Drawn, drawn: list[_Drawn]) -> bytes:
    for other in drawn:
        other.axes.set_visible(other is own)
    own.axes.figure.set_size_inches(WIDTH, own.height)
    own.move_to(0, 0)
    return rendered(own.axes.figure, "pdf")


def _pixels(canvas: Any) -> Any:
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[:, :, :3]


def _png(pixels: Any, left: float, top: float, height: float) -> bytes:
    """A palette makes the page a third as large."""
    from PIL import Image

    left, top, right, bottom = (round(_DPI * edge) for edge in (left, top, left + WIDTH, top + height))
    data = io.BytesIO()
    Image.fromarray(pixels[top:bottom, left:right]).quantize(method=Image.Quantize.MAXCOVERAGE).save(data, "png")
    return data.getvalue()
