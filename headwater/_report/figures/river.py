"""A drawing of a network, and the simulation at each of its gauges."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.patheffects import withStroke

from headwater._report import style
from headwater._report.canvas import Canvas, Plot, date_axis
from headwater._report.labels import signed
from headwater._report.outlook import amount
from headwater._report.tables.river import gauges_of, place_name
from headwater._summaries.run import NodeSummary
from headwater._summaries.summary import Summary

_MOST_NAMED, _MOST_PANELS, _YEARS_SHOWN = 40, 8, 3
_HALO = [withStroke(linewidth=3, foreground="white")]  # so that a name can be read over a river
_SHAPES = "Ds^Pv"
_SERIES = {
    "discharge": ("discharge_m3s", "observed_m3s", "m³/s"),
    "level": ("mean_level_m", "observed_level_m", "m"),
    "storage": ("storage_hm3", "observed_storage_hm3", "hm³"),
}


def drawings(summary: Summary, tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, Callable[[Canvas], Plot]]]:
    if len(summary["network"]) > 1:
        yield "river", partial(_river, summary=summary)
    outlet = next(reversed(summary["network"])), "discharge"
    if "nodes" in tables and any((name, kind) != outlet for name, kind, _ in gauges_of(summary)):
        yield "gauges", partial(_gauges, summary=summary, nodes=tables["nodes"])


def _positions(nodes: Mapping[str, NodeSummary]) -> dict[str, tuple[float, float]]:
    """Each source has a row. A node is level with the largest river that reaches it, and a step further right."""
    feeders: dict[str | None, list[str]] = {}
    for name, node in nodes.items():
        feeders.setdefault(node["to"], []).append(name)
    places, rows = {}, 0
    waiting = [(name, 0.0, 0.0) for name in feeders[None]]
    while waiting:
        name, x, y = waiting.pop()
        places[name] = x, (rows := rows + 1) if math.isnan(y) else y
        largest_last = sorted(feeders.get(name, ()), key=lambda each: nodes[each]["catchment_km2"])
        waiting += [(each, x - 1, places[name][1] if each == largest_last[-1] else math.nan) for each in largest_last]
    return places


def _river(canvas: Canvas, summary: Summary) -> Plot:
    nodes, places = summary["network"], _positions(summary["network"])
    rows, steps = 1 + max(y for _, y in places.values()), -min(x for x, _ in places.values())
    (axes,) = canvas.panels(min(1.3 + 0.62 * rows, 9))
    largest, is_few = max(node["catchment_km2"] for node in nodes.values()) or 1, len(nodes) <= _MOST_NAMED
    structures = sorted({node["structure"] for node in nodes.values() if node["structure"]})
    nse = {name: own for name, _, own in gauges_of(summary)}
    size = 9 if is_few else 4
    for name, node in nodes.items():
        x, y = places[name]
        if node["to"]:
            (next_x, next_y), width = (
                places[node["to"]],
                1 + (4 if is_few else 2) * (node["catchment_km2"] / largest) ** 0.5,
            )
            axes.plot([x, next_x - 0.3, next_x], [y, y, next_y], color=style.INTERVAL, lw=width, zorder=1)
        if node["diverts_to"]:
            arrow = {"arrowstyle": "->", "color": style.ACCENT, "ls": "--", "connectionstyle": "arc3,rad=0.25"}
            axes.annotate("", places[node["diverts_to"]], (x, y), arrowprops=arrow | {"shrinkA": size, "shrinkB": size})
        look: dict[str, Any] = {"marker": "o", "color": style.SIMULATED, "label": "Sub-basin"}
        if node["structure"]:
            shape = _SHAPES[structures.index(node["structure"]) % len(_SHAPES)]
            look = {"marker": shape, "color": style.ACCENT, "label": node["structure"].capitalize()}
        elif not node["area_km2"]:
            look = {"marker": ">" if node["has_inflow"] else ".", "color": style.PRECIPITATION}
            look["label"] = "Given inflow" if node["has_inflow"] else "Junction"
        axes.plot(x, y, ls="", ms=size, **look)
        if node["observed"]:
            axes.plot(x, y, "o", ms=1.9 * size, mfc="none", color=style.OBSERVED, label="Gauge")
        if is_few:
            scores = nse.get(name, {})
            own = (scores.get("validation") or scores.get("calibration") or {}).get("nse")
            area = f"{amount(node['catchment_km2'])} km²" if node["catchment_km2"] else ""
            below = ", ".join(filter(None, [area, "" if own is None else f"NSE {signed(own, '.2f')}"]))
            text: dict[str, Any] = {
                "textcoords": "offset points",
                "ha": "center",
                "path_effects": _HALO,
                "fontsize": 9 if steps < 7 else 7,
            }
            axes.annotate(name[:22], (x, y), (0, 11), **text)
            axes.annotate(below if steps < 7 else "", (x, y), (0, -19), color=style.PRECIPITATION, **text)
    axes.set(xlim=(-steps - 0.4, 0.4), ylim=(rows - 0.4, -0.6))
    axes.set_axis_off()
    canvas.legend(axes)
    caption = "Water flows to the right. Distances are not to scale, and an area includes the sub-basins upstream."
    caption += " A dashed arrow is a diversion." * any(node["diverts_to"] for node in nodes.values())
    return Plot("The river", caption + " The NSE is that of validation, if there is one." * bool(nse and is_few))


def _gauges(canvas: Canvas, summary: Summary, nodes: pd.DataFrame) -> Plot:
    gauges = [(name, kind) for name, kind, _ in gauges_of(summary)]
    shown = gauges[-_MOST_PANELS:]
    panels = canvas.panels(0.5 + 1.55 * len(shown), len(shown))
    for axes, (name, kind) in zip(panels, shown, strict=True):
        simulated, observed, unit = _SERIES.get(kind, (f"{kind}_m3s", f"observed_{kind}_m3s", "m³/s"))
        own = nodes[nodes["node"] == name].set_index("date")
        last = own.index[own[observed].notna()].max()
        own = own.loc[last - pd.DateOffset(years=_YEARS_SHOWN) : last]
        axes.plot(own.index, own[observed], color=style.OBSERVED, lw=0.8, label="Observed")
        axes.plot(own.index, own[simulated], color=style.SIMULATED, lw=0.9, label="Simulated")
        axes.set_title(place_name(name, kind), loc="left", fontsize=10)
        axes.set_ylabel(unit)
        axes.ticklabel_format(axis="y", useOffset=False)
        date_axis(axes)
    canvas.legend(panels[0])
    more = f" These are the last {len(shown)} of {len(gauges)} gauges." * (len(gauges) > len(shown))
    return Plot("At the gauges", f"The last {_YEARS_SHOWN} years that each one has observed.{more}")
