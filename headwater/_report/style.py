"""The look that all figures share.

Colours are from the palettes of Okabe and Ito and of Tol, which people with colour blindness can tell apart. So that
a figure also reads in grey, no two things on one panel differ by hue alone.
"""

from typing import Any

from headwater._report.tables import text_table

SOURCE_LABELS = text_table.SOURCE_LABELS
OBSERVED = "#111111"
SIMULATED = "#1b83c4"
INTERVAL = "#86b9de"
PREDICTION = "#c9d6e2"
ACCENT = "#d55e00"
MUTED = "#b5b5b5"
PRECIPITATION = "#55626e"
WARM_UP = "#ececec"
VALIDATION = "#fdf6e7"
SOURCE_COLOURS = {
    "rain": "#00875f",
    "snow": "#7cc6f0",
    "ice": "#332288",
    "initial": "#ececec",
    "created": "#e69f00",
    "inflow": "#cc79a7",
}
LOSS_TO_GAIN = "RdBu"  # no change is nearly white
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DISCHARGE = "Discharge (m³/s)"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#332288", "#e69f00", "#56b4e9", "#882255")
_DASHES = ("-", (0, (4, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (8, 2)), (0, (4, 1.2, 1, 1.2, 1, 1.2)))
_MARKERS = "os^DvPX"


def line(position: int) -> dict[str, Any]:
    """The colour and the dashes of one of several lines."""
    return {"color": _COLOURS[position % len(_COLOURS)], "linestyle": _DASHES[position % len(_DASHES)]}


def marker(position: int) -> dict[str, Any]:
    """The colour and the shape of one of several kinds of point."""
    return {"color": _COLOURS[position % len(_COLOURS)], "marker": _MARKERS[position % len(_MARKERS)]}


def source_fill(source: str, label: str = "") -> dict[str, Any]:
    """The sources differ in lightness, but for created water, which is hatched."""
    return {
        "facecolor": SOURCE_COLOURS[source],
        "edgecolor": "#444444",
        "linewidth": 0.3,
        "hatch": "////" if source == "created" else None,
        "label": label or SOURCE_LABELS[source],
    }


def source_line(source: str) -> dict[str, Any]:
    colour = "#888888" if source == "initial" else SOURCE_COLOURS[source]
    return marker(list(SOURCE_COLOURS).index(source)) | {"color": colour}
