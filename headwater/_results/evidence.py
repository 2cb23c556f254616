"""One simulation beside the observations of its snow, and those of its glacier beyond the annual balance."""

import numpy as np
import pandas as pd

from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._ensemble.evidence.profile import ProfileScorer
from headwater._ensemble.evidence.snow import SnowScorer
from headwater._ensemble.single_run import Simulation
from headwater._methods.evidence_scores import EVIDENCE_SCORES
from headwater._readers.observations.balances import Balance
from headwater._readers.observations.snow import SNOW_KINDS
from headwater._results.parts import Part, merged
from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater_core.base.diagnostics import plural
from headwater_core.component.engine import Engine

_BALANCE_KINDS = {"winter": "winter", "summer": "summer", "means": "geodetic", "by_elevation": "by_elevation"}
_BALANCE_COLUMNS = {
    "kind": ("", "winter, summer, geodetic or by_elevation"),
    "first_year": ("1", "First balance year"),
    "last_year": ("1", "Last balance year"),
    "elevation_m": ("m", "Elevation; empty for the whole glacier"),
    "observed_mm_we": ("mm", "Observed mass balance in a mean year of these, water equivalent"),
    "simulated_mm_we": ("mm", "Simulated mass balance in a mean year of these, water equivalent"),
}
_OWN_COLUMNS = {
    "glacier_id": ("", "The glacier"),
    "glacier_area_km2": ("km2", "Its mapped area"),
    "kind": ("", "annual, winter, summer or geodetic"),
    **{name: each for name, each in _BALANCE_COLUMNS.items() if name not in ("kind", "elevation_m")},
}


def evidence_outputs(data: StudyData, simulation: Simulation) -> Part:
    parts = [*(_snow(data, simulation, kind) for kind in data.snow), _balances(data, simulation)]
    scores = {name: value for part in parts for name, value in part.entries.get("evidence", {}).items()}
    return merged(*parts, Part({"evidence": scores} if scores else {}))


def _snow(data: StudyData, simulation: Simulation, kind: str) -> Part:
    scorer, what = SnowScorer(data, kind), SNOW_KINDS[kind]
    if not scorer.refs:
        form = "by band" if data.snow[kind].by_band else "for the basin"
        return Part(warnings=[f"`observed.{kind}` is not compared: this model does not simulate {what} {form}."])
    if not scorer.periods:
        when = " at the end of a month" if data.clock.step == "month" else ""
        return Part(
            warnings=[f"`observed.{kind}` is not compared: it has no varying values{when} in the scored years."]
        )
    simulated, (sums,) = Engine(data.network, simulation.member, scorer.refs, [scorer]).run(slice(0, 1))
    simulated = scorer.as_observed(simulated)
    units, suffix = ("mm", "_mm") if kind == "swe" else ("1", "")
    columns, meanings = {}, {}
    for band, height in enumerate(data.bands.elevation if data.snow[kind].by_band else [None]):
        for side, values in (("observed", scorer.observed[:, band]), ("simulated", simulated[band, :, 0])):
            name = f"{side}{'' if height is None else f'_band_{band + 1}'}{suffix}"
            where = "over the basin" if height is None else f"at {height:g} m"
            where += ", on the ice-free ground" if data.snow[kind].is_ice_free else ""
            columns[name], meanings[name] = values, (units, f"{side.capitalize()} {what} {where}, at the step's end")
    frame = pd.DataFrame(columns, pd.DatetimeIndex(data.clock.dates.astype("M8[s]"), name="date"))
    scores = {name: float(values[0]) for name, values in scorer.scores(sums).items()}
    warnings = []
    if (best := max(scores.values())) < 0:
        warnings.append(
            f"The simulated {what} is far from the observed, with an NSE of {best:.1f}. Check the units of"
            f" {data.snow[kind].file_name}, and whether it describes this basin. As an objective, it would spoil"
            " the flow."
        )
    return Part({"evidence": scores}, {f"{kind}_comparison": ResultTable(frame, meanings)}, warnings)


def _balances(data: StudyData, simulation: Simulation) -> Part:
    glacier, profile = GlacierScorer(data), ProfileScorer(data)
    if not glacier.refs:
        return Part()
    rate = simulation.series["mass_balance_mm_we"] / data.clock.days
    series = np.array([rate, simulation.series["glacier_area_km2"]])[..., None]
    scores, simulated = glacier(series, simulation.own_balances), glacier.simulated(series[0])
    observed: dict[str, list[Balance]] = {**glacier.observed, "by_elevation": profile.observed}
    if profile.refs:
        (sums,) = Engine(data.network, simulation.member, observers=[profile]).run(slice(0, 1)).sums
        scores, simulated["by_elevation"] = scores | profile.scores(sums), profile.simulated(sums)
    rows = [
        (label, each.years[0], each.years[-1], each.elevation_m, each.mm_we, value)
        for kind, label in _BALANCE_KINDS.items()
        if observed[kind]
        for each, value in zip(observed[kind], simulated[kind][:, 0], strict=True)
    ]
    warnings: list[str] = []
    notes: list[str] = []
    for kind, label in _BALANCE_KINDS.items():
        if len(given := getattr(data.mass_balance, kind, ())) > len(observed[kind]):
            (warnings if kind == "by_elevation" and not observed[kind] else notes).append(
                f"Of {plural(len(given), 'balance')} ({label.replace('_', ' ')}), {len(observed[kind]):,} can be"
                " compared. The others reach beyond the run's whole balance years after its warm-up"
                + (", or beyond the bands' ice." if kind == "by_elevation" else ".")
            )
    table = ResultTable(pd.DataFrame(rows, columns=list(_BALANCE_COLUMNS)), _BALANCE_COLUMNS)
    found = {name: float(values[0]) for name, values in scores.items() if name in EVIDENCE_SCORES}
    tables = {"balance_comparison": table} if rows else {}
    if simulation.own_balances is not None:
        own = zip(glacier.own.observed, glacier.own.areas, simulation.own_balances[:, 0], strict=True)
        own_rows = [
            (name, area, _BALANCE_KINDS.get(kind, kind), each.years[0], each.years[-1], each.mm_we, value)
            for (name, kind, each), area, value in own
        ]
        tables["glacier_balances"] = ResultTable(pd.DataFrame(own_rows, columns=list(_OWN_COLUMNS)), _OWN_COLUMNS)
    if data.mass_balance and len(given := data.mass_balance.of_glaciers) > len(glacier.own.observed) > 0:
        notes.append(
            f"Of {plural(len(given), 'balance')} of single glaciers, {len(glacier.own.observed):,} are compared. The"
            " others reach beyond the run's whole balance years after its warm-up, or lie within a longer span."
        )
    return Part({"evidence": found}, tables, warnings, notes)
