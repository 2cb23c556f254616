"""The melt season in each climate, with the chosen set: its weather, and the depletion of its snow cover."""

from typing import Any

import numpy as np
import pandas as pd

from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater._workflows.climate.calendar import melt_season, slots_of
from headwater._workflows.climate.case import Case, Run
from headwater._workflows.climate.futures import observed_weather
from headwater._workflows.climate.measures import mean_year
from headwater_core.base.diagnostics import percent
from headwater_core.base.seasons import day_label
from headwater_core.base.typing import Floats
from headwater_core.component.engine import Engine
from headwater_core.schema.standard_names import SNOW_COVER
from headwater_core.schema.variables import Role

_DEPLETED = {"depletion_start": 0.1, "depletion_end": 0.9}
LABELS = {
    "scenario": ("", "present, or the scenario"),
    "climate_model": ("", "A model, or all: the mean of the scenario's"),
    "strategy": ("", "Where the chosen set is from"),
}
_BY_DAY = {"day": ("", "Day of the mean year"), "snow_cover": ("1", "Mean share of the basin under snow or ice")}
_MEANINGS = {
    "tmean_c": ("degC", "Mean temperature of the melt season, at the weather's elevation"),
    "precip_mm": ("mm", "Its mean total of precipitation"),
    "snow_cover": ("1", "Its mean share of the basin under snow or ice"),
    "temperature_change_c": ("K", "Change of that temperature from the present"),
    "precip_change_percent": ("percent", "Change of that precipitation"),
    "snow_cover_change_percent": ("percent", "Change of that cover, as a share of the present's"),
    **{
        name: ("", f"Day by which {percent(share)} of the mean year's loss of cover has taken place")
        for name, share in _DEPLETED.items()
    },
}


class MeltSeasons:
    def __init__(self) -> None:
        self._rows: list[dict[str, Any]] = []
        self._days: list[str] = []

    def add(self, labels: dict[str, str], case: Case, run: Run) -> None:
        data, temperature = run.data, observed_weather(run.data).get_or_proxy("tmean_c")
        days = data.clock.days * (case.counted & melt_season(data, data.clock))
        row: dict[str, Any] = {"precip_mm": data.forcing["precip"] @ days / case.years}
        row["tmean_c"] = np.nan if temperature is None else np.average(temperature, weights=days)
        if (cover := _cover(run)) is not None:
            row |= {"snow_cover": np.average(cover, weights=days), "by_day": mean_year(data, cover, case.counted)}
        self._rows.append(labels | row)
        self._days = list(map(day_label, slots_of(data)[1]))

    def tables(self) -> dict[str, ResultTable]:
        rows = []
        for _, group in pd.DataFrame(self._rows).groupby(["scenario", "strategy"], sort=False):
            own = [{str(key): value for key, value in each.items()} for each in group.to_dict("records")]
            means = {name: np.mean([each[name] for each in own], axis=0) for name in own[0] if name not in LABELS}
            rows += [own[0] | means | {"climate_model": "all"}, *own * (len(own) > 1)]
        today = {row["strategy"]: row for row in rows if row["scenario"] == "present"}
        frame = pd.DataFrame(row | self._changes(row, today[row["strategy"]]) for row in rows)
        meanings = {name: each for name, each in (LABELS | _MEANINGS).items() if name in frame}
        tables = {"melt_season": ResultTable(frame[list(meanings)], meanings)}
        if "by_day" in frame:
            by_day = [{**{e: row[e] for e in LABELS}, "day": self._days, "snow_cover": row["by_day"]} for row in rows]
            tables["snow_cover_by_day"] = ResultTable(
                pd.concat(map(pd.DataFrame, by_day), ignore_index=True), LABELS | _BY_DAY
            )
        return tables

    def _changes(self, row: dict[str, Any], today: dict[str, Any]) -> dict[str, Any]:
        found = {"temperature_change_c": row["tmean_c"] - today["tmean_c"]}
        for name, column in (("precip", "precip_mm"), ("snow_cover", "snow_cover")):
            if column in row:
                found[f"{name}_change_percent"] = 100 * (row[column] / (today[column] or np.nan) - 1)
        if "by_day" in row:
            # From the day of most cover on. Back from the day of least, so that an early thaw does not count.
            order = np.roll(np.arange(len(self._days)), -int(row["by_day"].argmax()))
            cover = row["by_day"][order[: row["by_day"][order].argmin() + 1]]
            lost = np.minimum.accumulate((cover[0] - cover)[::-1])[::-1]
            for name, share in _DEPLETED.items():
                found[name] = self._days[order[np.argmax(lost >= share * lost[-1])]] if lost[-1] else ""
        return found


def given_cover(data: StudyData) -> Floats:
    """The basin's mean in each step, for a model that is given its snow cover."""
    return np.asarray(data.forcing["snow_cover"] @ data.bands.area / data.bands.total_area)


def _cover(run: Run) -> Floats | None:
    """Of the basin in each step: as it is given, or else as it is simulated."""
    data = run.data
    if run.cover:
        return given_cover(data)
    tops = data.network.tops
    refs = [top.ref(each.key) for top in tops for each in top.having(Role.OUTPUT) if each.name == SNOW_COVER]
    if not refs or data.bands.raster:  # a raster's series would not fit in memory
        return None
    cover = Engine(data.network.only(*(top.id for top in tops)), run.members, refs).run(slice(0, 1)).series[..., 0]
    return np.asarray(data.bands.area @ cover / data.bands.total_area)
