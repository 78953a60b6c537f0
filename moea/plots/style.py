"""What all plots share."""

import io
import warnings
from typing import TYPE_CHECKING, Any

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
_DASHES = ("-", "--", ":")

REFERENCE_COLOUR = "#C8C8C8"


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def dashes(index: int) -> str:
    return _DASHES[index // len(_COLOURS) % len(_DASHES)]


def literal(label: object) -> str:
    """A user's text, kept from being read as mathematics."""
    return str(label).replace("$", r"\$")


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
    with (
        rc_context({"pdf.fonttype": 42, "text.usetex": False}),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        figure.savefig(
            data,
            format=kind,
            dpi=130 if kind == "png" else 200,
            metadata={"CreationDate": None} if kind == "pdf" else None,
        )
    figure.set_layout_engine("none")  # The layout is settled, and a second format need not pay for it again.
    return data.getvalue()
