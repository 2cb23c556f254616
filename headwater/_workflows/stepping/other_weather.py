"""Weather that takes the place of a study's own for some steps: one table for all members, or one for each."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from headwater._study.data import StudyData
from headwater._study.keys.from_arrow import as_pandas
from headwater._study.other_forcing import read_other_forcing
from headwater_core.base.clock import DAY, Clock, last_of_month
from headwater_core.base.diagnostics import InputError, plural
from headwater_core.component.engine import Drives, Engine

_AHEAD = 366 * DAY
_TABLES = (pd.DataFrame, xr.Dataset)


class OtherWeather:
    """A table is read beyond the steps at hand where it can be, since a filter gives the same one day after day."""

    def __init__(self, data: StudyData, engine: Engine, weather: Any, labels: Any, needed: Clock) -> None:
        self._table: Any = copy.deepcopy(weather) if isinstance(weather, _TABLES) else None
        tables = _by_member(weather, labels)
        self.warnings: list[str] = []
        try:
            self._read(data, engine, tables, needed, last_of_month(needed.end + _AHEAD))
        except InputError:  # what is wrong may lie after the steps at hand
            self._read(data, engine, tables, needed, needed.end)

    def _read(self, data: StudyData, engine: Engine, tables: list[Any], needed: Clock, last: np.datetime64) -> None:
        self.clock, self.drives, self.warnings = replace(needed, end=last), list[Drives](), []
        for member, table in enumerate(tables):
            try:
                forcing, warnings = read_other_forcing(data, table, needed, self.clock.end)
            except InputError as error:
                whose = f"The weather of the member at position {member}: " if len(tables) > 1 else ""
                raise InputError(whose + text for text in error.problems) from None
            self.clock = forcing.clock  # it may end earlier
            self.warnings += [text for text in warnings if text not in self.warnings]
            self.drives.append(engine.drives_under(forcing))

    def serves(self, weather: Any, last: np.datetime64) -> bool:
        """Whether this is what was read, also if it has been changed in place since, and was read far enough."""
        if self._table is None or type(weather) is not type(self._table) or last > self.clock.end:
            return False
        if isinstance(weather, xr.Dataset):
            return weather.identical(self._table)
        return bool(weather.equals(self._table) and weather.attrs == self._table.attrs)


def _by_member(weather: Any, labels: Any) -> list[Any]:
    """One entry for all members, or one for each. An entry may hold several tables, of which some have members."""
    weather = as_pandas(weather)
    if isinstance(weather, Mapping | list | tuple) and not isinstance(weather, xr.Dataset):
        items = weather.items() if isinstance(weather, Mapping) else enumerate(weather)
        parts = {key: _by_member(item, labels) for key, item in items}
        count = max(map(len, parts.values()), default=1)
        entries = [{key: each[member % len(each)] for key, each in parts.items()} for member in range(count)]
        return entries if isinstance(weather, Mapping) else [list(each.values()) for each in entries]
    if isinstance(weather, xr.Dataset | xr.DataArray) and "member" in weather.dims:
        own = weather["member"].to_numpy().tolist() if "member" in weather.coords else None
        tables: list[Any] = [weather.isel(member=member, drop=True) for member in range(weather.sizes["member"])]
    elif isinstance(weather, pd.DataFrame) and "member" in (*weather.columns, *weather.index.names):
        frame = weather if "member" in weather.columns else weather.reset_index("member")
        groups = dict(list(frame.groupby("member", sort=False, dropna=False)))
        own, tables = list(groups), [each.drop(columns="member") for each in groups.values()]
    else:
        return [weather]
    if len(tables) not in (1, len(labels)):
        raise InputError(
            f"weather: it has {plural(len(tables), 'member')}, and the ensemble has {len(labels):,}. Give one for each,"
            " or one for all. Members with the same parameters can be multiplied, as in"
            f" `ensemble.state = ensemble.state.isel(member=[0] * {len(tables)})`."
        )
    if own and own != labels.tolist() and set(own) == set(labels.tolist()):
        raise InputError("weather: it has the ensemble's members in another order. Put them in the ensemble's order.")
    return tables
