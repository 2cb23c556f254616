"""The series of many members as a Dataset."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from headwater._engine.columns import result_columns, site_columns
from headwater._results.run_outputs import column_meaning
from headwater._runtime import cf
from headwater._study.data import StudyData
from headwater_core import __version__
from headwater_core.base.clock import Clock
from headwater_core.base.diagnostics import InputError, show, suggest
from headwater_core.base.typing import Floats

_DIMENSIONS = ("member", "time")


class MemberSeries:
    def __init__(self, data: StudyData, variables: Sequence[str], labels: Any) -> None:
        """Raises InputError unless `variables` are columns of the table `series`, alone or after a node's name."""
        known = result_columns(data.network)
        for site, own in site_columns(data.network).items():
            known |= {f"{site}.{column}": ref for column, ref in own.items()}
        names = [variables] if isinstance(variables, str) else list(variables)
        unknown = [
            f"variables: {show(name)} is not a series. {suggest(name, known)}" for name in names if name not in known
        ]
        if unknown or not names:
            raise InputError(unknown or "variables: the list is empty. Name a column of series.csv.")
        self.refs, self._labels = [known[name] for name in names], labels
        self._title = {"title": data.config.name, "source": f"Headwater {__version__}"}
        self._described = []
        for name, ref in zip(names, self.refs, strict=True):
            units, description = column_meaning(ref.variable)
            attributes = {"units": units, "long_name": description} | cf.standard_name(name)
            self._described.append((name, ref.variable.is_rate, attributes | cf.cell_methods(name, units, description)))
        self._clock: Clock | None = None

    def dataset(self, values: Floats, clock: Clock, first: int = 0) -> xr.Dataset:
        """From the engine's (variable, time, member), which start with the clock's step `first` and are used up."""
        if not (is_repeated := clock is self._clock):
            self._clock, self._times = clock, pd.DatetimeIndex(clock.dates.astype("M8[s]"), name="time")
        steps, arrays = slice(first, first + values.shape[1]), {}
        for (name, is_rate, attributes), series in zip(self._described, values, strict=True):
            if is_rate:
                series *= clock.days[steps, None]
            arrays[name] = xr.Variable(_DIMENSIONS, series.T, attributes, fastpath=True)
        make = self._assembled if is_repeated and self._can_assemble else self._constructed
        return make(arrays, self._times[steps])

    def _constructed(self, arrays: dict[str, xr.Variable], times: pd.DatetimeIndex) -> xr.Dataset:
        return xr.Dataset(arrays, {"member": self._labels, "time": times}, self._title)

    def _assembled(self, arrays: dict[str, xr.Variable], times: pd.DatetimeIndex) -> xr.Dataset:
        """xarray's constructor aligns and checks its parts, which takes longer than a day of 128 members does."""
        members, member_index = self._members
        time_index = xr.indexes.PandasIndex(times, "time", fastpath=True)
        variables = arrays | {"member": members.copy(deep=False)} | time_index.create_variables()
        sizes = {"member": len(self._labels), "time": len(times)}
        indexes: Any = {"member": member_index, "time": time_index}
        return xr.Dataset._construct_direct(variables, set(_DIMENSIONS), sizes, dict(self._title), indexes)

    @cached_property
    def _members(self) -> tuple[Any, Any]:
        alone = xr.Dataset(coords={"member": self._labels})
        return alone.variables["member"], alone.xindexes["member"]

    @cached_property
    def _can_assemble(self) -> bool:
        """That way is private to xarray, so it is used only where it gives what the constructor does."""
        trial = {"trial": xr.Variable(_DIMENSIONS, np.zeros((len(self._labels), 1)))}, self._times[:1]
        try:
            xr.testing.assert_identical(self._assembled(*trial), self._constructed(*trial))
        except Exception:  # a changed interface may raise anything
            return False
        return True
