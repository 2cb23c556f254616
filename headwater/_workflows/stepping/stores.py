"""An ensemble's state as users see it: a Dataset of the stores by BMI name."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from headwater_core.base.diagnostics import InputError, closest, listed, show
from headwater_core.base.typing import Floats
from headwater_core.component.engine import EngineState
from headwater_core.component.model import VariableRef
from headwater_core.component.network import Network
from headwater_core.schema.variables import BANDS, SCALAR, Role, validate_states

_DATE, _COPIED = "next_day", "{}_as_copied"
_REMEDY = "Start from `ensemble.state`, and change its values."


class Stores:
    def __init__(self, network: Network) -> None:
        self._network = network
        names = {ref: network[ref.node].at_site(ref.variable.name) for ref in network.refs(Role.STATE)}
        repeats = Counter(names.values())
        self._refs = {f"{ref.node}.{ref.variable.name}" if repeats[e] > 1 else e: ref for ref, e in names.items()}
        self._axes: dict[str, Any] = {}
        for node in (network[ref.node] for ref in names if ref.variable.grid == BANDS):
            dimension = node.at_site(node.bands.noun)
            self._axes[dimension] = dimension, np.arange(1, len(node.bands) + 1)
            self._axes[node.at_site("elevation_m")] = dimension, node.bands.elevation
        self._iced = [(top, ice) for top in network.tops if (ice := top.kernel_inputs.ice)]

    def _cells(self, ref: VariableRef) -> dict[str, int]:
        """The dimensions after `member`."""
        node, grid = self._network[ref.node], ref.variable.grid
        name = node.at_site(node.bands.noun) if grid == BANDS else f"{ref.node}_{grid}"
        return {} if grid == SCALAR else {name: node.grid_sizes[grid]}

    def dataset(self, state: EngineState, labels: Any, next_day: np.datetime64) -> xr.Dataset:
        arrays = {}
        for name, ref in self._refs.items():
            cells, attributes = self._cells(ref), {"units": ref.variable.units, "long_name": ref.variable.description}
            arrays[name] = ("member", *cells), (state[ref].T if cells else state[ref][0]).copy(), attributes
        axes = {name: (dimension, values.copy()) for name, (dimension, values) in self._axes.items()}
        for top, ice in self._iced:
            for key in ice.watched:  # they tell set ice from copied ice
                dimensions = "member", top.at_site(top.bands.noun)
                axes[top.at_site(_COPIED.format(key))] = dimensions, state.nodes[top.id][key].T.copy()
        return xr.Dataset(arrays, {"member": labels, _DATE: next_day.astype("M8[s]"), **axes})

    def checked(self, given: Any, state: EngineState, next_day: np.datetime64) -> dict[VariableRef, Floats]:
        """Each store by (cell, member). Raises InputError with all that is wrong."""
        if not isinstance(given, xr.Dataset):
            raise InputError(f"state: it must be a Dataset, and this is a {type(given).__name__}. {_REMEDY}")
        faults = list(self._faults_of_form(given, next_day))
        values = {}
        for name, ref in () if faults else self._refs.items():
            array = given.variables[name].transpose(..., "member").to_numpy()
            values[ref] = np.array(array, np.float64, ndmin=2)
        if faults := faults or list(self._faults_of_range(values)) or self._follow_ice(given, state, values):
            raise InputError(f"state: {fault}" for fault in faults)
        return values

    def _faults_of_form(self, given: xr.Dataset, next_day: np.datetime64) -> Iterator[str]:
        dates = np.unique(given[_DATE]) if _DATE in given.coords else np.empty(0)
        if dates.dtype.kind != "M":
            yield f"it has no date, the coordinate `{_DATE}`. {_REMEDY}"
        elif (dates != next_day).any():
            yield (
                f"it is from another date: it goes on with {dates[dates != next_day][0].astype('M8[D]')}, and the"
                f" ensemble with {next_day}. To go back to a date, keep a `copy()` of the ensemble from then."
            )
        if not given.sizes.get("member"):
            yield "it has no dimension `member`, or no members. To choose one, give a list, as in `isel(member=[0])`."
            return
        if missing := [name for name in self._refs if name not in given.data_vars]:
            yield f"it lacks {listed(missing, 3)}. {_REMEDY}"
        for name, (_, values) in self._axes.items():
            if name in given.coords and not np.array_equal(given[name], values):
                yield f"its `{name}` is not this study's. Keep every {self._network.top.bands.noun}, in the same order."
        for name in map(str, given.data_vars):
            if name not in self._refs:
                meant = closest(name, self._refs)
                yield f"{show(name)} is not a store. " + (f"Did you mean '{meant}'?" if meant else "Drop it.")
                continue
            array, variable = given.variables[name], self._refs[name].variable
            wanted = {"member": given.sizes["member"], **self._cells(self._refs[name])}
            if dict(array.sizes) != wanted:
                yield f"'{name}' has the dimensions {dict(array.sizes)}. Give it {wanted}."
            elif array.dtype.kind not in "fiu":
                yield f"'{name}' holds values of the type {array.dtype}. Give numbers."
            elif array.attrs.get("units", variable.units) != variable.units:
                yield f"'{name}' is in {show(array.attrs['units'])}. Give it in '{variable.units}'."

    def _faults_of_range(self, values: dict[VariableRef, Floats]) -> Iterator[str]:
        for node in self._network:
            own = {key: np.reshape(each, (-1, 1)) for key, each in node.kernel_inputs.constants.items()}
            own |= {ref.variable.key: each for ref, each in values.items() if ref.node == node.id}
            yield from validate_states(node.variables, own)

    def _follow_ice(self, given: xr.Dataset, state: EngineState, values: dict[VariableRef, Floats]) -> list[str]:
        faults = []
        for top, ice in self._iced:
            stores, before = {each.key: values[top.ref(each.key)] for each in top.having(Role.STATE)}, {}
            for key in ice.watched:
                copied, like = given.coords.get(top.at_site(_COPIED.format(key))), top.at_site(top.variables[key].name)
                if copied is not None and set(copied.dims) <= {"member", top.at_site(top.bands.noun)}:
                    before[key] = copied.broadcast_like(given[like]).transpose(..., "member").to_numpy()
                else:
                    before[key] = state.nodes[top.id][key][:, np.arange(given.sizes["member"]) % state.count]
            faults += ice.follow_edits(stores, before)
        return faults
