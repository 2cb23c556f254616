"""A network's nodes and gauges as small tables of text."""

from collections.abc import Iterator
from typing import Any

from headwater._report.outlook import amount, issued_name, span_name
from headwater._report.tables.climate import kind_of_bounds, scenario_label
from headwater._report.tables.text_table import TextTable, number
from headwater._summaries.run import Row
from headwater._summaries.summary import Summary

_MOST_ROWS = 60


def gauges_of(summary: Summary) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The node, the kind and the scores by period of each one that is scored."""
    nodes: dict[str, Any] = summary.get("network", {})
    for name, node in nodes.items():
        for kind in node["observed"]:
            if scores := node.get("scores" if kind == "discharge" else f"{kind}_scores"):
                yield name, kind, scores


def place_name(node: str, kind: str) -> str:
    return node if kind == "discharge" else f"{node}, {kind}"


def river_tables(summary: Summary) -> Iterator[TextTable]:
    tables = [_gauges(summary), _nodes(summary)]
    for key, make in (("forecast", _forecasts), ("hindcast", _hindcasts), ("project", _projections)):
        tables += [make(summary, summary.get("at_nodes", []))] if key in summary else []
    for table in (table for table in tables if table.rows):
        is_long = len(table.rows) > _MOST_ROWS
        yield TextTable(table.title, [], [], "They are too many to list. See summary.json.") if is_long else table


def _gauges(summary: Summary) -> TextTable:
    def cells(scores: dict[str, Any]) -> Iterator[str]:
        for period in ("calibration", "validation"):
            yield number(scores[period]["nse"]) if period in scores else ""
        last = scores.get("validation") or scores.get("calibration") or {}
        yield number(last["pbias_percent"], "+.1f") if "pbias_percent" in last else ""

    rows = [
        [place_name(name, kind), *cells(scores), "kept for validation" * summary["network"][name]["validation_only"]]
        for name, kind, scores in gauges_of(summary)
    ]
    note = "The bias is that of the validation years, if there are any. It is positive when the simulation is too high."
    return TextTable("Gauges", ["Gauge", "Calibration NSE", "Validation NSE", "Bias (%)", ""], rows, note, True, 1)


def _nodes(summary: Summary) -> TextTable:
    rows, is_given = [], any(node["has_inflow"] for node in summary["network"].values())
    shown = ["rain", "snow", "ice", *["inflow"] * is_given]
    for name, node in ((name, node) for name, node in summary["network"].items() if "means" in node):
        means, shares = node["means"], node["sources_percent"]
        flows = (amount(means[column]) if column in means else "" for column in ("discharge_m3s", "diverted_m3s"))
        sources = (number(shares.get(source) or 0, ".0f") for source in shown)
        rows.append([name, f"{node['catchment_km2']:,.1f}", *flows, *sources])
    header = ["Node", "Area (km²)", "Flow (m³/s)", "Diverted (m³/s)", *(f"{each.title()} (%)" for each in shown)]
    note = (
        "Means after the warm-up, in the river below each node. The area is that of its sub-basin and those upstream."
    )
    note += " It leaves out where a given inflow comes from, and so do all depths in mm." * is_given
    return TextTable("Nodes", header, rows, note, wide=True)


def _forecasts(_: Summary, found: list[Row]) -> TextTable:
    rows = [
        [place_name(row["node"], row["flow"]), *(amount(row[f"q{level}_hm3"]) for level in (10, 50, 90))]
        for row in found
    ]
    title = f"Along the river, {span_name(found[0])} (hm³)" if found else ""
    note = (
        "There is one chance in ten of less than the low volume, and one in ten of more than the high. Each place is"
        " updated from its own gauge alone, so the volumes need not add up."
    )
    return TextTable(title, ["Place", "Low", "Median", "High"], rows, note)


def _hindcasts(_: Summary, found: list[Row]) -> TextTable:
    rows = [
        [
            place_name(row["node"], row["flow"]),
            issued_name(row["issued"]),
            *(number(row[name], ".0%") for name in ("crps_skill", "coverage_80")),
        ]
        for row in found
    ]
    header = ["Gauge", "Issued", "Skill against the past", "Held by the 80 % range"]
    return TextTable("The season's volume at each gauge", header, rows, wide=True)


def _projections(summary: Summary, found: list[Row]) -> TextTable:
    strategy = next(iter(summary["project"]["sets"]))
    by_key = {(e["scenario"], e["node"], e["flow"], e["measure"]): e for e in found if e["strategy"] == strategy}
    rows = []
    for (scenario, node, flow, measure), row in by_key.items():
        today = by_key["present", node, flow, "annual_m3s"]["median"]
        if measure == "annual_change_percent" and (today or by_key[scenario, node, flow, "annual_m3s"]["median"]):
            low, change, high = (number(row[bound], "+.1f") for bound in ("lower", "median", "upper"))
            future = amount(by_key[scenario, node, flow, "annual_m3s"]["median"])
            changes = change + f" ({low} to {high})" * (low != high)
            rows.append(
                [place_name(node, flow), scenario_label(summary, scenario, False), amount(today), future, changes]
            )
    header = ["Place", "Scenario", "Today (m³/s)", "Then (m³/s)", "Change (%)"]
    note = (
        f"Mean flows: the median, with the {kind_of_bounds(summary)} in brackets. node_changes.csv has the low flows."
    )
    return TextTable("Along the river", header, rows, note, wide=True)
