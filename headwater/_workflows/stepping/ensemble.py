"""Members that keep their memory from one call to the next."""

import copy
import datetime
import os
import re
import weakref
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from headwater._results.member_series import MemberSeries
from headwater._results.result import Result
from headwater._results.saved_sets import members_from
from headwater._study.study import Study, data_of
from headwater._workflows.stepping.other_weather import OtherWeather
from headwater._workflows.stepping.stores import Stores
from headwater_core.base.clock import DAY, Clock, last_of_month
from headwater_core.base.diagnostics import InputError, emit_warnings, plural, show
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members
from headwater_core.component.runner import Detail


class Ensemble:
    """Members of a study that you advance from date to date, and whose state and weather you can change on the way.

    Advancing in parts gives what `simulate` does, to the last bit. ``copy.deepcopy`` and ``pickle`` work at any date.

    Parameters
    ----------
    study : Study
        From `load`.
    sets : int, Result, path, pandas.DataFrame or mapping, default 1
        The members. A number gives so many with the study's own parameters. A result of `calibrate`, `glue`,
        `strategies` or `transfer`, or its folder, gives all its sets. That and a table are as for `simulate`.

    Examples
    --------
    >>> ensemble = headwater.Ensemble(headwater.load("mountain/study.yaml"), {"glacier.ddf_snow": [3.0, 4.0, 5.0]})
    >>> winter = ensemble.advance("2001-03-31")
    >>> ensemble
    <Ensemble of 'An alpine basin': 3 members, before 2001-04-01>
    """

    def __init__(
        self, study: Study, sets: "int | Result | str | os.PathLike[str] | pd.DataFrame | Mapping[str, Any]" = 1
    ) -> None:
        self._data = data = data_of(study)
        if isinstance(sets, Integral) and not isinstance(sets, bool):
            members, labels = Members(int(sets), {}), np.arange(int(sets))
        else:
            members, labels = members_from(data, sets)
        if members.count < 1:
            raise InputError(f"sets: this gives {members.count} members. Give at least one.")
        self._stores, self._next_day = Stores(data.network), data.clock.start
        self._take_members(members, labels)
        self._state = self._engine.start(slice(0, members.count))
        if data.network.has_external:
            weakref.finalize(self, self._state.close)

    def _take_members(self, members: Members, labels: Any) -> None:
        self._members, self._labels = members, labels
        self._engine = Engine(self._data.network, members, detail=Detail.STORES, is_stepped=True)
        self._by_variables: dict[tuple[str, ...], tuple[Engine, MemberSeries]] = {}
        self._weather: OtherWeather | None = None

    def advance(
        self,
        until: "str | datetime.date | np.datetime64",
        *,
        variables: Sequence[str] = ("discharge_m3s",),
        weather: Any = None,
    ) -> xr.Dataset:
        """Take every member through a day. If that fails, the ensemble stays as it was.

        Parameters
        ----------
        until : str, datetime.date or numpy.datetime64
            The last day to simulate. In a monthly study, it is the last day of a month.
        variables : sequence of str, default ("discharge_m3s",)
            The columns of the table ``series`` to return.
        weather : path, pandas.DataFrame, xarray.Dataset, mapping or list, optional
            Weather for these steps in place of the study's, as under ``forcing.weather``. It may reach beyond the
            study's end. A Dataset with the dimension ``member``, or a DataFrame with such a column, gives each
            member its own, in the members' order.

        Returns
        -------
        xarray.Dataset
            Each variable in the steps that were taken, with the dimensions ``member`` and ``time``.

        Raises
        ------
        InputError
            If the day is past, or there is no sound weather up to it.

        Examples
        --------
        >>> study = headwater.load("mountain/study.yaml")
        >>> warmer = study.forcing.assign(tmean_c=study.forcing["tmean_c"] + 2)[["precip_mm", "tmean_c"]]
        >>> dict(headwater.Ensemble(study, 2).advance("2000-10-31", variables=["snow_mm"], weather=warmer).sizes)
        {'member': 2, 'time': 31}
        """
        last, key = self._checked_day(until), tuple(variables) if np.ndim(variables) else (str(variables),)
        if key not in self._by_variables:
            table = MemberSeries(self._data, key, self._labels)
            engine = Engine(self._data.network, self._members, table.refs, detail=Detail.STORES, is_stepped=True)
            self._by_variables[key] = engine, table
        (engine, table), clock, drives = self._by_variables[key], self._data.clock, []
        if weather is not None:
            if not (self._weather and self._weather.serves(weather, last)):
                needed = Clock(self._next_day, last, clock.step)
                self._weather = OtherWeather(self._data, engine, weather, self._labels, needed)
                emit_warnings(self._weather.warnings)
            clock, drives = self._weather.clock, self._weather.drives
        elif last > clock.end:
            raise InputError(f"until: {last} is after the study's end, {clock.end}. To go beyond it, give `weather`.")
        first, end = clock.steps_before(self._next_day), clock.steps_before(last + DAY)
        with self._state.undone_on_failure():
            series = engine.advance(self._state, end - first, drives, first).series
        self._next_day = last + DAY
        if not np.isfinite(series).all():
            broken = (~np.isfinite(series)).any(axis=(0, 1)).sum()
            emit_warnings([f"{broken:,} of {len(self._labels):,} members gave values that are not finite."])
        return table.dataset(series, clock, first)

    def _checked_day(self, until: Any) -> np.datetime64:
        try:
            is_day = isinstance(until, np.datetime64) and until.dtype == self._next_day.dtype and not np.isnat(until)
            text = "" if is_day else re.split("[T ]", str(np.asarray(until)))[0]
            day = until if is_day else np.datetime64(datetime.date.fromisoformat(text))
        except ValueError:
            raise InputError(f"until: {show(until)} is not a date. Write it as YYYY-MM-DD.") from None
        if day < self._next_day:
            raise InputError(
                f"until: {day} is past: the ensemble goes on with {self._next_day}. Give that day or later."
            )
        if self._data.clock.step == "month" and day != last_of_month(day):
            raise InputError(
                f"until: {day} does not end a month, and the study runs by month. Give {last_of_month(day)}."
            )
        return day

    @property
    def state(self) -> xr.Dataset:
        """A copy of the stores, by BMI name, with the dimension ``member`` and the date ``next_day``.

        Assign a changed one to go on from it. It must have the ensemble's date, every store in its shape, and possible
        values; otherwise InputError is raised, and nothing changes. Its members count by position, and keep the
        parameters of their position. There may be fewer or more of them only if all have the same parameters.

        Examples
        --------
        >>> ensemble = headwater.Ensemble(headwater.load("mountain/study.yaml"))
        >>> winter = ensemble.advance("2001-03-31")
        >>> state = ensemble.state.isel(member=[0, 0])
        >>> state["land_surface~ice-free_snowpack__liquid-equivalent_depth"][1] *= 1.2
        >>> ensemble.state = state
        >>> usual, snowy = ensemble.advance("2001-09-30")["discharge_m3s"].sum("time")
        >>> bool(snowy > usual)
        True
        """
        return self._stores.dataset(self._state, self._labels, self._next_day)

    @state.setter
    def state(self, given: xr.Dataset) -> None:
        values, count = self._stores.checked(given, self._state, self._next_day), given.sizes["member"]
        if count != self._state.count:
            self._change_count(count)
        self._engine.set_stores(self._state, values)

    def _change_count(self, count: int) -> None:
        parameters = [node.parameters for node in self._state.nodes.values()]
        if not all(np.array_equal(each, each[:, :1].repeat(each.shape[1], 1), equal_nan=True) for each in parameters):
            raise InputError(
                f"state: it has {plural(count, 'member')}, and the ensemble has {self._state.count:,} with different"
                " parameters. Give a state for each of them."
            )
        if self._data.network.has_external:
            raise InputError("state: an external component cannot be copied, so the number of members cannot change.")
        self._take_members(self._members.take([0] * count), np.arange(count))
        self._state = self._state.take([0] * count)

    def copy(self) -> "Ensemble":
        """Make an ensemble that goes on from here on its own.

        Returns
        -------
        Ensemble
            With the same members, date and state.

        Raises
        ------
        InputError
            If the model has an external component, whose state is hidden.

        Examples
        --------
        >>> ensemble = headwater.Ensemble(headwater.load("mountain/study.yaml"))
        >>> trial = ensemble.copy().advance("2001-09-30")
        >>> ensemble
        <Ensemble of 'An alpine basin': 1 member, before 2000-10-01>
        """
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _state=copy.deepcopy(self._state), _by_variables={})
        return twin

    __copy__ = copy

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_by_variables": {}, "_weather": None}

    def __repr__(self) -> str:
        count = plural(self._state.count, "member")
        return f"<Ensemble of {self._data.config.name!r}: {count}, before {self._next_day}>"
