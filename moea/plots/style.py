"""What all plots share."""

import io
import warnings
from functools import cache
from typing import TYPE_CHECKING, Any

from moea.base.mathematics import typeset
from moea.plots.fonts import choose_fonts, pdf_font_type

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Paul Tol's colours, which stay distinct under the common forms of colour blindness.
_COLOURS = (
    "#4477AA",
    "#EE6677",
    "#228833",
    "#CCBB44",
    "#66CCEE",
    "#AA3377",
    "#EE7733",
    "#555555",
    "#332288",
    "#44AA99",
)
# Dashes and markers tell lines apart in grey. A solid line is kept for the one that stands out.
_DASHES = ((0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (2, 2)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))
_MARKERS = "s^Dvx+<>p*hPX"

HIGHLIGHT_COLOUR, REFERENCE_COLOUR, REGION_COLOUR = "#000000", "#B4B4B4", "#E8E8E8"


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def line_style(index: int, is_highlighted: bool) -> dict[str, Any]:
    """The arguments of `plot` for one algorithm's line."""
    if is_highlighted:
        return {"color": HIGHLIGHT_COLOUR, "lw": 1.8, "marker": "o", "ms": 3.5, "zorder": 3}
    marker = {"marker": _MARKERS[index % len(_MARKERS)], "ms": 4, "mfc": "white", "mew": 0.9}
    return {"color": colour(index), "lw": 1.2, "ls": _DASHES[index % len(_DASHES)], **marker}


def add_legend(axes: Any, lines: dict[str, Any]) -> None:
    """Name the lines. Matplotlib would leave out a line whose own label starts with an underscore."""
    if lines:
        axes.legend(list(lines.values()), list(map(literal, lines)), frameon=False)


def literal(label: object) -> str:
    """A user's text, kept from being read as mathematics, but for the formulas that are marked in it."""
    return typeset(str(label), lambda text: text.replace("$", r"\$"), _formula)


@cache
def _formula(source: str) -> str:
    """One that needs more of LaTeX than Matplotlib has is shown as it was typed."""
    from matplotlib.mathtext import MathTextParser

    try:
        MathTextParser("path").parse(f"${source}$")
    except ValueError:
        return f"${source}$".replace("$", r"\$")
    return f"${source}$"


def axes_or_new(ax: Any, projection: str | None = None) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot(projection=projection)
    if ax.name != "3d":
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def new_figure(width: float, height: float, layout: Any = "constrained") -> "Figure":
    """A figure that pyplot, and so any screen, knows nothing of."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout=layout)


def rendered(figure: "Figure", kind: str) -> bytes:
    """The bytes of a png or a pdf, the same each time."""
    from matplotlib import rc_context

    data = io.BytesIO()
    choose_fonts(figure)
    with (
        rc_context({"pdf.fonttype": pdf_font_type(figure), "text.usetex": False, "savefig.bbox": "standard"}),
        warnings.catch_warnings(action="ignore", category=UserWarning),  # Missing glyphs have had one notice.
    ):
        figure.savefig(
            data,
            format=kind,
            dpi=130 if kind == "png" else 250,
            metadata={"CreationDate": None} if kind == "pdf" else None,
        )
    figure.set_layout_engine("none")  # The layout is settled, and a second format need not pay for it again.
    return data.getvalue()
