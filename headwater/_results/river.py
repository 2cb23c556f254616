"""What one simulation gives at each node of a network."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from headwater._engine.columns import site_columns
from headwater._ensemble.gauges import gauge_label
from headwater._ensemble.single_run import Simulation, simulate_in_full
from headwater._results.evidence import evidence_outputs
from headwater._results.flow_scores import flow_scores
from headwater._results.glacier_years import glacier_outputs
from headwater._results.parts import Part, merged
from headwater._runtime.result_table import ResultTable, stacked
from headwater._study.data import StudyData
from headwater._study.provenance import river_plan
from headwater._study.river.site import Site
from headwater._summaries.run import NodeSummary
from headwater_core.base.typing import Floats
from headwater_core.component.model import VariableRef
from headwater_core.component.network import Gauge
from headwater_core.schema.river import INFLOW, ORIGINS
from headwater_core.schema.shared import DISCHARGE_KEY

NODE_MEANING = {"node": ("", "The node of the network")}
_MEANINGS = {
    "date": ("", "The step's start"),
    **NODE_MEANING,
    "discharge_m3s": ("m3 s-1", "Simulated flow in the river below the node"),
    "observed_m3s": ("m3 s-1", "Observed discharge"),
    "level_m": ("m", "A lake's level at the step's end"),
}
_LEVEL_SCORES = ("nse", "r2", "calendar_nse", "pairs")
_FAR_PERCENT, _FEW_LEVELS, _POOR_NSE = 15, 10, 0.5
_OF_SUB_BASINS = ("glacier_years", "glaciers", "glacier_balances", "balance_comparison")


def river_refs(data: StudyData) -> dict[str, dict[str, VariableRef]]:
    """By node and column, its flows, levels and stores."""
    found = {}
    for site, columns in zip(data.sites, site_columns(data.network).values(), strict=True):
        own = {name: ref for name, ref in columns.items() if ref.node == site.outlet and not ref.variable.is_rate}
        arriving = {"inflow_m3s": data.network[site.arrival].ref(DISCHARGE_KEY)} if site.structure else {}
        found[site.name] = own | arriving if site.structure else {"discharge_m3s": own["discharge_m3s"]}
    return found


def place_in(whole: StudyData, part: StudyData) -> dict[str, str]:
    """Where the outlet of what `at` has given lies in the whole network."""
    site = next(each for each in whole.sites if each.name == part.sites[-1].name)
    return {"node": site.name, "flow": DISCHARGE_KEY if site.outlet == part.network.outlet.id else INFLOW}


def river_outputs(data: StudyData, simulation: Simulation) -> Part:
    if not data.sites:
        return Part()
    plan, values, meanings = river_plan(data), simulation.by_ref, dict(_MEANINGS)
    by_node: dict[str, dict[str, Floats]] = {}
    for name, refs in river_refs(data).items():
        by_node[name] = {column: values[ref] for column, ref in refs.items()}
        meanings |= {e: (ref.variable.units, ref.variable.meaning) for e, ref in refs.items() if e not in meanings}
        plan[name]["means"] = {column: _mean(data, each) for column, each in by_node[name].items()}
    meanings |= {"inflow_m3s": ("m3 s-1", "Flow that arrives at the structure")} if "inflow_m3s" in meanings else {}
    for name, columns in site_columns(data.network).items():
        plan[name] |= _sources(data, {column: values[ref] for column, ref in columns.items()})
    warnings = []
    for gauge in (each for each in data.gauges if each.record):
        is_discharge, units = gauge.kind == DISCHARGE_KEY, gauge.output.variable.units
        column = "observed_m3s" if is_discharge else f"observed_{gauge.kind}_{'m3s' if gauge.is_flow else units}"
        by_node[gauge.site][column] = gauge.observed
        meanings.setdefault(column, (units, f"Observed {gauge.kind}"))
        simulated = values[gauge.output]
        scored = flow_scores(data.seen_by(gauge), simulated) if gauge.is_flow else _of_level(data, gauge, simulated)
        summary: Any = plan[gauge.site]
        summary["scores" if is_discharge else f"{gauge.kind}_scores"] = scored.entries["scores"]
        warnings += [f"At {gauge_label(gauge)}: {text}" for text in scored.warnings if gauge is not data.gauge]
    for node in plan.values():
        node.setdefault("scores", {})
    tables = {"nodes": _nodes(data, by_node, meanings)}
    return merged(Part({"network": plan}, tables, warnings), _sub_basins(data, simulation, plan))


def review_gauges(data: StudyData, nodes: Mapping[str, Any]) -> Iterator[str]:
    """For a calibration: the fitted gauges that it serves badly. The outlet's has a review of its own."""
    for gauge in (each for each in data.fitted_gauges if each is not data.gauge):
        scores = nodes[gauge.site]["scores" if gauge.kind == DISCHARGE_KEY else f"{gauge.kind}_scores"]["calibration"]
        has_skill = scores["nse"] >= np.fmax(scores["calendar_nse"], _POOR_NSE)
        if not has_skill or abs(scores.get("pbias_percent", 0)) > _FAR_PERCENT:
            bias = f", and the bias {scores['pbias_percent']:+.0f} %" if gauge.is_flow else ""
            yield (
                f"At {gauge.site}, the {gauge.kind} is fitted poorly: its calibration NSE is {scores['nse']:.2f}{bias}."
                " Check the node's inputs, or give it parameters of its own with `free`."
            )


def _mean(data: StudyData, series: Floats) -> float:
    return float(np.average(series, weights=data.clock.days * data.periods.after_warm_up))


def _sources(data: StudyData, series: Mapping[str, Floats]) -> NodeSummary:
    steps = data.periods.after_warm_up
    totals = {
        source: series[f"runoff_{source}_mm"][steps].sum() for source in ORIGINS if f"runoff_{source}_mm" in series
    }
    whole = series["runoff_mm"][steps].sum() or np.nan
    return {"sources_percent": {source: 100 * each / whole for source, each in totals.items()}}


def _of_level(data: StudyData, gauge: Gauge, simulated: Floats) -> Part:
    """Above the lowest value, since the scores of flow take no negative ones. None that is kept needs a zero."""
    datum = np.fmin.reduce(np.append(gauge.observed, simulated))
    scores = flow_scores(data.seen_by(gauge._replace(observed=gauge.observed - datum)), simulated - datum)
    kept = {period: {name: own[name] for name in _LEVEL_SCORES} for period, own in scores.entries["scores"].items()}
    seen, warnings = ~np.isnan(gauge.observed), []
    if seen.sum() > _FEW_LEVELS and abs(error := (simulated - gauge.observed)[seen].mean()) > np.ptp(
        gauge.observed[seen]
    ):
        warnings.append(
            f"The simulation is off by {error:+,.2f} {gauge.output.variable.units} on average, which is more than the"
            " observations ever vary. Check their datum and unit."
        )
    return Part({"scores": kept}, warnings=warnings)


def _nodes(data: StudyData, by_node: Mapping[str, Mapping[str, Floats]], meanings: Mapping[str, Any]) -> ResultTable:
    dates, unknown = data.clock.dates.astype("M8[s]"), np.full(len(data.clock), np.nan)
    columns = {"date": np.tile(dates, len(by_node)), "node": np.repeat(np.array(list(by_node), object), len(dates))}
    columns |= {e: np.concatenate([own.get(e, unknown) for own in by_node.values()]) for e in list(meanings)[2:]}
    return ResultTable(pd.DataFrame(columns, copy=False), meanings)


def _sub_basins(data: StudyData, simulation: Simulation, plan: dict[str, NodeSummary]) -> Part:
    """Where there are several, each one's glaciers, and its snow and ice beside their observations."""
    tables: dict[str, list[ResultTable]] = {}
    warnings = []
    for site in _worth_a_run(data):
        own = data.sub_basin(site)
        run = simulate_in_full(own, simulation.member)
        part = merged(glacier_outputs(own, run, constrained=True), evidence_outputs(own, run))
        warnings += [f"At {site.name}: {text}" for text in part.warnings]
        plan[site.name] |= {"evidence": part.entries["evidence"]} if part.entries.get("evidence") else {}
        if glacier := part.entries.get("glacier"):
            plan[site.name]["glacier"] = glacier
            del glacier["unconstrained"]
        for name in (name for name in _OF_SUB_BASINS if name in part.tables):
            frame = (table := part.tables[name]).frame
            frame = (frame.reset_index() if frame.index.name else frame.copy()).assign(node=site.name)
            meanings = {"year": ("1", "Balance year"), **NODE_MEANING, **table.meanings}
            label = name if name == "glaciers" else f"node_{name}"
            tables.setdefault(label, []).append(ResultTable(frame[["node", *frame.columns[:-1]]], meanings))
    return Part(tables={name: stacked(own) for name, own in tables.items()}, warnings=warnings)


def _worth_a_run(data: StudyData) -> Iterator[Site]:
    for site in () if data.is_one_basin else data.sites:
        if site.basin and site.basin.bands and (site.evidence.is_given or site.basin.bands.glaciers):
            yield site
