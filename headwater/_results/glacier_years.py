"""A glacier's record by balance year, beside its observations."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from headwater._ensemble.evidence.balance_years import BalanceYears, balance_years, decades
from headwater._ensemble.evidence.each_glacier import OwnBalances
from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._ensemble.evidence.ice_map import AREA_ERROR
from headwater._ensemble.evidence.profile import ProfileScorer
from headwater._ensemble.ice_years import IceYears
from headwater._ensemble.single_run import Simulation
from headwater._readers.observations.balances import MassBalance
from headwater._results.ice_constraint import UNCONSTRAINED
from headwater._results.parts import Part
from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater._summaries.run import ComparedArea, GlacierSummary, ObservedMassBalance, StartAndEnd
from headwater_core.base.diagnostics import percent, plural
from headwater_core.config.periods import describe_years

_FAR_BALANCE_MM = 300
_FAR_AREA_SHARE = 0.25
_FAR_ERRORS = 3
_DECADE_YEARS = 10
_DECADE_COLUMNS = {
    "first_year": ("1", "First balance year"),
    "last_year": ("1", "Last balance year"),
    "mass_balance_m_we": ("m", "The sum of these years' mass balances, water equivalent"),
    "area_change_km2": ("km2", "Change of the glacier area over these years"),
    "volume_change_km3": ("km3", "Change of the ice volume over these years"),
}
_BAND_COLUMNS = {
    "year": ("1", "Balance year"),
    "elevation_m": ("m", "Elevation of the band"),
    "glacier_area_km2": ("km2", "Glacier area at the end of the year"),
    "ice_thickness_m": ("m", "Ice thickness at the end of the year"),
}
_COLUMNS = {
    "mass_balance_mm_we": ("mm", "Annual mass balance, water equivalent"),
    "observed_mm_we": ("mm", "Observed annual mass balance, or the observed mean of its period"),
    "glacier_area_km2": ("km2", "Glacier area at the end of the year"),
    "observed_area_km2": ("km2", "Observed glacier area"),
    "ice_volume_km3": ("km3", "Ice volume at the end of the year"),
}
_GLACIER_COLUMNS = {
    "year": _BAND_COLUMNS["year"],
    "glacier_id": ("", "The glacier"),
    **{name: _COLUMNS[name] for name in ("glacier_area_km2", "ice_volume_km3")},
    "mass_balance_mm_we": ("mm", "Annual mass balance over the area at the year's start, water equivalent"),
}


def glacier_outputs(data: StudyData, simulation: Simulation, constrained: bool) -> Part:
    if not simulation.starting.get("glacier_area_km2"):
        if data.mass_balance or data.glacier_area.by_year or data.glacier_area.change:
            return Part(
                warnings=["The glacier's observations are not compared: no glacier is simulated. Check the bands."]
            )
        return Part()
    tables = {"glacier_years": _glacier_years(data, simulation)}
    if len(tables["glacier_years"].frame) >= _DECADE_YEARS:
        tables["glacier_decades"] = _decades(data, simulation, tables["glacier_years"].frame)
    if (ice := simulation.ice_years) and ice.bands:
        tables["ice_by_band"] = _ice_by_band(data, ice)
    if ice and ice.glaciers and data.bands.glaciers:
        tables["glaciers"] = each_glacier(data.bands.glaciers.ids, ice)
    steps_year, whole = balance_years(data)
    counted = tables["glacier_years"].frame.drop(np.unique(steps_year[~data.periods.after_warm_up]), errors="ignore")

    def start_and_end(column: str) -> StartAndEnd:
        return {"start": simulation.starting[column], "end": float(simulation.series[column][-1])}

    summary: GlacierSummary = {
        "glacier_area_km2": start_and_end("glacier_area_km2"),
        "ice_volume_km3": start_and_end("ice_volume_km3"),
        "mass_balance_mm_we_per_year": float(counted["mass_balance_mm_we"].mean()),
        "part_years_left_out": np.setdiff1d(steps_year, whole).tolist(),
        "unconstrained": not constrained,
    }
    if compared := _compared_balance(data, counted) or _compared_glaciers(data, simulation):
        summary["observed_mass_balance"] = compared
    if areas := _compared_areas(data, simulation, counted):
        summary["compared_areas"] = areas
    warnings = [*far_from_observations(summary), *([] if compared else _not_compared(data))]
    first = [] if constrained else [UNCONSTRAINED]
    return Part(
        {"glacier": summary}, tables, warnings, list(_far_from_own_maps(data, simulation)), first_warnings=first
    )


def _far_from_own_maps(data: StudyData, simulation: Simulation) -> Iterator[str]:
    ice, mapped, year = simulation.ice_years, data.bands.glaciers, data.ice and data.ice.map_year
    if not (ice and ice.glaciers and mapped and year in ice.years):
        return
    volume, own = np.bincount(mapped.glacier, mapped.area * mapped.thickness), ice.glaciers[ice.years.index(year) + 1]
    if (is_far := abs(own.volume[:, 0] / volume - 1) > 0.5).any():
        yield (
            f"In {year}, {is_far.sum():,} of the {len(volume):,} glaciers, with"
            f" {percent(volume @ is_far / volume.sum(), '.1f')} of the mapped ice, are more than half off their mapped"
            " volume. The start is fitted to the total, and all glaciers share one balance at each elevation."
        )


def _glacier_years(data: StudyData, simulation: Simulation) -> ResultTable:
    """A year that starts with no glacier has no mass balance."""
    years, whole = balance_years(data)
    steps = pd.DataFrame(simulation.series)
    steps["area_before"] = steps["glacier_area_km2"].shift(fill_value=simulation.starting["glacier_area_km2"])
    by_year = steps.groupby(years)
    frame = by_year[["glacier_area_km2", "ice_volume_km3"]].last()
    frame["mass_balance_mm_we"] = by_year["mass_balance_mm_we"].sum().where(by_year["area_before"].first() > 0)
    observed = data.mass_balance or MassBalance()
    if any(each.years[0] in whole for each in observed.annual):  # a span's mean would pass for one of them
        observed = MassBalance(annual=observed.annual)
    frame["observed_mm_we"] = pd.Series(observed.by_year, dtype=float)
    frame["observed_area_km2"] = pd.Series(data.glacier_area.by_year, dtype=float)
    return ResultTable(frame.loc[whole, list(_COLUMNS)].rename_axis("year"), _COLUMNS)


def _decades(data: StudyData, simulation: Simulation, years: pd.DataFrame) -> ResultTable:
    of_step, rows = balance_years(data)[0], []
    sizes = [np.append(simulation.starting[e], simulation.series[e]) for e in ("glacier_area_km2", "ice_volume_km3")]
    for own in (years.iloc[each] for each in decades(years.index.tolist())):
        first, stop = np.searchsorted(of_step, [own.index[0], own.index[-1] + 1])
        balance = own["mass_balance_mm_we"].sum() / 1000
        rows.append((own.index[0], own.index[-1], balance, *(each[stop] - each[first] for each in sizes)))
    return ResultTable(pd.DataFrame(rows, columns=list(_DECADE_COLUMNS)), _DECADE_COLUMNS)


def _ice_by_band(data: StudyData, ice: IceYears) -> ResultTable:
    labels = np.repeat(ice.years, len(data.bands)), np.tile(data.bands.elevation, len(ice.years))
    return ResultTable(
        pd.DataFrame(dict(zip(_BAND_COLUMNS, (*labels, *np.hstack(ice.bands[1:])), strict=True))), _BAND_COLUMNS
    )


def each_glacier(ids: tuple[str, ...], ice: IceYears) -> ResultTable:
    area, volume, mass = np.array(ice.glaciers)[..., 0].swapaxes(0, 1)
    balance = np.diff(mass, axis=0) / np.where(area[:-1] > 0, area[:-1], np.nan)
    labels = np.repeat(ice.years, len(ids)), np.tile(np.array(ids, object), len(ice.years))
    columns = *labels, area[1:].ravel(), volume[1:].ravel() / 1000, balance.ravel()
    return ResultTable(pd.DataFrame(dict(zip(_GLACIER_COLUMNS, columns, strict=True))), _GLACIER_COLUMNS)


def _compared_glaciers(data: StudyData, simulation: Simulation) -> ObservedMassBalance | None:
    if simulation.own_balances is None:
        return None
    own = OwnBalances(data, BalanceYears(data))
    if not len(rows := own.of_whole_years):
        return None
    areas = {own.observed[row].glacier_id: own.areas[row] for row in rows}
    return {
        "years": sorted({year for row in rows for year in own.observed[row].balance.years}),
        "is_mean": "annual" not in own.kinds,
        "observed_mm_we_per_year": own.mean(own.mm_we[:, None], rows).item(),
        "error_mm_we_per_year": own.error_of_mean(),
        "simulated_mm_we_per_year": own.mean(simulation.own_balances, rows).item(),
        "glaciers": next(iter(areas)) if len(areas) == 1 else plural(len(areas), "glacier"),
        "share_of_ice": float(sum(areas.values()) / data.bands.glacier_area.sum()),
    }


def _compared_balance(data: StudyData, years: pd.DataFrame) -> ObservedMassBalance | None:
    scorer = GlacierScorer(data)
    both = years[["mass_balance_mm_we"]].assign(observed_mm_we=pd.Series(scorer.by_year, dtype=float)).dropna()
    if both.empty:
        return None
    return {
        "years": [int(year) for year in both.index],
        "is_mean": not scorer.observed["annual"],
        "observed_mm_we_per_year": float(both["observed_mm_we"].mean()),
        "error_mm_we_per_year": scorer.balance_error_mm,
        "simulated_mm_we_per_year": float(both["mass_balance_mm_we"].mean()),
    }


def _compared_areas(data: StudyData, simulation: Simulation, years: pd.DataFrame) -> list[ComparedArea]:
    """With the last observed area, and with the map where it is an observation."""
    last = years[["glacier_area_km2", "observed_area_km2"]].dropna()[-1:]
    found: list[ComparedArea] = [
        {"source": "observed", "years": [int(year)], "simulated_km2": own, "km2": seen, "error_km2": AREA_ERROR * seen}
        for year, (own, seen) in zip(last.index, last.to_numpy().tolist(), strict=True)
    ]
    ice_map = GlacierScorer(data).map
    means = ice_map.mean_areas(simulation.series["glacier_area_km2"][:, None])
    for (own_years, error), mean in zip(ice_map.compared, means, strict=True):
        found.append(
            {"source": "map", "years": own_years, "simulated_km2": mean.item(), "km2": ice_map.area, "error_km2": error}
        )
    return found


def far_from_observations(glacier: GlacierSummary) -> list[str]:
    found = []
    for area in glacier.get("compared_areas", ()):
        if abs(area["simulated_km2"] - area["km2"]) > max(
            _FAR_AREA_SHARE * area["km2"], _FAR_ERRORS * area["error_km2"]
        ):
            own = f"The glacier's area in {describe_years(area['years'])} is {area['simulated_km2']:.3g} km²"
            found.append(
                f"{own}, and {area['km2']:.3g} km² was observed."
                if area["source"] == "observed"
                else f"{own}, far from the {area['km2']:.3g} km² of its map. Check `glacier.ice_map_year`."
            )
    if balance := glacier.get("observed_mass_balance"):
        simulated, observed = balance["simulated_mm_we_per_year"], balance["observed_mm_we_per_year"]
        whose = f" of {balance['glaciers']}" if "glaciers" in balance else ""
        if abs(simulated - observed) > max(_FAR_BALANCE_MM, 2 * balance.get("error_mm_we_per_year", 0)):
            found.append(
                f"The mass balance{whose} is {simulated:,.0f} mm w.e. a year where {observed:,.0f} was observed, so"
                " the share of ice in the runoff is wrong, however well the discharge fits."
            )
    return found


def _not_compared(data: StudyData) -> Iterator[str]:
    scorer = GlacierScorer(data)
    if data.mass_balance and not (any(scorer.observed.values()) or scorer.own.observed or ProfileScorer(data).observed):
        yield (
            f"The observed mass balance ({describe_years(data.mass_balance.years)}) is not compared:"
            " the run does not have a glacier in those whole balance years after its warm-up."
        )
