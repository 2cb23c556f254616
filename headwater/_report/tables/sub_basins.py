"""The sub-basins that `outline` and `bands` list."""

from collections.abc import Iterator

from headwater._report.tables.text_table import TextTable, number
from headwater._summaries.summary import Summary

_MOST_ROWS = 100
_FIGURES = {
    "own_area_km2": ("Own area (km²)", ",.2f"),
    "area_km2": ("With upstream (km²)", ",.2f"),
    "moved_m": ("Moved (m)", ",.0f"),
    "bands": ("Bands", "d"),
    "glacier_area_km2": ("Glacier (km²)", ",.2f"),
    "ice_volume_km3": ("Ice (km³)", ".4g"),
    "river_km": ("River (km)", ",.1f"),
    "travel_days": ("Travel (days)", ".2f"),
}


def sub_basin_tables(summary: Summary) -> Iterator[TextTable]:
    nodes = (summary["outline"] if "outline" in summary else summary["bands"]).get("sub_basins", [])
    if len(nodes) > _MOST_ROWS:
        yield TextTable("Sub-basins", [], [], note="sub_basins.csv has a row for each.")
    elif nodes:
        shown = {key: each for key, each in _FIGURES.items() if any(node.get(key) is not None for node in nodes)}
        rows = [
            [
                node["name"],
                *("" if node[key] is None else number(node[key], form) for key, (_, form) in shown.items()),
                node["to"] or "(the outlet)",
            ]
            for node in nodes
        ]
        header = ["Name", *(label for label, _ in shown.values()), "Drains to"]
        yield TextTable("Sub-basins", header, rows, wide=True, text_columns=1)
