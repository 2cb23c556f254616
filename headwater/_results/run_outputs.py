"""A simulation as the tables and summary entries that every workflow gives."""

import math
from collections.abc import Mapping

import pandas as pd

from headwater._engine.columns import result_columns
from headwater._ensemble.member_columns import meaning_of
from headwater._ensemble.single_run import Simulation
from headwater._ensemble.space import Space
from headwater._results.evidence import evidence_outputs
from headwater._results.flow_scores import flow_scores
from headwater._results.glacier_years import glacier_outputs
from headwater._results.parts import Part, merged
from headwater._results.river import river_outputs
from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater._summaries.summary import Entries
from headwater_core.base.diagnostics import Finding
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.members import Members, split_column
from headwater_core.schema.shared import GIVEN_SOURCE, SOURCES
from headwater_core.schema.variables import Variable

OBSERVED_MEANING = ("m3 s-1", "Observed discharge")
_SPAN_MEANING = ("m3 s-1", "Mean simulated discharge over the span of the observation, which is what is scored")
_FIRST_COLUMNS = (
    "discharge_m3s",
    "runoff_mm",
    "observed_m3s",
    "span_mean_m3s",
    *(f"runoff_{source}_mm" for source in (*SOURCES, GIVEN_SOURCE)),
)


def date_index(data: StudyData) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(data.clock.dates.astype("M8[s]"), name="date")


def column_meaning(variable: Variable) -> tuple[str, str]:
    """The units and description of a variable's column."""
    return ("mm", f"{variable.meaning} (total in the step)") if variable.is_rate else (variable.units, variable.meaning)


def series_table(data: StudyData, simulated: Mapping[str, Floats]) -> ResultTable:
    series = {**simulated, "observed_m3s": data.observed}
    if len(spans := data.observed_spans):
        series["span_mean_m3s"] = spans.spread(spans.means(series["discharge_m3s"]))
    order = [column for column in dict.fromkeys([*_FIRST_COLUMNS, *series]) if column in series]
    meanings = {column: column_meaning(ref.variable) for column, ref in result_columns(data.network).items()}
    meanings |= {"observed_m3s": OBSERVED_MEANING, "span_mean_m3s": _SPAN_MEANING}
    return ResultTable(pd.DataFrame(series, index=date_index(data))[order], meanings)


def run_outputs(data: StudyData, simulation: Simulation, constrained: bool) -> Part:
    """The simulation's series, scores, sources, budget and glacier, with what its review has found.

    `constrained` is whether its parameters were fitted to observations of the glacier.
    """
    series = simulation.series
    entries: Entries = {"water_balance": simulation.water_balance}
    if "runoff_rain_mm" in series:
        entries["sources_percent"] = _sources_percent(series, data.periods.after_warm_up)
    notes = []
    for node in data.network:
        if shooting := node.kernel_inputs.shooting:
            factor = simulation.member.columns[f"{node.id}.{shooting.parameter}"][0]
            place = f" at {node.site}" if node.site else ""
            notes.append(f"To arrive at {shooting.target}, {shooting.parameter} is {factor:.3f}{place}.")
    table = series_table(data, series)
    warnings = [finding.text for finding in simulation.findings]
    return merged(
        Part(tables={"series": table}),
        flow_scores(data, series["discharge_m3s"]),
        Part(entries, warnings=warnings, notes=notes),
        glacier_outputs(data, simulation, constrained),
        evidence_outputs(data, simulation),
        river_outputs(data, simulation),
    )


def findings_of(data: StudyData, simulation: Simulation) -> list[Finding]:
    """All that `run_outputs` would warn of, for a workflow that reports several runs."""
    glacier = glacier_outputs(data, simulation, constrained=True).warnings
    return [*simulation.findings, *(Finding(f"glacier {number}", text) for number, text in enumerate(glacier))]


def _sources_percent(series: Mapping[str, Floats], steps: Flags) -> dict[str, float]:
    total = math.fsum(series["runoff_mm"][steps]) or math.nan
    columns = {source: f"runoff_{source}_mm" for source in SOURCES}
    columns |= {GIVEN_SOURCE: given} if (given := f"runoff_{GIVEN_SOURCE}_mm") in series else {}
    return {
        source: 100 * math.fsum(series[column][steps]) / total if column in series else 0.0
        for source, column in columns.items()
    }


def members_table(space: Space, frame: pd.DataFrame) -> ResultTable:
    others = {column: meaning for column in frame.columns if (meaning := meaning_of(column))}
    return ResultTable(frame, space.meanings() | others, row="row" if "member" in frame else "member")


def uncalibrated_warnings(data: StudyData, members: Members) -> list[str]:
    varied = {split_column(column)[0] for column in members.columns}
    known = data.given | varied
    defaults = {
        f"{node.id if node.spec.on_river else node.spec.name}.{name}": None
        for node in data.network
        for name in node.spec.needs_calibration
        if name not in node.kernel_inputs.unsampled and not known & {f"{node.id}.{name}", f"{node.spec.name}.{name}"}
    }
    if not defaults:
        return []
    return [f"This run is uncalibrated: it uses defaults that were not made for this basin for {', '.join(defaults)}."]


def overridden_warnings(data: StudyData) -> list[str]:
    both = [each.name for each in data.ranges if each.name in data.given and "." not in each.section]
    if data.has_ranges or not both:
        return []
    return [
        f"The study has no `ranges`, so the model's default ranges are used, in place of its values of"
        f" {', '.join(both)}. To keep them fixed, write `ranges: {{keep_defaults: true}}`."
    ]
